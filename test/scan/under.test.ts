// -under, -under-from, -under-marker and -entries.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { toBytes } from '../../grammar/bytes.js';
import { AWKWARD_NAMES, makeExt, makeLustre, many, records, scratch } from '../support/index.js';
import { clientMounts, list, output, partial, scan, table } from './harness.js';

const TREE = {
  'proj/a': {},
  'proj/sub/b': {},
  'proj/sub/.keep': {},
  'proj/sub/deep/c': {},
  'proj2/d': {},
  'proj2/twin': { linkTo: 'proj/sub/b' },
  'run[1]/e': {},
  'run1/f': {},
  'other/.keep/': {},
  'other/g': {},
  'wide/.keep': {},
  ...many(12, (n) => [`wide/w${n}`, {}]),
  'hollow/': {},
  alias: { target: 'proj' },
  ...Object.fromEntries(AWKWARD_NAMES.map((name) => [`odd/${name}/x`, {}])),
  'odd/padded/x': {},
};
const ext = makeExt(TREE);
const lustre = makeLustre(
  {
    ...TREE,
    'proj/': { mdt: 1 },
    'proj/sub/': { mdt: 0 },
    'proj/a': { layout: { count: 1 } },
    'wide/': { shards: [0, 1] },
    'hollow/': { shards: [1, 0] },
  },
  { osts: 1, fsname: 'testfs' },
);

function listFile(content: string | Buffer): string {
  const file = join(scratch(), 'exempt');
  writeFileSync(file, typeof content === 'string' ? toBytes(content) : content);
  return file;
}

describe.each([
  ['ext', [ext]],
  ['MDTs', lustre.mdts],
])('on %s', (_, devices) => {
  table(devices, [
    ['-under proj/sub', 'proj/sub proj/sub/b proj/sub/.keep proj/sub/deep proj/sub/deep/c'],
    ['-under ./proj//sub/deep/', 'proj/sub/deep proj/sub/deep/c'],
    ['-under run[1]', 'run[1] run[1]/e'],
    ['-under proj2', 'proj2 proj2/d proj2/twin'],
    ['-under proj2 ! -under proj', 'proj2 proj2/d'],
    ['-under run1 -o -under hollow', 'run1 run1/f hollow'],
    ['-under wide -name w1*', 'wide/w1 wide/w10 wide/w11'],
    ['! -under .', ''],
    ['-under proj/sub -prune -o -under proj -print', 'proj proj/a'],
    ['-under-marker .keep -type d', 'proj/sub proj/sub/deep other other/.keep wide'],
    ['-under-marker .keep -name [a-g]', 'proj/sub/b proj/sub/deep/c other/g'],
    ['-under wide ! -under-marker .keep', ''],
    ['-under proj2 ! -under-marker .keep', 'proj2 proj2/d'],
    ['-under-marker twin', 'proj2 proj2/d proj2/twin'],
    ['! -under-marker alias', ''],
    ['-under-marker .kee', ''],
    ['-under-marker .keep -prune -o -name [a-g] -path p* -print', 'proj/a proj2/d'],
    ['-entries 13', 'wide'],
    ['-entries +13', 'odd'],
    ['-entries 0 ! -name lost+found', 'hollow other/.keep'],
    ['-entries +12 -prune -o -name w* -print -o -name x -print', ''],
    ["-under proj -printf '%f=%{entries}\\n'", 'proj=2 a= sub=3 b= .keep= deep=1 c='],
  ]);

  test('-top ranks directories by their entries', async () => {
    const [header, ...rows] = (await output(devices, '-top 2 entries', { reportFormat: 'csv' }))
      .toString()
      .trim()
      .split(/\r?\n/);
    expect(header).toMatch(/^path,.*,entries$/);
    expect(rows.map((row) => row.replace(/,.*,/, ' '))).toEqual([
      `odd ${AWKWARD_NAMES.length + 1}`,
      'wide 13',
    ]);
    expect(
      (await output(devices, '-under wide -top 1 entries', { reportFormat: 'table' })).toString(),
    ).toMatch(/ENTRIES.*\n.*\b13 .* wide/s);
  });

  test('any name is taken literally', async () => {
    for (const name of AWKWARD_NAMES)
      expect(await list(devices, ['-under', `odd/${name}`, '-count'])).toEqual(['2']);
  });

  test.each(['pro', 'proj/a', 'alias', 'alias/sub', 'proj/*', '../proj', '/proj'])(
    '-under %s is an error before anything is done',
    async (directory) => {
      const { status, stdout, stderr } = await scan(devices, `-print , -under ${directory} -count`);
      expect({ status, stdout: stdout.toString() }).toEqual({ status: 2, stdout: '' });
      expect(stderr).toContain(`-under ${directory}: `);
    },
  );

  const PLAIN = '# exempt\n\nproj/a\nrun[1]/\n./proj/sub/deep\nwide/w3\n';
  test.each([
    ['plain', PLAIN],
    ['CRLF', PLAIN.replaceAll('\n', '\r\n')],
    ['CR', PLAIN.replaceAll('\n', '\r')],
    ['no last newline', PLAIN.trimEnd()],
    ['a byte order mark', `\ufeff${PLAIN}`],
    ['UTF-16', Buffer.from(`\ufeff${PLAIN}`, 'utf16le')],
    ['blanks and comments', PLAIN.replaceAll('\n', ' \t# until May\n  ')],
    ['repeated lines', PLAIN + PLAIN],
  ])('a list: %s', async (_, content) => {
    const result = await scan(devices, ['-under-from', listFile(content)]);
    expect(result.stderr).toBe('');
    expect(records(result)).toEqual([
      'proj/a',
      'proj/sub/deep',
      'proj/sub/deep/c',
      'run[1]',
      'run[1]/e',
      'wide/w3',
    ]);
  });

  test('blanks belong to a name that has them', async () => {
    expect(
      await list(devices, ['-under-from', listFile('odd/ padded \nodd/not\udcfeutf8/x\n'), '-count']),
    ).toEqual(['3']);
    expect(await list(devices, ['-under-from', listFile('odd/ padded \n'), '-type', 'f'])).toEqual([
      'odd/ padded /x',
    ]);
  });

  test('lines that name nothing are reported', async () => {
    const file = listFile('run1\nrun2\nproj/a/\nalias/a\nalias\n/elsewhere\n');
    const result = await scan(devices, ['-under-from', file]);
    expect(records(result)).toEqual(['alias', 'proj/a', 'run1', 'run1/f']);
    expect(result.status).toBe(0);
    for (const message of [
      ":2: 'run2' names nothing",
      ":3: 'proj/a/' is not a directory",
      ":4: 'alias/a' names nothing",
      ":5: 'alias' is a symbolic link",
      ":6: '/elsewhere' is absolute",
    ])
      expect(result.stderr).toContain(file + message);
  });
});

