// Actions that gather files, and print when the scan ends.
import { operation } from '../ast.js';
import { STDOUT, type Ranking } from './destinations.js';
import { choose, listItems, type Choices } from '../operands/choices.js';
import { positive } from '../operands/numbers.js';
import { OperandError } from '../operands/operand-error.js';
import { keyPart } from '../operands/report-keys.js';
import { toStdout, type Writer } from './actions.js';
import { primary, type Primary } from './primary.js';

const MAX_TOP = 10_000_000n;
const MAX_KEYS = 16;
const RANKINGS: Choices<Ranking> = { size: 'size', blocks: 'blocks', newest: 'newest', oldest: 'oldest' };

const summarize: Writer = ([file, list], { destinations }) => {
  const keys = listItems(list);
  if (keys.length > MAX_KEYS) throw new OperandError(`a summary can have up to ${MAX_KEYS} keys`);
  const parts = keys.map(keyPart);
  const report = destinations.report({ kind: 'summarize', keys, output: destinations.output(file) });
  return operation('summarize', 'none', { numbers: [report], parts });
};

function topCount(text: string): bigint {
  try {
    return positive(text, MAX_TOP);
  } catch (error) {
    throw error instanceof OperandError ? new OperandError(error.message, -2) : error;
  }
}

const top: Writer = ([file, number, ranking], { destinations }) => {
  const count = topCount(number);
  const by = choose(ranking, 'an order for -top', RANKINGS);
  const report = destinations.report({
    kind: 'top',
    count: Number(count),
    by,
    output: destinations.output(file),
  });
  return operation('top', by === 'size' || by === 'blocks' ? by : 'mtime', {
    flags: by === 'oldest' ? ['smallest'] : [],
    numbers: [report, count],
  });
};

const operandless =
  (kind: 'count' | 'ncdu'): Writer =>
  (operands, { destinations }) =>
    operation(kind, 'none', {
      numbers: [destinations.report({ kind, output: destinations.output(operands.at(0) ?? STDOUT) })],
    });

export const REPORTS: readonly Primary[] = [
  primary('-count', 'the number of files', operandless('count')),
  primary(
    '-summarize KEYS',
    'files, size and blocks for each group, by one or more keys',
    toStdout(summarize),
  ),
  primary(
    '-top COUNT ORDER',
    'the COUNT extremes by size, blocks, newest or oldest, with their paths',
    toStdout(top),
  ),
  primary('-fsummarize FILE KEYS', 'as -summarize, to FILE, whose extension picks the format', summarize),
  primary('-ftop FILE COUNT ORDER', 'as -top, to FILE, whose extension picks the format', top),
  primary('-fncdu FILE', 'the tree of the files, for ncdu -f FILE', operandless('ncdu')),
];
