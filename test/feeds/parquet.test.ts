// What a Parquet file holds, as DuckDB reads it.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fromBytes, JSON_ATTRIBUTES } from '../../compiler/index.js';
import { loadAddon } from '../../runtime/addon/load.js';
import { columnsFor } from '../../runtime/parquet/schema.js';
import { pick, rows } from '../reports/helpers.js';
import { type Devices, type Options, output, scan } from '../scan/harness.js';
import * as s from '../support/index.js';
import { cli, ROOT } from '../support/run.js';
import { column, metadataOf, query } from './duckdb.js';

const NAMES = [...s.AWKWARD_NAMES, 'twin\udcfe', 'twin\udcff', 'twin\ufffd'];
const fs = s.makeLustre(
  {
    ...s.many(NAMES.length, (n) => [`names/${NAMES[n]}`, { size: n, uid: 70_000 + (n % 3) }]),
    'striped/': { shards: [0, 1] },
    'striped/huge': {
      size: 1,
      som: { state: 'lazy', size: 2 ** 53 - 1 },
      uid: 2 ** 32 - 2,
      layout: { osts: [1, 0], pool: 'fl\udce4sh' },
    },
    'striped/unsized': { size: 5, som: 'none', uid: 70_000 },
    mirrored: {
      hsm: s.HSM.exists | s.HSM.archived,
      layout: {
        mirrors: [
          [
            { end: s.MiB, pool: 'flash' },
            { init: false, extension: s.GiB },
          ],
          [{ osts: [1], pool: 'disk', flags: s.COMPONENT.stale }],
        ],
      },
      xattrs: { 'user.plain': 'text', 'user.\udcff': Buffer.of(0, 0xff), 'user.empty': '' },
    },
    'other\udc80': { linkTo: 'mirrored' },
    link: { target: 'to\udcfe' },
    bare: { layout: null },
  },
  { osts: 2 },
);

/** Writes the file of a scan that must be complete. */
async function parquet(devices: Devices, tests: string, attributes: string, options?: Options) {
  const file = join(s.scratch(), 'files.parquet');
  await output(devices, `${tests} -fparquet ${file} ${attributes}`, options);
  return file;
}

type Value = Record<string, unknown>;
const isObject = (value: unknown): value is Value => value?.constructor === Object;

/** With exact names in place of readable ones, numbers as doubles, and no member that is null. */
function exactly(value: unknown, suffix: string, decode: (exact: never) => Uint8Array): unknown {
  if (Array.isArray(value)) return value.map((item) => exactly(item, suffix, decode));
  if (value instanceof Date) return Math.floor(value.getTime() / 1000);
  if (value instanceof Uint8Array) return fromBytes(value);
  if (!isObject(value)) return typeof value === 'bigint' ? Number(value) : value;
  const members = Object.entries(value).filter(([key, member]) => member !== null && !key.endsWith(suffix));
  return Object.fromEntries(
    members.map(([key, member]) => {
      const twin = value[key + suffix] as never;
      const exact = twin && (Array.isArray(twin) ? (twin as never[]).map(decode) : decode(twin));
      const name = value[`${key}_name${suffix}`] as never;
      return [name ? fromBytes(decode(name)) : key, exactly(exact ?? member, suffix, decode)];
    }),
  );
}

async function expectAsJson(devices: Devices, options?: Options, attributes = '[all],user,group') {
  const file = await parquet(devices, '', attributes, { sorted: true, ...options });
  const json = String(await output(devices, `-print-json ${attributes}`, { sorted: true, ...options }));
  const expected = json
    .split('\n')
    .slice(0, -1)
    .map((line) => exactly(JSON.parse(line), '_base64', (text) => Buffer.from(text, 'base64')));
  const found = (await query(`FROM '${file}'`)).map((row) => {
    const { xattrs, ...rest } = exactly(row, '_bytes', (bytes) => bytes) as Value;
    const pairs = (xattrs as Value[] | undefined)?.map(({ name, value }) => [name, value]);
    return { ...rest, ...(pairs && { xattrs: Object.fromEntries(pairs) }) };
  });
  expect(found.length).toBeGreaterThan(5);
  expect(found).toEqual(expected);
}

