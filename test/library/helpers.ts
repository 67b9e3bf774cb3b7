import { spawn } from 'node:child_process';
import { mkdirSync, readdirSync, readlinkSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { makeExt, many, scratch } from '../support/index.js';
import { finished, ROOT } from '../support/run.js';

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** The records up to the error that ends the loop. */
export async function untilError(iterable) {
  const items = [];
  try {
    for await (const item of iterable) items.push(item);
  } catch (error) {
    return { items, error };
  }
  throw new Error('the loop ended without an error');
}

/** A program that can import the built package by its name. */
export const node = (source: string, args: string[] = [], flags: string[] = []) =>
  finished(spawn(process.execPath, [...flags, '--input-type=module', '-e', source, ...args], { cwd: ROOT }));

export function write(name: string, content: string | Uint8Array, directory = scratch()): string {
  writeFileSync(join(directory, name), content);
  return join(directory, name);
}

/** A directory that passes for a Lustre client. */
export function fakeClient(): string {
  const directory = scratch();
  mkdirSync(join(directory, '.lustre'));
  return directory;
}

export const BULKY_FILES = 4000;

/** Its paths fill the queue between the threads and JavaScript several times over. */
export function bulkyImage() {
  const directory = Array.from({ length: 12 }, () => 'd'.repeat(250)).join('/');
  return makeExt(many(BULKY_FILES, (n) => [`${directory}/f${n}`, { uid: n }]));
}

/** Whether this process has it open, as it has for as long as a scan's threads run. */
export const isOpen = (path: string): boolean =>
  readdirSync('/proc/self/fd').some((fd) => {
    try {
      return readlinkSync(`/proc/self/fd/${fd}`) === realpathSync(path);
    } catch {
      return false;
    }
  });
