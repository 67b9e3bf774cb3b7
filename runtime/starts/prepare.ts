import type { Plan } from '../../compiler/index.js';
import { type DeviceSet, prepareDevices } from '../devices/device-set.js';
import type { ScanOptions } from '../scan/run-plan.js';

/** The operands are devices or starting points, whichever the plan was compiled for. */
export const prepareOperands = async (
  operands: readonly string[],
  plan: Pick<Plan, 'starting' | 'needsMount'>,
  options: ScanOptions,
): Promise<DeviceSet> =>
  plan.starting
    ? (await import('./devices.js')).prepareStarts(operands, plan, options)
    : prepareDevices(operands, options);
