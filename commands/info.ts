import * as Flags from '@oclif/core/flags';
import { InoqError } from '../runtime/base/errors.js';
import { guardStreams } from '../runtime/scan/outputs.js';
import { say } from '../runtime/base/streams.js';
import { InoqCommand } from './base.js';
import { journalFlag } from './flags.js';
import { print } from './oclif/print.js';

export class Info extends InoqCommand {
  static override summary = 'Describe devices, or list the Lustre targets of this host.';
  static override usage = 'info [--json] [--journal=DEVICE]... [DEVICE]...';
  static override examples = ['inoq info', 'inoq info /dev/mdt0', 'inoq info --json LABEL=fs-OST0003'];
  static override flags = {
    json: Flags.boolean({ summary: 'Print one JSON object for each device.' }),
    journal: journalFlag,
  };

  async run(): Promise<number> {
    const { flags, operands, expression } = await this.parseLine(Info);
    if (expression[0] !== undefined)
      throw new InoqError('usage', `info takes no expression, but got "${expression[0]}"`);
    const { describeDevices, describeHost } = await import('../runtime/info.js');
    const { devices, output, messages, status } = await (operands.length > 0
      ? describeDevices(operands, flags.json, undefined, flags.journal)
      : describeHost(flags.json, undefined, undefined, flags.journal));
    guardStreams(this.streams, devices);
    print(output);
    for (const message of messages) await say(this.streams, message);
    return status;
  }
}
