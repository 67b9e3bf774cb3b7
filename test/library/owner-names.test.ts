// The attributes `user` and `group`.
import { scan } from 'inoq';
import { expect, test } from 'vitest';
import { json, output } from '../scan/harness.js';
import { makeExt } from '../support/index.js';
import { collect } from './helpers.js';

const image = makeExt({ f: { uid: 0, gid: 3_999_999_999 } });
const NAMES = { user: 'root', group: '3999999999' };

test('JSON, CSV and records have the name, or else the ID as text', async () => {
  expect(await json(image, '-type f -print-json user,group')).toEqual([NAMES]);
  expect(String(await output(image, '-type f -print-csv user,group'))).toBe(
    'user,group\r\nroot,3999999999\r\n',
  );
  expect(await collect(scan([image.path], { where: '-type f', attrs: ['user', 'group'] }))).toEqual([NAMES]);
});

test('[all] leaves them out, unless they are named beside it', async () => {
  const [file] = await json(image, '-type f -print-json');
  expect(Object.keys(file).filter((key) => key in NAMES)).toEqual([]);
  expect(await json(image, '-type f -print-json [all],user,group')).toEqual([{ ...file, ...NAMES }]);
});
