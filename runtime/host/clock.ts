// Times are nanoseconds since the epoch.
import { javaScriptZone, parseDate, timeAt, wallTime, type Zone } from '../../compiler/index.js';
import { loadAddon } from '../addon/load.js';
import { InoqError } from '../base/errors.js';

const MILLISECOND = 1_000_000n;
/** Keeps the end of the day inside a signed 64-bit count of nanoseconds. */
const FARTHEST = 9_000_000_000_000n * MILLISECOND;

/** Rounded up, so that a file written in this very millisecond is not from the future. */
export const currentTime = (): bigint => BigInt(Date.now() + 1) * MILLISECOND;

/** JavaScript knows zones by name only, so libc is asked about a rule such as TZ=CET-1CEST,M3.5.0,M10.5.0/3. */
export const localZone: Zone = (time) =>
  /\d/.test(process.env['TZ'] ?? '')
    ? loadAddon().utcOffset(Math.floor(time / 1000)) * 1000
    : javaScriptZone(time);

/** The local midnight that ends the day of `time`. */
export function endOfDay(time: bigint): bigint {
  const milliseconds = time / MILLISECOND - (time % MILLISECOND < 0n ? 1n : 0n);
  const midnight = wallTime(Number(milliseconds), localZone).setUTCHours(24, 0, 0, 0);
  return BigInt(timeAt(midnight, localZone)) * MILLISECOND;
}

/** The value of --now: epoch seconds or ISO 8601. */
export function parseNow(text: string): bigint {
  const time = parseDate(/^-?\d+(\.\d+)?$/.test(text) ? `@${text}` : text, currentTime(), localZone);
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
