import { availableParallelism } from 'node:os';
import { Scan } from './scan.js';

export class LipeScan3 extends Scan {
  static override hidden = true;
  static override summary =
    'Scan Lustre target devices. It is "inoq scan" on half of the CPUs, and -i is Scheme.';
  static override usage = '[OPTION]... DEVICE...';
  static override examples = [
    'lipe_scan3 --print-file-fid /dev/ost0 /dev/ost1',
    'lipe_scan3 -s policy.scm /dev/mdt0',
    'lipe_scan3 -s policy.mjs /dev/mdt0',
  ];

  protected override replLanguage(): undefined {
    return undefined;
  }

  protected override defaultThreads(): number {
    return Math.max(1, Math.floor(availableParallelism() / 2));
  }
}
