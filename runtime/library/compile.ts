// `compile` and `explain`, and the plan behind a scan that yields records.
import {
  compile as compileSource,
  type Compiled,
  type Explanation,
  explainJson,
  ExpressionError,
  formatDiagnostic,
  loadPlan,
  PlanError,
  refuseHazard,
  savePlan,
  sourceFromText,
  sourceFromWords,
} from '../../compiler/index.js';
import { InoqError } from '../base/errors.js';
import { systemHost } from '../host/host.js';
import {
  check,
  checkOptions,
  COMPILE_RULES,
  type CompileOptions,
  type Expression,
  EXPRESSION,
  nanosecondsOf,
  type Plan,
  type ScanOptions,
} from './options.js';

/** Callers meet one class of error. */
function translating<Result>(work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    if (cause instanceof ExpressionError) throw new InoqError('expression', cause.message, { cause });
    throw cause instanceof PlanError ? new InoqError('plan', cause.message, { cause }) : cause;
  }
}

const sourceOf = (expression: Expression): Compiled['source'] =>
  typeof expression === 'string' ? sourceFromText(expression) : sourceFromWords(expression);

function compileChecked(expression: Expression, options: CompileOptions): Compiled {
  check('the expression', expression, EXPRESSION);
  checkOptions(options, COMPILE_RULES);
  const { now, dialect, optimize, fromDirectories } = options;
  const host = systemHost(nanosecondsOf(now));
  return translating(() => compileSource(sourceOf(expression), { host, dialect, optimize, fromDirectories }));
}

/** Checks and compiles an expression, to scan with or to save. Throws an `expression` error. */
export function compile(expression: Expression, options: CompileOptions = {}): Plan {
  const compiled = compileChecked(expression, options);
  return Object.freeze({
    warnings: compiled.warnings.map(formatDiagnostic),
    save: () => translating(() => savePlan(compiled)),
  });
}

/** What `inoq explain --json` prints. Throws an `expression` error. */
export const explain = (expression: Expression, options: CompileOptions = {}): Explanation =>
  explainJson(compileChecked(expression, options));

/** A plan that hands over the attributes of each file for which `where` is true. */
export function compileQuery(
  where: ScanOptions['where'] = [],
  emit: readonly string[],
  now: bigint,
  fromDirectories = false,
): Pick<Compiled, 'plan' | 'warnings'> {
  return translating(() => {
    if (where instanceof Uint8Array) return { plan: loadPlan(where, emit, fromDirectories), warnings: [] };
    if (typeof where === 'object' && 'save' in where)
      return compileQuery(where.save(), emit, now, fromDirectories);
    const compiled = compileSource(sourceOf(where), {
      host: systemHost(now),
      defaultAction: { emit },
      fromDirectories,
    });
    refuseHazard(compiled);
    return compiled;
  });
}
