import { readdirSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { makeExt, MiB, records, requires, withMount } from '../support/index.js';
import { scan } from './harness.js';

const FILES = 24_000;
const INODE_SIZE = 256;

requires('mount').test(
  'a directory in hash order does not make the inode table be read over and over',
  async () => {
    const image = makeExt(
      { 'big/': {} },
      { blockSize: 1024, inodeSize: INODE_SIZE, inodes: 30_000, bytes: 64 * MiB },
    );
    const names = withMount(image, 'rw', (dir) => {
      for (let n = 0; n < FILES; n++) writeFileSync(`${dir}/big/${String(n).padStart(100, 'x')}`, '');
      return readdirSync(`${dir}/big`);
    });
    const result = await scan(image, '-type f');
    expect(records(result)).toEqual(names.map((name) => `big/${name}`).sort());
    const { bytesRead, directoryBlocks } = result.summary;
    expect(bytesRead - directoryBlocks * 1024).toBeLessThan(3.5 * FILES * INODE_SIZE);
  },
);
