// Tells whether two names lead to the same bytes, through loop devices, partitions and device-mapper.
import { type BigIntStats, existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { fromBytes, toBytes } from '../../compiler/index.js';

export interface Storage {
  /** Itself, and for a loop device what backs it from the first byte on. */
  readonly aliases: readonly string[];
  /** All that it is a part of, or is assembled from. */
  readonly beneath: readonly string[];
}

const NO_STORAGE: Storage = { aliases: [], beneath: [] };

/** `st_dev` as the kernel's tables spell it, `major:minor`. */
export const formatDeviceNumber = (id: bigint): string =>
  `${((id >> 8n) & 0xfffn) | ((id >> 32n) & ~0xfffn)}:${(id & 0xffn) | ((id >> 12n) & 0xffffff00n)}`;

export function parseDeviceNumber(text: string): bigint {
  const [major = 0n, minor = 0n] = text.split(':').map(BigInt);
  return ((major & ~0xfffn) << 32n) | ((major & 0xfffn) << 8n) | ((minor & ~0xffn) << 12n) | (minor & 0xffn);
}

export const canonicalPath = (path: string): string =>
  fromBytes(realpathSync.native(toBytes(path), 'buffer'));

/** A file of the system that may well be missing, without its last newline. */
export function readIfPresent(path: string): string | undefined {
  try {
    if (!existsSync(path)) return undefined;
    // Node reads text much faster than bytes, so bytes are read only if the text has lost some.
    const text = readFileSync(path, 'utf8');
    return (text.includes('\ufffd') ? fromBytes(readFileSync(path)) : text).replace(/\n$/, '');
  } catch {
    return undefined;
  }
}

export function statIfPresent(path: string): BigIntStats | undefined {
  try {
    return statSync(toBytes(path), { bigint: true, throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

const everything = ({ aliases, beneath }: Storage): string[] => [...aliases, ...beneath];

function blockStorage(number: string): Storage {
  const folder = `/sys/dev/block/${number}`;
  const backingFile = readIfPresent(`${folder}/loop/backing_file`);
  if (backingFile !== undefined) {
    const backing = storageOf(statIfPresent(backingFile));
    return readIfPresent(`${folder}/loop/offset`) === '0'
      ? { aliases: [number, ...backing.aliases], beneath: backing.beneath }
      : { aliases: [number], beneath: everything(backing) };
  }
  const lower = existsSync(`${folder}/slaves`)
    ? readdirSync(`${folder}/slaves`).map((name) => `slaves/${name}`)
    : [];
  if (existsSync(`${folder}/partition`)) lower.push('..');
  const numbers = lower.flatMap((path) => readIfPresent(`${folder}/${path}/dev`) ?? []);
  return { aliases: [number], beneath: numbers.map(blockStorage).flatMap(everything) };
}

export function storageOf(file: BigIntStats | undefined): Storage {
  if (file?.isBlockDevice()) return blockStorage(formatDeviceNumber(file.rdev));
  return file?.isFile() ? { aliases: [`${file.dev}/${file.ino}`], beneath: [] } : NO_STORAGE;
}

const meet = (some: readonly string[], others: readonly string[]): boolean =>
  some.some((id) => others.includes(id));

export const isSameStorage = (a: Storage, b: Storage): boolean => meet(a.aliases, b.aliases);

const LOOP_MAJOR = '7:';

/** Whether the block device with that `major:minor` is the storage, or a loop device on it. */
export const leadsTo = (number: string, storage: Storage): boolean =>
  meet(number.startsWith(LOOP_MAJOR) ? blockStorage(number).aliases : [number], storage.aliases);

/** Whether writing to one can change the other. Two partitions of one disk do not overlap. */
export const overlaps = (a: Storage, b: Storage): boolean =>
  meet(a.aliases, everything(b)) || meet(b.aliases, a.beneath);
