// Which name, and which layout, stands for a file that has several links or several objects.
import { describe, expect, test } from 'vitest';
import * as s from '../support/index.js';
import { list, partial, table } from './harness.js';

const TREE = {
  'other/x.dat': {},
  'proj/y.log': { linkTo: 'other/x.dat' },
  'zoo/z.log': { linkTo: 'other/x.dat' },
};

describe.each([
  ['an MDT', s.makeLustre(TREE).mdt],
  ['plain ext', s.makeExt(TREE)],
])('a hard-linked file on %s prints a name that matched', (_, image) => {
  table(image, [
    ["-type f -path 'proj/*'", 'proj/y.log'],
    ["-name '*.log' -path 'z*' -printf '%h:%f\\n'", 'zoo:z.log'],
    ['-name y.log -print-json path', ['{"path":"proj/y.log"}']],
    ['-name y.log -print , -name z.log -print', 'proj/y.log zoo/z.log'],
  ]);

  test('also in a report', async () => {
    const rows = await list(image, "-type f -path 'zoo/*' -summarize dir:1", { reportFormat: 'csv' });
    expect(rows.filter((row) => row.startsWith('zoo,1,'))).toHaveLength(1);
  });

  test('but lipe_find3 prints the first', async () => {
    expect(await list(image, '-name z.log', { dialect: 'lipe' })).toEqual(await list(image, '-type f'));
  });
});

describe('an OST object has the layout of its file', () => {
  const fs = s.makeLustre(
    {
      fast: { size: 1, layout: { pool: 'flash', osts: [0, 1] } },
      slow: { size: 1, hsm: s.HSM.exists | s.HSM.archived },
      wide: { size: 1, layout: { count: 40 } },
    },
    { osts: 1 },
  );

  table(
    fs.osts,
    [
      ['-pool flash', 'fast'],
      ['! -pool flash', 'slow wide'],
      ['-stripe-count +2 -print-file-fid', [fs.fid('wide')]],
      ['-hsm-state archived', 'slow'],
      [String.raw`-printf '%p:%{stripe-count}:%{pool}\n'`, 'fast:2:flash slow:1: wide:40:'],
    ],
    { with: fs.mdt },
  );

  test.each(['-pool flash', '! -pool flash', '-mirror-count 1', '-hsm-state archived'])(
    'without the MDT, %s is undecided',
    async (words) => {
      expect(await partial(fs.osts, `${words} -print-file-fid`)).toEqual({ lines: [], undecided: 3 });
    },
  );

  test('its own index needs no MDT', async () => {
    expect(await list(fs.osts, '-ost 0 -print-file-fid')).toHaveLength(3);
  });
});