describe('every attribute has the value that it has in JSON', () => {
  test('on MDTs', () => expectAsJson(fs.mdts));
  test('with internal inodes', () => expectAsJson(fs.mdts, { allInodes: true }));
  test('on OSTs', () => expectAsJson(fs.osts, { with: fs.mdts }));
  s.requires('real-images').test('on a real file system', () => expectAsJson(s.realLab().mdts));
  // Such rows are drafted while their files wait for their directories.
  test.each(['path', 'path,file_fid,[size]', 'uid,[size],path,mtime', 'ino,type,user,path'])(
    'in %s',
    (attributes) => expectAsJson(fs.mdts, { sorted: false, threads: 1 }, attributes),
  );
});

test('every attribute has columns', () => {
  for (const { name } of JSON_ATTRIBUTES) expect(columnsFor([name])[0]?.name).toBe(name);
});

test('the types', async () => {
  const file = await parquet(fs.mdts, '', 'uid,size,mtime,path,pools,links');
  expect(await column(`SELECT column_name || ' ' || column_type FROM (DESCRIBE FROM '${file}')`)).toEqual([
    'uid UINTEGER',
    'size UBIGINT',
    'mtime TIMESTAMP WITH TIME ZONE',
    'path VARCHAR',
    'path_bytes BLOB',
    'pools VARCHAR[]',
    'pools_bytes BLOB[]',
    'links STRUCT(parent_fid VARCHAR, "name" VARCHAR, name_bytes BLOB)[]',
  ]);
});

test('numbers are not delta-encoded, which fastparquet misreads', async () => {
  const file = await parquet(fs.mdts, '', 'ino,uid,size,mtime');
  const encodings = await column(`SELECT encodings FROM parquet_metadata('${file}')`);
  expect(encodings).toEqual(Array(4).fill('PLAIN, RLE'));
});

test('numbers are exact to 64 bits, and unknown values are null', async () => {
  const file = await parquet(fs.mdts, '-type f', 'path,size,pools,hsm,lov');
  const fields = 'size, pools, hsm IS NULL AS plain, lov.components[1]."end" AS "end"';
  const where = (name: string) => query(`SELECT ${fields} FROM '${file}' WHERE path LIKE '%${name}'`);
  expect(await where('huge')).toEqual([
    { size: 2n ** 53n - 1n, pools: ['fl\ufffdsh'], plain: true, end: 2n ** 64n - 1n },
  ]);
  expect(await where('unsized')).toMatchObject([{ size: null, pools: [] }]);
  expect(await where('bare')).toMatchObject([{ size: 0n, pools: [], end: null }]);
});

test('only a name that is not UTF-8 has its bytes beside it', async () => {
  const file = await parquet(fs.mdts, "-path 'names/*'", 'path');
  const exact = await column(`SELECT coalesce(path_bytes, encode(path)) FROM '${file}'`);
  expect(exact.map((bytes) => fromBytes(bytes as Uint8Array)).sort()).toEqual(
    NAMES.map((name) => `names/${name}`).sort(),
  );
  expect(await column(`SELECT count(path_bytes) FROM '${file}' WHERE path LIKE 'names/twin_'`)).toEqual([2n]);
});

test('times cover the range of ext4, to the microsecond', async () => {
  const times = [-(2n ** 31n) * 10n ** 9n, -1n, 0n, 1_700_000_000_123_456_789n, 15_032_385_535_999_999_999n];
  const image = s.makeExt(s.many(times.length, (n) => [`f${n}`, { mtime: times[n] }]));
  const file = await parquet(image, '-type f', 'mtime', { sorted: true });
  expect(await column(`SELECT epoch_us(mtime) FROM '${file}'`)).toEqual([
    -(2n ** 31n) * 10n ** 6n,
    -1n,
    0n,
    1_700_000_000_123_456n,
    15_032_385_535_999_999n,
  ]);
  const old = await parquet(s.makeExt({ f: {} }, s.SHAPES['128-byte inodes']), '-type f', 'crtime');
  expect(await column(`FROM '${old}'`)).toEqual([null]);
});

