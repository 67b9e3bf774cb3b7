// From the options of lfs find to the tree of ast.ts. They form no expression: a file must pass every test, and
// is then printed once, wherever the option that chooses the format stood.
//
//   options.ts   which options a word stands for
//   command.ts   the options of a command line, each with its value and its `!`
//   inode.ts, times.ts, layouts.ts and components.ts   the tests
import { chain, constant, operation, type Expr } from '../ast.js';
import { cite, type Problems, type Source } from '../diagnostics.js';
import { integer } from '../operands/numbers.js';
import { OperandError } from '../operands/operand-error.js';
import type { Lowering } from '../parsing/lowering.js';
import { Command, leaf, type Meaning } from './command.js';
import { componentTests } from './components.js';
import { lfsFormatParts, LS_FORMAT } from './format.js';
import { inodeTests } from './inode.js';
import { layoutTests } from './layouts.js';
import { number } from './numbers.js';
import { asksForOldFiles, timeTests } from './times.js';

const skip: Meaning = (given) => {
  if (!/^\d\d?%?$/.test(given.value))
    throw new OperandError(`expected a percentage from 0 to 99, found ${cite(given.value)}`);
  const percent = integer(given.value.replace('%', ''));
  return percent === 0n ? constant(true) : leaf(given, operation('skip', 'none', { numbers: [percent] }));
};

const printFormat: Meaning = (given, context) => {
  const parts = lfsFormatParts(given.name === 'ls' ? LS_FORMAT : given.value, context);
  return leaf(given, operation('print', 'none', { numbers: [0n], parts }));
};

/** Nothing stands for the default. */
function printing(command: Command): Expr[] {
  const format = command.last('printf', 'ls');
  const zero = command.last('print0');
  if (format && zero) command.problems.warn(`as in lfs find, ${format.word.text} overrides this`, zero.span);
  if (format) return [command.lower(format, printFormat)];
  return zero ? [command.lowering.lower('-print0', [], zero.span)] : [];
}

function limitDepth(command: Command): void {
  const [least, most] = [command.last('mindepth'), command.last('maxdepth')];
  const { settings } = command.lowering;
  settings.minDepth = (least && command.read(least, number)) ?? 0n;
  settings.maxDepth = most && command.read(most, number);
  if (settings.maxDepth !== undefined && settings.minDepth > settings.maxDepth)
    command.problems.error(`this is more than the --maxdepth of ${settings.maxDepth}`, least?.span);
}

/** Once lfs has had to ask the OSTs about a file, it has the true size too. */
const usesLazySizes = (command: Command): boolean =>
  command.all('lazy').length > 0 && command.all('printf', 'ls').length === 0 && !asksForOldFiles(command);

/** Undefined if there is nothing but the default action. */
export function parseLfs(source: Source, lowering: Lowering, problems: Problems): Expr | undefined {
  const command = new Command(source, lowering, problems);
  limitDepth(command);
  // The number of threads is no part of a plan.
  for (const given of command.all('threads')) command.read(given, number);
  const tests = [
    ...inodeTests(command, usesLazySizes(command)),
    ...timeTests(command),
    ...layoutTests(command),
    ...componentTests(command),
  ].sort((a, b) => (a.span?.start ?? 0) - (b.span?.start ?? 0));
  const steps = [...tests, ...command.lowerEach({ skip }), ...printing(command)];
  problems.throwIfFailed();
  return steps.length > 0 ? chain('and', steps) : undefined;
}
