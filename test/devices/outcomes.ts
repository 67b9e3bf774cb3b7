import { expect } from 'vitest';
import { type Devices, type Expression, type Options, scan } from '../scan/harness.js';
import { type Image, records } from '../support/index.js';
import { expectRefusal } from '../cli/refusal.js';

export const flip = (offset: number) => (bytes: Buffer) =>
  bytes.writeUInt8(bytes.readUInt8(offset) ^ 1, offset);

export const without = (all: readonly string[], ...lost: string[]): string[] =>
  all.filter((path) => !lost.includes(path));

/** The lines of a scan that must report this damage, count it, and fail. */
export async function damaged(
  devices: Devices,
  expression: Expression,
  message: string,
  options?: Options,
): Promise<string[]> {
  const result = await scan(devices, expression, options);
  expect(result.stderr).toContain(message);
  expect(result.stderr).toMatch(new RegExp(`\\b${result.summary.damaged} damaged structures? skipped`));
  expect(result).toMatchObject({ status: 1, summary: { ending: 'finished' } });
  return records(result);
}

export async function refused(image: Image, message: string, options?: Options): Promise<void> {
  const result = await scan(image, '-print', options);
  expectRefusal(result, message);
}

/** Where a group's structures are, as debugfs reports them. */
export function groupOf(image: Image, group: number): { bitmap: number; table: number } {
  const line = new RegExp(`Group +${group}: .*inode bitmap at (\\d+), inode table at (\\d+)`);
  const [, bitmap, table] = line.exec(image.debugfs(['stats'])) ?? [];
  return { bitmap: Number(bitmap), table: Number(table) };
}

export const inodesPerGroup = (image: Image): number => image.read(1024 + 40, 4).readUInt32LE();
