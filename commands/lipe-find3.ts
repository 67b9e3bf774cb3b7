import { Find } from './find.js';

export class LipeFind3 extends Find {
  static override hidden = true;
  static override summary = 'Find files on a Lustre target device. It is "inoq find --dialect=lipe".';
  static override usage = '[OPTION]... DEVICE [EXPRESSION]';
  static override examples = [
    `lipe_find3 /dev/mdt0 -type f -user bob -name '*.txt'`,
    `lipe_find3 /dev/mdt0 -print-json 'uid,size,blocks,[som]'`,
  ];

  protected override readonly dialect = 'lipe';
}
