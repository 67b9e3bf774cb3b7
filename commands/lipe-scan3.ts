import { Scan } from './scan.js';

export class LipeScan3 extends Scan {
  static override hidden = true;
}
