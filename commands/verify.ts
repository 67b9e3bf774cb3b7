import * as Flags from '@oclif/core/flags';
import { InoqError } from '../runtime/base/errors.js';
import { untilSignal } from '../runtime/scan/signals.js';
import { InoqCommand } from './base.js';
import { scanFlags } from './flags.js';

export class Verify extends InoqCommand {
  static override summary = 'Check the targets of a Lustre file system against each other.';
  static override description = `It finds what LFSCK would find, names the files, and never writes. Give all MDTs and OSTs; a check that needs another is reported as not checked. The status is 0 if all was checked and is sound, 4 if there are faults, and 1 if there are none but something could not be checked.`;
  static override usage = ['verify [OPTION]... DEVICE...', 'verify [OPTION]... --nodes=SET --fs=NAME'];
  static override examples = [
    'inoq verify /dev/mdt0 /dev/ost0 /dev/ost1',
    'inoq verify --type=namespace --json /dev/mdt0',
    'inoq verify --nodes=@mds,@oss --fs=scratch',
  ];

  static override flags = {
    type: Flags.string({
      char: 't',
      multiple: true,
      helpValue: 'LIST',
      summary: 'The checks to make: layout, namespace, scrub. By default, all.',
    }),
    json: Flags.boolean({ summary: 'Print one JSON object for each finding.' }),
    nodes: Flags.string({
      helpValue: 'SET',
      summary: 'Read the targets on these servers, through ClusterShell.',
    }),
    fs: Flags.string({ helpValue: 'NAME', summary: 'With --nodes: the Lustre file system to check.' }),
    journal: scanFlags.journal,
    'thread-count': scanFlags['thread-count'],
    direct: scanFlags.direct,
    'rate-limit': scanFlags['rate-limit'],
    memory: scanFlags.memory,
    progress: scanFlags.progress,
    stats: Flags.boolean({ summary: 'Show how much was read.' }),
    'debug-scan': Flags.boolean({ summary: 'With --nodes: show the traffic of each node.' }),
  };

  async run(): Promise<number> {
    const { flags, operands, expression } = await this.parseLine(Verify);
    if (expression[0] !== undefined)
      throw new InoqError('usage', `verify takes no expression, but got "${expression[0]}"`);
    const { verify } = await import('../runtime/verify/command.js');
    const { type: types, journal: journals, json, nodes, fs, progress, stats, direct, memory } = flags;
    const settings = { threads: flags['thread-count'], rateLimit: flags['rate-limit'], direct, memory };
    const options = {
      types,
      journals,
      json,
      nodes,
      fs,
      progress,
      stats,
      settings,
      debugScan: flags['debug-scan'],
    };
    return untilSignal((signal) => verify(operands, this.streams, { ...options, signal }));
  }
}
