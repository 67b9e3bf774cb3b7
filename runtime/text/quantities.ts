// Sizes and counts, as people type and read them.
import { InoqError } from '../base/errors.js';

const PREFIXES = ['', 'K', 'M', 'G', 'T', 'P', 'E'];
export const MAX_THREADS = 1024;

/** The value of --rate-limit, in bytes a second: `200M`, `1.5GiB`, `4096`. */
export function parseRate(text: string): number {
  const [, amount, prefix = ''] = /^(\d+(?:\.\d+)?)(?:([KMGT])i?)?B?(?:\/s)?$/i.exec(text) ?? [];
  const bytes = Math.floor(Number(amount) * 1024 ** PREFIXES.indexOf(prefix.toUpperCase()));
  if (Number.isSafeInteger(bytes) && bytes > 0) return bytes;
  throw new InoqError(
    'usage',
    `--rate-limit: "${text}" is no rate; give bytes a second, such as 500K, 200M or 1G`,
  );
}

export function parseThreadCount(text: string): number {
  const count = /^\d+$/.test(text) ? Number(text) : 0;
  if (count >= 1 && count <= MAX_THREADS) return count;
  throw new InoqError('usage', `--thread-count: "${text}" is not a whole number from 1 to ${MAX_THREADS}`);
}

export function formatBytes(bytes: number): string {
  let power = 0;
  while (power < PREFIXES.length - 1 && bytes >= 1023.95 * 1024 ** power) power++;
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${PREFIXES[power] ?? ''}iB`;
}

export const formatCount = (count: number | bigint): string => String(count).replace(/\B(?=(\d{3})+$)/g, ',');

export const counted = (count: number, noun: string): string =>
  `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
