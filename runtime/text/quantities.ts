// Sizes and counts, as people type and read them.
import { InoqError } from '../base/errors.js';

const PREFIXES = ['', 'K', 'M', 'G', 'T', 'P', 'E'];
export const MAX_THREADS = 1024;

/** `200M`, `1.5GiB` or `4096`; undefined for anything else, and for 0. */
function parseBytes(text: string): number | undefined {
  const [, amount, prefix = ''] = /^(\d+(?:\.\d+)?)(?:([KMGT])i?)?B?$/i.exec(text) ?? [];
  const bytes = Math.floor(Number(amount) * 1024 ** PREFIXES.indexOf(prefix.toUpperCase()));
  return Number.isSafeInteger(bytes) && bytes > 0 ? bytes : undefined;
}

/** The value of --rate-limit, in bytes a second. */
export function parseRate(text: string): number {
  const bytes = parseBytes(text.replace(/\/s$/i, ''));
  if (bytes !== undefined) return bytes;
  throw new InoqError(
    'usage',
    `--rate-limit: "${text}" is no rate; give bytes a second, such as 500K, 200M or 1G`,
  );
}

export function parseMemory(text: string): number {
  const bytes = parseBytes(text);
  if (bytes !== undefined) return bytes;
  throw new InoqError('usage', `--memory: "${text}" is no size; give bytes, such as 500M or 2G`);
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
