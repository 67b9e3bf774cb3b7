// Lists and subtree totals with directories as starting points, against GNU find and du.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { contents, shell } from '../act/harness.js';
import { DAY, DEFAULT_TIME, makeExt, mount, requires, scratch } from '../support/index.js';
import { find } from '../support/run.js';
import { du, pick, rows } from './helpers.js';

const file = (days: number) => ({ content: 'x'.repeat(5000), atime: DEFAULT_TIME - days * DAY, uid: 7 });

requires('mount').describe('from starting points', () => {
  let dir: string;
  beforeAll(() => {
    const tree = {
      outside: file(99),
      'p/a/old': file(50),
      'p/a-b': file(40),
      'p/c/new': file(1),
      'q/own': file(30),
    };
    dir = mount(
      makeExt({ ...tree, 'p/c/twin': { linkTo: 'p/a/old' }, 'q/twin': { linkTo: 'p/a/old' } }),
      'rw',
    ).dir;
  });

  test('subtrees are spelled as typed, and none lies above', async () => {
    const listed = await rows([`${dir}/p/`, `${dir}/q`], '-top 99 subtree-blocks');
    const expected = ['p/', 'p/a', 'p/c', 'q'].flatMap((path) =>
      Object.entries(du('/', '-s', `${dir}/${path}`)),
    );
    expect(
      pick(listed, 'path', 'blocks')
        .map(([path, blocks]) => [path, Number(blocks) * 512])
        .sort(),
    ).toEqual(expected);
  });

  test('--sorted and -fprintf-each give what find and sort give', async () => {
    const lists = scratch();
    const words = ['-type', 'f', '-print', '-fprintf-each', 'uid', lists, '%p\\n'];
    const { stdout } = await find([`${dir}/q`, `${dir}/p`], words, { sorted: true });
    const expected = shell('/', `find ${dir}/q ${dir}/p -type f | LC_ALL=C sort`);
    expect([String(stdout), readFileSync(join(lists, '7'), 'utf8')]).toEqual([expected, expected]);
  });

  test('-oldest-until counts and deletes only what lies below', async () => {
    const result = await find(`${dir}/p`, ['-type', 'f', '-oldest-until', '10000c', '-delete']);
    expect(result).toMatchObject({ status: 0, stderr: '' });
    expect(contents(dir)).toEqual(['outside', 'p', 'p/a', 'p/c', 'p/c/new', 'q', 'q/own', 'q/twin']);
  });
});
