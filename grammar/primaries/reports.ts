// Actions that gather files, and print when the scan ends.
import { operation } from '../ast.js';
import { cite } from '../diagnostics.js';
import { rankedField, type Ranking, RANKINGS, STDOUT } from './destinations.js';
import { choose, listItems, type Choices } from '../operands/choices.js';
import { formatParts } from '../operands/formats.js';
import { MAX_U64, positive, size } from '../operands/numbers.js';
import { OperandError } from '../operands/operand-error.js';
import { keyPart } from '../operands/report-keys.js';
import { toStdout, type Writer } from './actions.js';
import { primary, type Primary } from './primary.js';

const MAX_TOP = 10_000_000n;
const MAX_KEYS = 16;
const ORDERS: Choices<Ranking | { readonly subtrees: 'size' | 'blocks' | 'count' }> = {
  ...Object.fromEntries(RANKINGS.map((ranking) => [ranking, ranking])),
  'newest-mtime': 'newest',
  'oldest-mtime': 'oldest',
  'subtree-size': { subtrees: 'size' },
  'subtree-blocks': { subtrees: 'blocks' },
  'subtree-count': { subtrees: 'count' },
};

/** Has an error point at that operand, and not at the last. */
function reading<Value>(operand: number, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw error instanceof OperandError ? new OperandError(error.message, operand) : error;
  }
}

const summarize: Writer = ([file, list], { destinations }) => {
  const keys = listItems(list);
  if (keys.length > MAX_KEYS) throw new OperandError(`a summary can have up to ${MAX_KEYS} keys`);
  const parts = keys.map(keyPart);
  const report = destinations.report({
    kind: 'summarize',
    keys,
    output: destinations.output(file, 'report'),
  });
  return operation('summarize', 'none', { numbers: [report], parts });
};

const printEach: Writer = ([list, directory, format], context) => {
  const keys = reading(0, () => listItems(list));
  if (keys.length > MAX_KEYS) throw new OperandError(`lists can have up to ${MAX_KEYS} keys`, 0);
  const parts = [...reading(0, () => keys.map(keyPart)), ...formatParts(format, context)];
  return operation('printEach', 'none', { numbers: [context.destinations.lists(directory, keys)], parts });
};

const oldestUntil: Writer = ([text]) => {
  const { sign, bytes, suffixed } = size(text, 1n);
  // A bare number means blocks to -size, and bytes to most people.
  if (sign !== '' || !suffixed || bytes === 0n || bytes > MAX_U64)
    throw new OperandError(`expected an amount with its unit, such as 500G or 1000c, found ${cite(text)}`);
  return operation('oldest', 'atime', { numbers: [0n, bytes] });
};

const top: Writer = ([file, number, ranking], { destinations }) => {
  const count = reading(-2, () => positive(number, MAX_TOP));
  if (Object.hasOwn(ORDERS, `oldest-${ranking}`))
    throw new OperandError(`say which end of ${ranking} is meant: oldest-${ranking} or newest-${ranking}`);
  const by = choose(ranking, 'an order for -top', ORDERS);
  const shared = { count: Number(count), output: destinations.output(file, 'report') };
  if (typeof by !== 'string') {
    const report = destinations.report({ kind: 'subtrees', by: by.subtrees, ...shared });
    return operation('subtrees', 'none', { numbers: [report] });
  }
  return operation('top', rankedField(by), {
    flags: by.startsWith('oldest') ? ['smallest'] : [],
    numbers: [destinations.report({ kind: 'top', by, ...shared }), count],
  });
};

const operandless =
  (kind: 'count' | 'ncdu'): Writer =>
  (operands, { destinations }) =>
    operation(kind, 'none', {
      numbers: [destinations.report({ kind, output: destinations.output(operands.at(0) ?? STDOUT, 'list') })],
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
    'the top COUNT by ORDER, such as size, blocks, newest, oldest, oldest-atime, entries, subtree-size or subtree-count',
    toStdout(top),
  ),
  primary('-fsummarize FILE KEYS', 'as -summarize, to FILE, whose extension picks the format', summarize),
  primary('-ftop FILE COUNT ORDER', 'as -top, to FILE, whose extension picks the format', top),
  primary('-fncdu FILE', 'the tree of the files, for ncdu -f FILE', operandless('ncdu')),
  primary(
    '-fprintf-each KEYS DIR FORMAT',
    'as -printf, to one file in DIR for each value of the keys of -summarize',
    printEach,
  ),
  primary(
    '-oldest-until SIZE',
    'of the files that pass the tests before it, the least recently read ones that add up to SIZE',
    oldestUntil,
  ),
];
