// The pipeline: parse, complete, protect, optimize, generate, encode.
import { leavesOf, type Expr, type Leaf } from '../grammar/ast.js';
import { ExpressionError, Problems, type Diagnostic, type Source } from '../grammar/diagnostics.js';
import type { Lookups } from '../grammar/host.js';
import { parseLfs } from '../grammar/lfs/parser.js';
import { Lowering } from '../grammar/parsing/lowering.js';
import { parse } from '../grammar/parser.js';
import type { Field, Op, Operation } from '../grammar/vocabulary.js';
import { quoteWord, wordsOf } from '../grammar/words.js';
import { noAnswers, recording, replaying } from './answers.js';
import { generate, type Instruction } from './codegen.js';
import { complete } from './complete.js';
import { encode } from './encode.js';
import { type Exclusion, exclusionsAsTyped, protect } from './exclusions/protect.js';
import type { MountView } from './exclusions/spellings.js';
import { adviseOnNegatedLayouts } from './negated-layouts.js';
import { checkOldest, stageOldest } from './oldest.js';
import { optimize, type Rewrite } from './optimize.js';
import type { CompileOptions } from './options.js';
import type { Origin, Plan } from './plan.js';
import { checkPruning, withPruning } from './pruning.js';
import { attrsRead } from './reads.js';
import { listsStarts, withClientInodeNumbers } from './starting.js';
import { unparse } from './unparse.js';

export interface Compiled extends Origin {
  readonly plan: Plan;
  readonly warnings: readonly Diagnostic[];
  /** Why it may be explained and rehearsed, but neither run nor saved. */
  readonly hazard: Diagnostic | undefined;
  /** With the depth limits and the default action. */
  readonly parsed: Expr;
  readonly optimized: Expr;
  readonly rewrites: readonly Rewrite[];
  readonly instructions: readonly Instruction[];
  readonly exclusions: readonly Exclusion[];
  /** It has -allow-missing. */
  readonly allowsMissing: boolean;
}

const LABEL_LENGTH = 120;
const THROUGH_MOUNT: readonly Op[] = ['exec', 'execBatch', 'delete', 'sameFile', 'access'];
const MOUNT_FIELDS: readonly Field[] = [
  'absolutePath',
  'absolutePaths',
  'targetType',
  'targetTypeLetter',
  'deviceNumber',
];
const CHANGES: readonly Op[] = ['exec', 'execBatch', 'delete'];
const CENTRAL: readonly Op[] = [...CHANGES, 'quit', 'limit'];

const readsMountField = ({ field, flags }: Operation): boolean =>
  MOUNT_FIELDS.includes(field) && !flags.includes('optional');

function mountUser(leaves: readonly Leaf[]): string | undefined {
  const leaf = leaves.find(
    ({ operation }) =>
      THROUGH_MOUNT.includes(operation.op) || [operation, ...operation.parts].some(readsMountField),
  );
  if (!leaf || 'kind' in leaf.origin) return undefined;
  return leaf.operation.op === 'emit' ? 'absolute_paths' : leaf.origin[0];
}

function build(
  origin: Origin,
  lookups: Lookups,
  {
    checkOnly = false,
    isRepeat,
    mounts,
  }: { checkOnly?: boolean | undefined; isRepeat?: true; mounts?: readonly MountView[] | undefined },
): Compiled {
  const { source, recipe } = origin;
  const problems = new Problems(source);
  const { fromDirectories = false } = recipe;
  const lowering = new Lowering(
    { dialect: recipe.dialect, fromDirectories, lookups, checkOnly, isRepeat },
    problems,
  );
  const written = (recipe.dialect === 'lfs' ? parseLfs : parse)(source, lowering, problems);
  const parsed = complete(written, recipe.emit, lowering, problems);
  const prunes = checkPruning(parsed, lowering.settings, problems);
  const { startsList, staysOnDevice, asks } = lowering.settings;
  if (asks && startsList === '-') problems.fail('-ok and -files0-from - would both read standard input');
  const { tree, exclusions } = fromDirectories
    ? { tree: withClientInodeNumbers(parsed), exclusions: exclusionsAsTyped(parsed, problems) }
    : protect(parsed, mounts, problems);
  // The passes always run, so that the warnings do not depend on the option.
  const improved = optimize(tree, problems);
  const { tree: optimized, rewrites } = recipe.optimize ? improved : { tree, rewrites: [] };
  if (recipe.dialect === 'inoq') adviseOnNegatedLayouts(parsed, problems);
  const { staged, changes } = stageOldest(optimized, recipe.oldest);
  const instructions = withPruning(generate(staged), prunes, problems);
  const requiredAttrs = attrsRead(instructions.map(({ leaf }) => leaf.operation));
  if (recipe.dialect === 'lipe' && requiredAttrs.includes('size')) requiredAttrs.push('mdtBlocks');
  if (recipe.dialect === 'lipe' && requiredAttrs.some((attr) => attr === 'name' || attr === 'path'))
    requiredAttrs.push('firstLink');
  // Only its path tells whether a file lies below a starting point.
  if (fromDirectories && !requiredAttrs.includes('path')) requiredAttrs.push('path');
  const typed = leavesOf(parsed);
  checkOldest(typed, problems);
  const deletes = typed.some(({ operation }) => operation.op === 'delete');
  const hazard = problems.lostTestBeside(deletes ? '-delete' : '-exec');
  const { outputs } = lowering.destinations;
  if (outputs[0]?.parquet && typed.some(({ operation }) => CHANGES.includes(operation.op)))
    problems.fail('-delete and commands may print to standard output; give -fparquet a file');
  const plan: Plan = {
    program: encode(instructions, requiredAttrs),
    requiredAttrs,
    outputs,
    reports: lowering.destinations.reports,
    needsMount: mountUser(typed),
    runsCentrally: typed.some(({ operation }) => CENTRAL.includes(operation.op)),
    ...(recipe.dialect === 'lfs' && { eachLink: true }),
    labels: instructions.map(({ leaf }) => unparse(leaf, LABEL_LENGTH)),
    ...(fromDirectories && { starting: { list: startsList, staysOnDevice } }),
    ...(outputs.some(({ parquet }) => parquet) && {
      expression: Array.from(wordsOf(source), ({ text }) => quoteWord(text)).join(' '),
    }),
    ...changes,
    ...((exclusions.length > 0 || requiredAttrs.includes('enclosure') || changes.ranksFirst) && { origin }),
  };
  return {
    plan,
    warnings: problems.warnings,
    hazard,
    parsed,
    optimized,
    rewrites,
    instructions,
    exclusions,
    allowsMissing: lowering.settings.allowsMissing === true,
    ...origin,
  };
}

/** Throws an ExpressionError. */
export function compile(source: Source, options: CompileOptions): Compiled {
  const { host, dialect = 'inoq', optimize = true, defaultAction = 'print', checkOnly } = options;
  const recipe = { dialect, optimize, emit: defaultAction === 'print' ? undefined : defaultAction.emit };
  const answers = noAnswers();
  return build(
    {
      source,
      recipe:
        (options.fromDirectories ?? listsStarts(source)) ? { ...recipe, fromDirectories: true } : recipe,
      answers,
    },
    recording(host, answers),
    { checkOnly },
  );
}

/** Asks the host nothing. With `mounts`, exclusions also hold for paths as those mounts show them. */
export const recompile = (origin: Origin, mounts?: readonly MountView[]): Compiled =>
  build(origin, replaying(origin.answers), { mounts, isRepeat: true });

export function refuseHazard({ hazard }: Compiled): void {
  if (hazard) throw new ExpressionError([hazard]);
}
