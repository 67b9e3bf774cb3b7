import * as Flags from '@oclif/core/flags';
import { InoqError } from '../runtime/errors.js';
import { runPlan } from '../runtime/scan/run-plan.js';
import { untilSignal } from '../runtime/scan/signals.js';
import { InoqCommand } from './base.js';
import { scanFlags, scanOptions } from './flags.js';

export class Scan extends InoqCommand {
  static override summary = 'Run a saved plan, a script or a ready-made policy on devices.';
  static override usage = 'scan [OPTION]... DEVICE...';
  static override examples = ['inoq scan --plan=purge.plan /dev/mdt0'];

  static override flags = {
    plan: Flags.string({ helpValue: 'FILE', summary: 'Run a plan saved by explain --output; - is stdin.' }),
    ...scanFlags,
  };

  async run(): Promise<number> {
    const { flags, operands, expression } = await this.parseLine(Scan);
    if (expression[0] !== undefined || flags.plan === undefined)
      throw new InoqError('usage', 'scan takes --plan and devices');
    const { readPlanFile } = await import('../runtime/script/saved-plan.js');
    const compiled = { plan: readPlanFile(flags.plan), warnings: [] };
    return untilSignal(
      async (signal) =>
        (await runPlan(compiled, operands, this.streams, { ...scanOptions(flags), signal })).status,
    );
  }
}
