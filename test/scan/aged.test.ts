// An MDT whose files come before their ancestors in the table, so that they have to wait for their paths.
import { describe, expect, test } from 'vitest';
import * as s from '../support/index.js';
import { cli } from '../support/run.js';
import { list, scan, table, wordsOf } from './harness.js';

const DIRECTORIES = 60;
const FILES = 3000;
const TOPS = 4;

// Each directory is a child of a later one, and the last few are at the top.
const fidOf = (directory: number): string => s.fid(0x200000600, directory + 1);
const isTop = (directory: number): boolean => directory >= DIRECTORIES - TOPS;
const pathOf = (directory: number): string =>
  isTop(directory) ? `d${directory}` : `${pathOf(directory + TOPS)}/d${directory}`;
const linkTo = (parent: string, name: string) => ({ 'trusted.link': s.encodeLink([{ parent, name }]) });

const WIDE = { count: 40 };
const files = Array.from({ length: FILES }, (_, n) => ({
  n,
  path: `${pathOf((n * 7) % DIRECTORIES)}/f${n}`,
  spec: {
    uid: 100 + (n % 5),
    size: n % 3 === 0 ? 2 ** 48 + n : n,
    mtime: n % 11 === 0 ? -n : 1_600_000_000 + n,
    layout: n % 10 === 0 ? WIDE : {},
    xattrs: linkTo(fidOf((n * 7) % DIRECTORIES), `f${n}`),
  },
}));
const fs = s.makeLustre(
  {
    ...Object.fromEntries(files.map(({ n, spec }) => [`f${n}`, spec])),
    ...s.many(DIRECTORIES, (n) => [
      `d${n}/`,
      { fid: fidOf(n), xattrs: linkTo(isTop(n) ? s.ROOT_FID : fidOf(n + TOPS), `d${n}`) },
    ]),
  },
  { mdtShape: { blocksPerGroup: 4096 } },
);
const pathsWhere = (holds: (file: (typeof files)[number]) => boolean): string[] =>
  files.filter(holds).map(({ path }) => path);
const summaryOf = async (expression: string) => (await scan(fs.mdt, expression)).summary;

const FORMAT = String.raw`-type f -printf '%p|%U|%s|%Ts|%{fid}|%n|%y\n'`;
const FORMATTED = files.map(
  ({ n, path, spec }) => `${path}|${spec.uid}|${spec.size}|${spec.mtime}|${fs.fid(`f${n}`)}|1|f`,
);

describe.each([1, 3])('on %i threads', (threads) => {
  table(
    fs.mdt,
    [
      [FORMAT, FORMATTED],
      ["-type f -path 'd57/*'", pathsWhere(({ path }) => path.startsWith('d57/'))],
      ["-type f ! -path 'd57/d53/*'", pathsWhere(({ path }) => !path.startsWith('d57/d53/'))],
      ["-type f -regex 'd5[67]/d53/.*1'", pathsWhere(({ path }) => /^d57\/d53\/.*1$/.test(path))],
      ['-type f -mindepth 3 -maxdepth 4', pathsWhere(({ path }) => [3, 4].includes(path.split('/').length))],
      ['-stripe-count 40', pathsWhere(({ spec }) => spec.layout === WIDE)],
      [
        String.raw`-type f -path 'd56/*' -printf '%p:%{stripe-count}\n'`,
        files
          .filter(({ path }) => path.startsWith('d56/'))
          .map(({ path, spec }) => `${path}:${spec.layout === WIDE ? 40 : 1}`),
      ],
    ],
    { threads },
  );
});

test.each([1, 2, 5])('-summarize dir:%i counts each file under its ancestor', async (depth) => {
  const expected = new Map<string, number>();
  for (const { path } of files) {
    const key = path.split('/').slice(0, -1).slice(0, depth).join('/');
    expected.set(key, (expected.get(key) ?? 0) + 1);
  }
  const rows = await list(fs.mdt, `-type f -summarize dir:${depth}`, { reportFormat: 'csv' });
  const counted = rows.map((row) => row.split(',').slice(0, 2).join());
  expect(counted).toEqual(expect.arrayContaining([...expected].map((entry) => entry.join())));
});

describe('files that come before an unusual directory', () => {
  const [quoted, remote, vault, hidden] = [1, 2, 3, 4].map((n) => s.fid(0x200000700, n)) as [
    string,
    string,
    string,
    string,
  ];
  const offDevice = s.fid(0x240000400, 1);
  const odd = s.makeLustre({
    a: { size: 1, xattrs: linkTo(quoted, 'a') },
    b: { size: 2, som: 'none', xattrs: linkTo(remote, 'b"') },
    c: { size: 4, xattrs: linkTo(vault, 'c') },
    d: { size: 8, xattrs: linkTo(hidden, 'd') },
    e: { size: 16, xattrs: linkTo(quoted, 'e'.repeat(255)) },
    'w/': { fid: quoted, xattrs: linkTo(s.ROOT_FID, 'say "é"') },
    'x/': { fid: remote, xattrs: linkTo(offDevice, 'sub') },
    'y/': { fid: vault, incompat: s.LMA_INCOMPAT.encrypt, flags: 0x800 },
    'z/': { fid: hidden, xattrs: linkTo(s.fid(0x200000002, 3), 'MDT0000') },
  });

  test('have their paths, or say that they lack them', async () => {
    const result = await scan(odd.mdt, '-type f -print-json uid,path', { threads: 1 });
    expect(
      s
        .records(result)
        .map((line) => JSON.parse(line).path)
        .sort(),
    ).toEqual(
      [
        `.lustre/fid/${odd.fid('c')}`,
        `.lustre/fid/${offDevice}/sub/b"`,
        'say "é"/a',
        `say "é"/${'e'.repeat(255)}`,
      ].sort(),
    );
    expect(result.summary).toMatchObject({ matched: 4, fidPaths: 2 });
  });

  // With --stats, the whole action runs once the path is known.
  test.each([
    '-print',
    '-print-json size,path,file_fid',
    String.raw`-printf '%5s|%P|%-4U|%p\n'`,
    String.raw`-printf '%h|%40p\n'`,
    '-name a -print -o -print-file-fid',
    '-summarize dir:1',
    '-summarize dir:2,type,size-range',
    '-summarize dir:0,extension',
  ])('%s gives the same with and without short cuts', async (expression) => {
    const outcome = async (stats: boolean) => {
      const result = await scan(odd.mdt, expression, { threads: 1, stats });
      const { matched, undecided, fidPaths, causes } = result.summary;
      return { lines: s.records(result), status: result.status, matched, undecided, fidPaths, causes };
    };
    const expected = await outcome(true);
    expect(expected.lines.length).toBeGreaterThan(1);
    expect(await outcome(false)).toEqual(expected);
  });
});