describe('the totals are those of -summarize', () => {
  async function expectTotals(devices: s.Image[], options: Options = {}): Promise<void> {
    const file = await parquet(devices, '', 'uid,type,size,blocks', options);
    const figures =
      'count(*) c, coalesce(sum(size), 0) s, coalesce(sum(blocks), 0) b, count(*) - count(size) u';
    const sums = await query(`SELECT uid, type, ${figures} FROM '${file}' GROUP BY ALL`);
    const report = await output(devices, '-summarize uid,type', { ...options, reportFormat: 'csv' });
    expect(sums.map((row) => Object.values(row).join()).sort()).toEqual(
      String(report).split('\r\n').slice(1, -1).sort(),
    );
  }

  test('with unknown sizes', async () => {
    const paths = fs.mdts.map(({ path }) => path);
    expect(pick(await rows(paths, '-type f -summarize type'), 'unknown_size')).toEqual([[1]]);
    await expectTotals(fs.mdts);
  });
  test('with the OSTs joined', () => expectTotals(fs.mdts, { with: fs.osts }));
});

describe('many row groups', () => {
  const COUNT = 1500;
  const value = (n: number): string => `${n}`.padEnd(3000, 'abcdefg'[n % 7]);
  const image = s.makeExt(s.many(COUNT, (n) => [`f${n}`, { uid: n, xattrs: { 'user.a': value(n) } }]));

  test.each([{ threads: 1 }, { threads: 4 }, { threads: 3, sorted: true }])('%o', async (options) => {
    const file = await parquet(image, '-type f', 'uid,path,xattrs', options);
    const [groups] = await column(`SELECT num_row_groups FROM parquet_file_metadata('${file}')`);
    expect(groups).toBeGreaterThan(2n);
    const found = await query(`SELECT path, uid, decode(xattrs[1].value) AS text FROM '${file}'`);
    const byPath = (a: Value, b: Value): number => (String(a.path) < String(b.path) ? -1 : 1);
    const expected = Array.from({ length: COUNT }, (_, n) => ({ path: `f${n}`, uid: n, text: value(n) }));
    expect(options.sorted ? found : found.sort(byPath)).toEqual(expected.sort(byPath));
    // A reader skips groups by their statistics.
    expect(await column(`SELECT uid FROM '${file}' WHERE path = 'f777' AND uid >= 777`)).toEqual([777]);
  });

  test('under --memory', async () => {
    const file = join(s.scratch(), 'files.parquet');
    const run = (memory: string) => cli(['find', `--memory=${memory}`, image.path, '-fparquet', file, 'all']);
    expect(await run('128M')).toMatchObject({ status: 2, stderr: expect.stringContaining('at least 256M') });
    expect(await run('256M')).toMatchObject({ status: 0, stderr: '' });
    expect(await column(`SELECT count(*) FROM '${file}' WHERE type = 'f'`)).toEqual([BigInt(COUNT)]);
  });
});

test('no rows make a file that has its columns', async () => {
  const file = await parquet(fs.mdts, '-uid 9', 'all');
  expect(await column(`SELECT count(lov.components) FROM '${file}'`)).toEqual([0n]);
  expect(await metadataOf(file)).toMatchObject({ complete: 'true' });
});

test('one scan fills several files, and two actions one file', async () => {
  const [both, links] = [join(s.scratch(), 'a.parquet'), join(s.scratch(), 'b.parquet')];
  await output(
    fs.mdts,
    `-name bare -fparquet ${both} path -o -type l -fparquet ${both} path -fparquet ${links} type`,
  );
  expect(await column(`SELECT path FROM '${both}' ORDER BY 1`)).toEqual(['bare', 'link']);
  expect(await query(`FROM '${links}'`)).toEqual([{ type: 'l' }]);
});

