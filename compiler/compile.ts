// The pipeline: parse, complete, optimize, generate, encode.
import { leavesOf, type Expr, type Leaf } from '../grammar/ast.js';
import { ExpressionError, Problems, type Diagnostic, type Source } from '../grammar/diagnostics.js';
import type { Lookups } from '../grammar/host.js';
import { Lowering } from '../grammar/lowering.js';
import { parse } from '../grammar/parser.js';
import type { Op, Operation } from '../grammar/vocabulary.js';
import { noAnswers, recording, type Answers } from './answers.js';
import { generate, type Instruction } from './codegen.js';
import { complete } from './complete.js';
import { encode } from './encode.js';
import { optimize, type Rewrite } from './optimize.js';
import type { CompileOptions } from './options.js';
import type { Plan } from './plan.js';
import { attrsRead } from './reads.js';
import { unparse } from './unparse.js';

/** The options that decide what is compiled. */
export interface Recipe {
  readonly dialect: 'inoq' | 'lipe';
  readonly optimize: boolean;
  readonly emit?: readonly string[] | undefined;
}

export interface Compiled {
  readonly plan: Plan;
  readonly warnings: readonly Diagnostic[];
  /** Why it may be explained and rehearsed, but neither run nor saved. */
  readonly hazard: Diagnostic | undefined;
  /** With the depth limits and the default action. */
  readonly parsed: Expr;
  readonly optimized: Expr;
  readonly rewrites: readonly Rewrite[];
  readonly instructions: readonly Instruction[];
  /** What it takes to compile it again. */
  readonly source: Source;
  readonly recipe: Recipe;
  readonly answers: Answers;
}

const LABEL_LENGTH = 120;
const THROUGH_MOUNT: readonly Op[] = ['exec', 'execBatch', 'delete', 'sameFile'];
const CENTRAL: readonly Op[] = ['exec', 'execBatch', 'delete', 'quit', 'limit'];

const needsAbsolutePath = ({ field, flags }: Operation): boolean =>
  (field === 'absolutePath' || field === 'absolutePaths') && !flags.includes('optional');

function mountUser(leaves: readonly Leaf[]): string | undefined {
  const leaf = leaves.find(
    ({ operation: { op, parts } }) => THROUGH_MOUNT.includes(op) || parts.some(needsAbsolutePath),
  );
  if (!leaf || 'kind' in leaf.origin) return undefined;
  return leaf.operation.op === 'emit' ? 'absolute_paths' : leaf.origin[0];
}

export function build(
  source: Source,
  recipe: Recipe,
  lookups: Lookups,
  checkOnly = false,
): Omit<Compiled, 'answers'> {
  const problems = new Problems(source);
  const lowering = new Lowering({ dialect: recipe.dialect, lookups, checkOnly }, problems);
  const parsed = complete(parse(source, lowering, problems), recipe.emit, lowering, problems);
  // The passes always run, so that the warnings do not depend on the option.
  const improved = optimize(parsed, problems);
  const { tree: optimized, rewrites } = recipe.optimize ? improved : { tree: parsed, rewrites: [] };
  const instructions = generate(optimized);
  const requiredAttrs = attrsRead(instructions.map(({ leaf }) => leaf.operation));
  if (recipe.dialect === 'lipe' && requiredAttrs.includes('size')) requiredAttrs.push('mdtBlocks');
  const typed = leavesOf(parsed);
  const deletes = typed.some(({ operation }) => operation.op === 'delete');
  const hazard = deletes ? problems.lostTestBeside('-delete') : undefined;
  const plan: Plan = {
    program: encode(instructions, requiredAttrs),
    requiredAttrs,
    outputs: lowering.destinations.outputs,
    reports: lowering.destinations.reports,
    needsMount: mountUser(typed),
    runsCentrally: typed.some(({ operation }) => CENTRAL.includes(operation.op)),
    labels: instructions.map(({ leaf }) => unparse(leaf, LABEL_LENGTH)),
  };
  return {
    plan,
    warnings: problems.warnings,
    hazard,
    parsed,
    optimized,
    rewrites,
    instructions,
    source,
    recipe,
  };
}

/** Throws an ExpressionError. */
export function compile(source: Source, options: CompileOptions): Compiled {
  const { host, dialect = 'inoq', optimize = true, defaultAction = 'print', checkOnly } = options;
  const recipe = { dialect, optimize, emit: defaultAction === 'print' ? undefined : defaultAction.emit };
  const answers = noAnswers();
  return { ...build(source, recipe, recording(host, answers), checkOnly), answers };
}

export function refuseHazard({ hazard }: Compiled): void {
  if (hazard) throw new ExpressionError([hazard]);
}
