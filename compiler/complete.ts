// Adds what the typed expression only implies: the limits on depth in front, and the default action behind.
import { chain, leavesOf, operation, replacesDefaultPrint, type Expr } from '../grammar/ast.js';
import type { Problems } from '../grammar/diagnostics.js';
import type { Lowering } from '../grammar/parsing/lowering.js';
import { attributeParts } from '../grammar/operands/attributes.js';
import { OperandError } from '../grammar/operands/operand-error.js';
import { range, type Settings } from '../grammar/primaries/primary.js';
import { UNBOUNDED } from '../grammar/operands/ranges.js';

/** One test, so that one link must lie within both limits. */
function depthTest({ minDepth, maxDepth }: Settings): Expr | undefined {
  const origin = [
    ...(minDepth > 0n ? ['-mindepth', String(minDepth)] : []),
    ...(maxDepth === undefined ? [] : ['-maxdepth', String(maxDepth)]),
  ];
  if (origin.length === 0) return undefined;
  const depths = range('depth', [[minDepth, maxDepth ?? UNBOUNDED]]);
  return { kind: 'leaf', operation: depths, origin, span: undefined, acts: false };
}

/** No primary hands records to the library, so it is written as the nearest one. */
function emitAction(attrs: readonly string[], problems: Problems): Expr {
  try {
    const parts = attrs.length > 0 ? attributeParts(attrs.join()) : [];
    const origin = ['-print-json', attrs.join()];
    return {
      kind: 'leaf',
      operation: operation('emit', 'none', { parts }),
      origin,
      span: undefined,
      acts: true,
    };
  } catch (error) {
    if (error instanceof OperandError) problems.fail(error.message);
    throw error;
  }
}

export function complete(
  typed: Expr | undefined,
  emit: readonly string[] | undefined,
  lowering: Lowering,
  problems: Problems,
): Expr {
  const leaves = typed ? leavesOf(typed) : [];
  const [first, second] = leaves;
  if (first?.operation.op === 'limit' && second && !second.acts)
    problems.warn('this counts every file; put -limit after the tests', first.span);
  const operands = [depthTest(lowering.settings)];
  if (typed?.kind !== 'constant' || !typed.option) operands.push(typed);
  if (emit) operands.push(emitAction(emit, problems));
  else if (!leaves.some(replacesDefaultPrint)) operands.push(lowering.lower('-print', []));
  return chain(
    'and',
    operands.filter((operand) => operand !== undefined),
  );
}