describe('the work', () => {
  test.each(['-print', "-path 'd57/*' -print-file-fid", '-summarize dir:1', '-print-json path,file_fid,uid'])(
    '%s reads the table once',
    async (expression) => {
      const { bytesRead } = await summaryOf('-print-file-fid');
      expect((await summaryOf(expression)).bytesRead).toBeLessThan(1.1 * bytesRead);
    },
  );

  test('a file that waits for its path has its xattr block read at most twice', async () => {
    // Enough of them that their blocks are read while the table still is.
    const bulky = { ...linkTo(fidOf(0), 'f'), 'user.a': 'a'.repeat(500), 'user.b': 'b'.repeat(2000) };
    const { mdt } = s.makeLustre({
      ...s.many(4000, (n) => [`f${n}`, { xattrs: bulky }]),
      'z/': { fid: fidOf(0), xattrs: linkTo(s.ROOT_FID, 'z') },
    });
    const bytesFor = async (attributes: string) => {
      const options = { threads: 1, signal: AbortSignal.timeout(60_000) };
      return (await scan(mdt, `-type f -fprint-json /dev/null ${attributes}`, options)).summary.bytesRead;
    };
    const [table, blocks] = [await bytesFor('uid'), await bytesFor('xattrs')];
    expect((await bytesFor('xattrs,path')) - table).toBeLessThanOrEqual(2.2 * (blocks - table));
  });

  test('xattr blocks are read together', async () => {
    const [without, withBlocks] = [
      await summaryOf('-print-file-fid'),
      await summaryOf('-ost 5 -print-file-fid'),
    ];
    expect(withBlocks.bytesRead - without.bytesRead).toBeGreaterThanOrEqual((FILES / 10) * 4 * s.KiB);
    expect(withBlocks.reads - without.reads).toBeLessThan(FILES / 100);
  });
});

describe('--memory', () => {
  const run = (memory: string, words: string, env = {}, more: string[] = []) =>
    cli(['find', `--memory=${memory}`, '--debug-scan', ...more, fs.mdt.path, ...wordsOf(words)], { env });
  const bytesRead = ({ stderr }: { stderr: string }): number => Number(/"bytesRead":(\d+)/.exec(stderr)?.[1]);

  /** So little that no waiting file stays in memory. */
  async function least(more: string[] = []): Promise<string> {
    const { status, stderr } = await run('1M', FORMAT, {}, more);
    expect({ status, stderr }).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--memory is too small'),
    });
    return `${Number(/at least (\d+)M/.exec(stderr)?.[1]) + 1}M`;
  }

  test('files wait in TMPDIR, and without room there they are read again', async () => {
    const memory = await least();
    const spilled = await run(memory, FORMAT, { TMPDIR: s.scratch() });
    const reread = await run(memory, FORMAT, { TMPDIR: '/nonexistent' });
    for (const result of [spilled, reread]) {
      expect(result.status, result.stderr).toBe(0);
      expect(s.records(result)).toEqual(FORMATTED.toSorted());
    }
    expect(bytesRead(reread) - bytesRead(spilled)).toBeGreaterThan(FILES * s.KiB * 0.9);
  });

  test('the map and the joined objects move to TMPDIR, or the scan says that there is no room', async () => {
    const joined = s.makeLustre(
      s.many(50, (n) => [`a/b${n % 5}/f${n}`, { size: n + 1, som: 'none' }]),
      { osts: 1 },
    );
    const words = [`--with=${joined.osts[0]?.path}`, joined.mdt.path, '-type', 'f', '-printf', '%p %s\\n'];
    // With the options that the least was found with, since they take memory too.
    const options = [`--memory=${await least()}`, '--debug-scan'];
    const result = await cli(['find', ...options, ...words], { env: { TMPDIR: s.scratch() } });
    expect(s.records(result), result.stderr).toEqual(
      Array.from({ length: 50 }, (_, n) => `a/b${n % 5}/f${n} ${n + 1}`).sort(),
    );
    const cramped = await cli(['find', ...options, ...words], { env: { TMPDIR: '/nonexistent' } });
    expect(cramped).toMatchObject({ status: 1, stderr: expect.stringContaining('/nonexistent has no room') });
  });

  test.each(['', '0', 'lots', '-1G'])('"%s" is refused', async (size) => {
    expect(await run(size, '-print')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--memory'),
    });
  });
});