test('every line of a long list counts', async () => {
  const file = listFile(`proj/a\n${'hollow\n'.repeat(5000)}run1/f\n`);
  expect(await list(ext, ['-under-from', file])).toEqual(['hollow', 'proj/a', 'run1/f']);
});

test('a list that cannot be read is an error', async () => {
  for (const file of [join(scratch(), 'none'), scratch(), listFile('proj\0run1\0')]) {
    const { status, stderr } = await scan(ext, ['-under-from', file]);
    expect(status).toBe(2);
    expect(stderr).toContain(file);
  }
});

test('absolute paths are those of the client mount', async () => {
  const options = { mountinfo: clientMounts({ testfs: '/mnt/testfs' }) };
  expect(await list(lustre.mdts, '-under /mnt/testfs/run1/', options)).toEqual(['run1', 'run1/f']);
  const file = listFile('/mnt/testfs/proj/a\n  /mnt//testfs/hollow\n/mnt/testfs2/run1\n');
  const result = await scan(lustre.mdts, ['-under-from', file], options);
  expect(records(result)).toEqual(['hollow', 'proj/a']);
  expect(result.stderr).toContain("'/mnt/testfs2/run1' is not under /mnt/testfs");
});

test('objects on an OST go by their files', async () => {
  const options = { with: lustre.mdts };
  expect(await list(lustre.osts, '-under proj ! -under-marker .keep', options)).toEqual(['proj/a']);
  expect((await scan(lustre.osts, '-under nothing', options)).status).toBe(2);
});

test('a stripe that was not scanned may hold the marker, and has entries', async () => {
  const fs = makeLustre({ 'wide/': { shards: [0, 1] }, ...many(8, (n) => [`wide/w${n}`, {}]), plain: {} });
  const { lines, undecided } = await partial(fs.mdt, '! -under-marker .keep');
  expect(lines).toEqual(['.', 'plain']);
  expect(undecided).toBeGreaterThan(1);
  expect(await partial(fs.mdt, '-entries +0')).toEqual({ lines: ['.'], undecided: 1 });
});

test('on an MDT, -under reads no directory', async () => {
  expect((await scan(lustre.mdts, '-under proj -count')).summary).toMatchObject({
    matched: 7,
    directoryBlocks: (await scan(lustre.mdts, '-count')).summary.directoryBlocks,
  });
});

test('several file systems are refused', async () => {
  expect((await scan([ext, ext.copy()], '-under proj')).stderr).toContain('one file system');
});