describe('the metadata', () => {
  const file = join(s.scratch(), 'files.parquet');

  test('says what was scanned, and when', async () => {
    const before = Date.now();
    await output(fs.mdts, ['-name', 'a *', '-fparquet', file, 'path'], { with: fs.osts });
    const { time = '', ...rest } = await metadataOf(file);
    expect(rest).toMatchObject({
      targets: '["testfs-MDT0000","testfs-MDT0001"]',
      expression: `-name 'a *' -fparquet ${file} path`,
      complete: 'true',
      gaps: '[]',
    });
    expect(Date.parse(time)).toBeGreaterThanOrEqual(before);
    expect(Date.parse(time)).toBeLessThanOrEqual(Date.now());
  });

  test.each([
    ['-size +1', {}, 1, '1 file undecided'],
    ['-size +1', { allowUnknown: true }, 0, '1 file undecided'],
    ['-limit 2', {}, 0, '-limit or -quit ended the scan'],
    ['-type f -oldest-until 1P', {}, 1, '-oldest-until: it cannot add up 1 old file of unknown size'],
  ])('says that %s %o is incomplete', async (tests, options, status, gap) => {
    const result = await scan(fs.mdts, `${tests} -fparquet ${file} path`, options);
    expect(result.status, result.stderr).toBe(status);
    expect(await metadataOf(file)).toMatchObject({ complete: 'false', gaps: expect.stringContaining(gap) });
    expect(await column(`FROM '${file}'`)).not.toHaveLength(0);
  });

  test('says that damage was skipped', async () => {
    const image = s.makeExt({ good: {}, bad: {} });
    image.patchInode('bad', (inode) => inode.writeUInt16LE(7, 2), { keepChecksum: true });
    expect((await scan(image, `-fparquet ${file} uid`)).status).toBe(1);
    expect(await metadataOf(file)).toMatchObject({
      complete: 'false',
      gaps: expect.stringMatching(/damaged/),
    });
  });
});

describe('other ways in', () => {
  const image = s.makeExt({ a: { size: 3 }, b: { size: 4 } });

  test('a saved plan, to a pipe', async () => {
    const cwd = s.scratch();
    const words = ['-type', 'f', '-fparquet', '/dev/stdout', 'size'];
    const explained = await cli(['explain', '--output=p.plan', ...words], { cwd });
    expect(explained.status, explained.stderr).toBe(0);
    const { stdout, stderr, status } = await cli(['scan', '--plan=p.plan', image.path], { cwd });
    expect([status, stderr]).toEqual([0, '']);
    const file = join(cwd, 'piped.parquet');
    writeFileSync(file, stdout);
    expect(await column(`SELECT sum(size) FROM '${file}'`)).toEqual([7n]);
    expect(await metadataOf(file)).toMatchObject({ expression: words.join(' '), targets: `["${image}"]` });
  });

  test('the library', async () => {
    const file = join(s.scratch(), 'files.parquet');
    const code = `import { scan } from '${ROOT}/dist/index.js';
      for await (const { path } of scan('${image}', { where: '-type f -fparquet ${file} size', sorted: true }))
        console.log(path);`;
    expect(String(s.tool(process.execPath, ['--input-type=module', '-e', code]).stdout)).toBe('a\nb\n');
    expect(await column(`FROM '${file}'`)).toEqual([3n, 4n]);
  });
});

test('rows that do not fit their columns are an error', () => {
  const leaf = { name: 'n', kind: 0, isTwin: false, children: [] };
  const toColumns = (row: string) => {
    let body = Buffer.alloc(0);
    const shape = { ...leaf, kind: 5, children: [leaf] };
    loadAddon().toColumns(shape, [[Buffer.from(row, 'latin1')]], ({ size }) => (body = Buffer.alloc(size)));
    return body;
  };
  const row = '{#\x07\0\0\0\0\0\0\0}';
  expect(toColumns(row + row)).toEqual(Buffer.from('0700000007000000', 'hex'));
  const cuts = Array.from({ length: row.length - 1 }, (_, at) => row.slice(0, at + 1));
  for (const bad of [...cuts, '{--}', '{"\0\0\0\0}', '{#\0\0\0\0\x01\0\0\0}', '{:\x01x-}'])
    expect(() => toColumns(bad), JSON.stringify(bad)).toThrow('does not fit');
});

test('the notices name what the encoder is made of', () => {
  const notices = readFileSync(join(ROOT, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
  for (const name of ['parquet-wasm', 'apache-arrow', 'flatbuffers', 'hyparquet-writer', 'zstd-sys'])
    expect(notices).toContain(name);
});
