// Records hold FIDs as text, which compares, prints and keys a Map as it is.
import { InoqError } from '../base/errors.js';

export interface Fid {
  readonly seq: bigint;
  readonly oid: number;
  readonly ver: number;
}

const FID = /^(?:0x)?([\da-f]{1,16}):(?:0x)?([\da-f]{1,8}):(?:0x)?([\da-f]{1,8})$/i;

/** Takes `[0x200000401:0x1:0x0]`, with or without the brackets. */
export function parseFid(text: string): Fid {
  const bare = typeof text === 'string' ? text.replace(/^\[(.*)\]$/, '$1') : '';
  const [, seq, oid = '', ver = ''] = FID.exec(bare) ?? [];
  if (seq === undefined)
    throw new InoqError('usage', `"${text}" is not a FID, such as [0x200000401:0x1:0x0]`);
  return { seq: BigInt(`0x${seq}`), oid: parseInt(oid, 16), ver: parseInt(ver, 16) };
}

function hex(name: string, value: unknown, bits: number): string {
  const whole =
    typeof value === 'bigint' ? value : Number.isSafeInteger(value) ? BigInt(value as number) : -1n;
  if (whole === BigInt.asUintN(bits, whole)) return `0x${whole.toString(16)}`;
  throw new InoqError(
    'usage',
    `the ${name} of a FID must be a whole number of ${bits} bits, not ${String(value)}`,
  );
}

/** In the form that records have. */
export const formatFid = (seq: bigint | number, oid: number, ver = 0): string =>
  `[${hex('seq', seq, 64)}:${hex('oid', oid, 32)}:${hex('ver', ver, 32)}]`;
