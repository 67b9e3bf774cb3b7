// The examples of lipe_find3(1) that only print, through the command of that name.
import { userInfo } from 'node:os';
import { expect, test } from 'vitest';
import { makeLustre, MiB, records } from '../support/index.js';
import { cli } from '../support/run.js';

const { uid, username } = userInfo();
const fs = makeLustre({
  '.': { uid: uid + 1 },
  'notes/a.txt': { uid },
  'notes/b.txt': { uid: uid + 1 },
  'notes/c.dat': { uid: 1001, size: 4 * MiB, som: { state: 'lazy', blocks: 0 } },
  'folder.txt/': { uid },
});

async function lipeFind(...words: string[]): Promise<string[]> {
  const result = await cli([fs.mdt.path, ...words], { program: 'lipe_find3' });
  expect(result).toMatchObject({ status: 0, stderr: '' });
  return records(result);
}

test('a user’s regular files by name', async () => {
  expect(await lipeFind('-type', 'f', '-user', username, '-name', '*.txt')).toEqual(['notes/a.txt']);
});

test('JSON with size-on-MDT where there is one', async () => {
  const objects = (await lipeFind('-print-json', 'uid,size,blocks,[som]')).map((line) => JSON.parse(line));
  expect(objects).toHaveLength(fs.paths.length);
  expect(objects).toContainEqual({
    uid: 1001,
    size: 4194304,
    blocks: 0,
    som: { flags: ['lazy'], _flags: 4, size: 4194304, blocks: 0 },
  });
  expect(objects).toContainEqual({ uid, size: 4096, blocks: 8 });
});

test('JSON with every available attribute', async () => {
  const objects = (await lipeFind('-print-json', '[all]')).map((line) => JSON.parse(line));
  expect(objects.map(({ path, file_fid }) => [path, file_fid]).sort()).toEqual(
    fs.paths.map((p) => [p, fs.fid(p)]).sort(),
  );
  expect(objects.filter((object) => 'som' in object && 'lov' in object)).toHaveLength(3);
});

test('times after @ are whole seconds', async () => {
  expect(await lipeFind('-name', 'a.txt', '-printf', '%p %T@\\n')).toEqual(['notes/a.txt 1704067200']);
});
