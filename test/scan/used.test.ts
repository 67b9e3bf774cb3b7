// -used, against GNU find on a tree with the same times.
import { lstatSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DAY, makeExt, records, scratch, tool } from '../support/index.js';
import { list } from './harness.js';

const SECOND = 1_000_000_000n;
const dir = scratch();
const tree = {};
// Setting the atime sets the ctime, so only the image can have them exactly a day apart.
for (const seconds of [
  -2 * DAY,
  -60,
  60,
  DAY / 2 + 60,
  DAY - 60,
  DAY + 60,
  2 * DAY - 60,
  2 * DAY + 60,
  9 * DAY,
]) {
  const path = join(dir, `after${seconds}`);
  writeFileSync(path, '');
  tool('touch', ['-a', '-d', `@${Math.floor(Date.now() / 1000) + seconds}`, path]);
  const { atimeNs, ctimeNs } = lstatSync(path, { bigint: true });
  tree[`after${seconds}`] = { atime: atimeNs, ctime: ctimeNs };
}
const image = makeExt(tree);

test.each(['0', '1', '2', '+0', '+1', '-0', '-1', '-2', '+0.5', '1.5'])('-used %s', async (days) => {
  for (const words of [
    ['-used', days],
    ['!', '-used', days],
  ]) {
    const theirs = records(tool('find', [dir, '-type', 'f', ...words, '-printf', '%f\\n']));
    expect(await list(image, ['-type', 'f', ...words]), words.join(' ')).toEqual(theirs);
  }
});

test('a day ends where it does for GNU find, and units work as for -mtime', async () => {
  const at = (nanoseconds: bigint) => ({ ctime: 1000n * SECOND, atime: 1000n * SECOND + nanoseconds });
  const day = BigInt(DAY) * SECOND;
  const exact = makeExt({ same: at(0n), under: at(day - 1n), day: at(day), over: at(day + 1n) });
  expect(await list(exact, '-type f -used 1')).toEqual(['same', 'under']);
  expect(await list(exact, '-used +1')).toEqual(['over']);
  expect(await list(exact, '-used 24h')).toEqual(['day', 'over']);
});
