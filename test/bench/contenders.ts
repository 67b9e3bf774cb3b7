// The command lines that the benchmark times.
import { fileURLToPath } from 'node:url';
import { hasTool } from '../support/tools.js';
import { program, RARE_UID } from './images.js';
import type { Command } from './measure.js';

export const THREADS = 2;

const INOQ = [process.execPath, fileURLToPath(new URL('../../bin/inoq.cjs', import.meta.url))];

export const inoq = (image: string, words: Command, threads = THREADS): Command => [
  ...[...INOQ, 'find', `--thread-count=${threads}`, image, ...words],
];

export const verify = (words: Command): Command => [...INOQ, 'verify', `--thread-count=${THREADS}`, ...words];

export const script = (image: string): Command => [
  ...[...INOQ, 'scan', `--thread-count=${THREADS}`],
  ...[`--script=${fileURLToPath(new URL('policy.mjs', import.meta.url))}`, image],
];

export const floor = (image: string): Command => [program('floor'), image, `${THREADS}`, RARE_UID];

export const coldFloor = (image: string): Command => [...floor(image), 'direct'];

/** Debian calls it fdfind, and its version is the older one if both are there. */
export const fd = (): string => (hasTool('fd') ? 'fd' : 'fdfind');
