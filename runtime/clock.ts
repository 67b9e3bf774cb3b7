// Times are nanoseconds since the epoch.
import { parseDate } from '../compiler/index.js';
import { InoqError } from './errors.js';

const MILLISECOND = 1_000_000n;
/** Keeps the end of the day inside a signed 64-bit count of nanoseconds. */
const FARTHEST = 9_000_000_000_000n * MILLISECOND;

/** Rounded up, so that a file written in this very millisecond is not from the future. */
export const currentTime = (): bigint => BigInt(Date.now() + 1) * MILLISECOND;

/** The local midnight that ends the day of `time`. */
export function endOfDay(time: bigint): bigint {
  const milliseconds = time / MILLISECOND - (time % MILLISECOND < 0n ? 1n : 0n);
  return BigInt(new Date(Number(milliseconds)).setHours(24, 0, 0, 0)) * MILLISECOND;
}

/** The value of --now: epoch seconds or ISO 8601. */
export function parseNow(text: string): bigint {
  const time = parseDate(/^-?\d+(\.\d+)?$/.test(text) ? `@${text}` : text, currentTime());
  if (time === undefined) {
    throw new InoqError(
      'usage',
      `--now: "${text}" is no time; give epoch seconds or ISO 8601 (2026-01-31T12:00Z)`,
    );
  }
  if (time > FARTHEST || time < -FARTHEST) {
    throw new InoqError(
      'usage',
      `--now: "${text}" is outside the years 1685 to 2254; epoch times are in seconds`,
    );
  }
  return time;
}
