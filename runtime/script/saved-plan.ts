// `inoq scan --plan`: reads a plan that `explain --output` saved.
import { loadPlan, type Plan, PlanError } from '../../compiler/index.js';
import { InoqError } from '../base/errors.js';
import { readInput } from '../files/expression.js';

/** Above the plan of the largest expression. It keeps a device that is given by mistake out of memory. */
const MAX_PLAN_BYTES = 256 * 2 ** 20;

/** `-` is standard input. */
export function readPlanFile(file: string, fromDirectories = false): Plan {
  const name = file === '-' ? 'standard input' : file;
  const bytes = readInput(file, MAX_PLAN_BYTES);
  if (bytes.length > MAX_PLAN_BYTES)
    throw new InoqError('plan', `${name}: it is too large to be a saved plan`);
  try {
    return loadPlan(bytes, undefined, fromDirectories);
  } catch (cause) {
    throw cause instanceof PlanError ? new InoqError('plan', `${name}: ${cause.message}`, { cause }) : cause;
  }
}
