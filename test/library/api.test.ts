// The library's functions, their errors, and its word on whether an answer is complete.
import { readFileSync } from 'node:fs';
import * as inoq from 'inoq';
import { compile, explain, fnmatch, formatFid, InoqError, parseFid, scan } from 'inoq';
import { describe, expect, test } from 'vitest';
import * as s from '../support/index.js';
import { cli } from '../support/run.js';
import { collect, node, untilError } from './helpers.js';

const image = s.makeExt({ 'a.h5': { uid: 5 }, 'b c.h5': {}, other: {} });
const paths = async (options) => (await collect(scan(image.path, options))).map(({ path }) => path).sort();
const error = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });

test('the public surface is the promised one', () => {
  expect(Object.keys(inoq).sort().join(' ')).toBe(
    'InoqError compile explain fnmatch formatFid fromBytes parseFid scan toBytes toJson verify',
  );
});

describe('compile and explain', () => {
  test('agree with the command', async () => {
    const words = ['-name', '*.h5', '-uid', '5'];
    const [saved, shown] = await Promise.all([
      cli(['explain', '--output=-', ...words]),
      cli(['explain', '--json', ...words]),
    ]);
    expect(Buffer.from(compile(words).save())).toEqual(saved.stdout);
    expect(explain("-name '*.h5' # data\n-uid 5")).toEqual(JSON.parse(shown.stdout.toString()));
    expect(await paths({ where: saved.stdout })).toEqual(['a.h5']);
  });

  test('a plan serves many scans, each with its own attributes', async () => {
    const plan = compile('-name "* *"');
    expect(await paths({ where: plan })).toEqual(['b c.h5']);
    expect(await collect(scan(image.path, { where: plan, attrs: ['uid'] }))).toEqual([{ uid: 0 }]);
  });

  test('take options, and give warnings', () => {
    expect(explain('-name x -uid 1', { optimize: false }).optimized).toMatch(/^-name x/);
    expect(explain('-name x -uid 1').optimized).toMatch(/^-uid 1/);
    expect(compile('-path /a').warnings).toEqual([expect.stringContaining('~~')]);
  });
});

describe('errors', () => {
  test.each([
    [() => compile('-nmae x'), 'expression', '-name'],
    [() => explain(['-size', '1Q']), 'expression', '~~'],
    [() => compile(5), 'usage', 'the expression must be'],
    [() => compile('-true', { dialect: 'gnu' }), 'usage', '"inoq", "lipe" or "lfs"'],
    [() => scan(), 'usage', 'the devices must be'],
    [() => scan('a\0b'), 'usage', 'the devices must be'],
    [() => scan('x', '-type f'), 'usage', 'the options must be an object'],
    [() => scan('x', compile('-true')), 'usage', 'the options must be an object'],
    [() => scan('x', { dryrun: true }), 'usage', 'did you mean dryRun?'],
    [() => scan('x', { threads: 0 }), 'usage', 'threads must be'],
    [() => scan('x', { now: Date.now() }), 'usage', 'epoch times are in seconds'],
    [() => scan('x', { where: null }), 'usage', 'where must be'],
    [() => scan('x', { attrs: 'uid' }), 'usage', 'attrs must be'],
    [() => scan('x', { attrs: ['szie'] }), 'expression', 'size'],
    [() => scan('x', { attrs: ['szie'], where: compile('-true') }), 'expression', 'size'],
    [() => scan('x', { where: compile('-true').save().subarray(0, 30) }), 'plan', 'damaged'],
    [() => parseFid('[0x1:0x2]'), 'usage', 'is not a FID'],
    [() => formatFid(2n ** 64n, 1), 'usage', '64 bits'],
    [() => formatFid(1, -1), 'usage', '32 bits'],
    [() => fnmatch('*', undefined), 'usage', 'the text must be'],
  ])('%s', (call, code, text) => {
    expect(call).toThrow(InoqError);
    expect(call).toThrow(error(code, text));
  });

  test.each([
    [[], {}, 'usage', 'no device'],
    [`${image.path}.missing`, {}, 'device', 'missing'],
    [image.path, { attrs: ['absolute_paths'] }, 'mount', 'absolute_paths needs'],
    [image.path, { where: ['-fprint', image.path] }, 'output', 'refusing to write'],
  ])('from the loop: %j %j', async (devices, options, code, text) => {
    await expect(collect(scan(devices, options))).rejects.toThrow(error(code, text));
  });

  test('a second loop is refused, since it would seem to find nothing', async () => {
    const files = scan(image.path);
    await collect(files);
    await expect(collect(files)).rejects.toThrow(error('usage', 'only once'));
  });
});

describe('an incomplete answer', () => {
  const { mdt } = s.makeLustre({ known: { size: 10 }, unknown: { size: 10, som: 'none' } });

  test.each([[{ where: '-type f -size +0' }], [{ where: '-type f', attrs: ['path', 'size'] }]])(
    'throws after the last record: %j',
    async (options) => {
      const files = scan(mdt.path, options);
      const { items, error: thrown } = await untilError(files);
      expect(items).toMatchObject([{ path: 'known' }]);
      expect(thrown).toEqual(error('incomplete', '1 file undecided: the size is not known'));
      expect(files.summary).toMatchObject({ complete: false, undecided: 1 });
    },
  );

  test('can be allowed, and is still called so', async () => {
    const messages = [];
    const onMessage = (message) => messages.push(message);
    const files = scan(mdt.path, { where: '-type f -size +0', allowUnknown: true, onMessage });
    expect(await collect(files)).toHaveLength(1);
    expect(files.summary.complete).toBe(false);
    expect(messages).toEqual([expect.stringMatching(/^warning: 1 file undecided/)]);
  });

  test('is not caused by an optional attribute', async () => {
    const files = scan(mdt.path, { where: '-type f', attrs: ['[size]'] });
    expect(files.summary).toBeUndefined();
    expect(new Set(await collect(files))).toEqual(new Set([{ size: 10n }, {}]));
    expect(files.summary).toMatchObject({ complete: true, undecided: 0 });
  });

  test('names the damage, even with allowUnknown', async () => {
    const damaged = image.copy();
    damaged.patchInode('other', (inode) => (inode[2] ^= 1), { keepChecksum: true });
    const files = scan(damaged.path, { where: '-type f', allowUnknown: true });
    const { items, error: thrown } = await untilError(files);
    expect(items).toHaveLength(2);
    expect(thrown).toEqual(error('incomplete', `inode ${image.ino('other')}`));
    expect(files.summary).toMatchObject({ complete: false, damaged: 1 });
  });

  test('follows a failed write', async () => {
    const { error: thrown } = await untilError(scan(image.path, { where: '-fprint /dev/full' }));
    expect(thrown).toEqual(error('incomplete', '/dev/full'));
  });
});

describe('actions in the expression', () => {
  test('run beside the records', async () => {
    const file = `${s.scratch()}/list`;
    const output = [];
    const where = `-uid 5 -printf '%U\\n' -fprint ${file} -count`;
    expect(await paths({ where, onOutput: (data) => void output.push(data) })).toEqual(['a.h5']);
    expect(Buffer.concat(output).toString()).toBe('5\n1\n');
    expect(readFileSync(file, 'utf8')).toBe('a.h5\n');
  });

  test('-limit gives a complete answer', async () => {
    expect(await paths({ where: '-type f -limit 2' })).toHaveLength(2);
  });

  test('what a callback throws comes out of the loop', async () => {
    const thrown = new Error('mine');
    await expect(paths({ where: '-print', onOutput: () => Promise.reject(thrown) })).rejects.toBe(thrown);
  });

  test('by default they print on standard output, and warnings are process warnings', async () => {
    const result = await node(
      `import { scan } from 'inoq';
       for await (const file of scan(process.argv[1], { where: '( -path /x -o -uid 5 ) -print' }));`,
      [image.path],
    );
    expect([result.stdout.toString(), result.status]).toEqual(['a.h5\n', 0]);
    expect(result.stderr).toContain('InoqWarning');
  });
});

test('paths that are only FIDs come with a warning', async () => {
  const { osts } = s.makeLustre({ f: {} }, { osts: 1 });
  const source = `import { scan } from 'inoq'; for await (const { path } of scan(process.argv[1])) console.log(path);`;
  const result = await node(source, [osts[0].path]);
  expect(s.records(result)).toEqual([expect.stringMatching(/^\.lustre\/fid\//)]);
  expect([result.stderr, result.status]).toEqual([expect.stringContaining('InoqWarning: 1 path'), 0]);
});

test('FIDs go to parts and back', () => {
  const fid = { seq: 2n ** 64n - 1n, oid: 2 ** 32 - 1, ver: 3 };
  expect(formatFid(fid.seq, fid.oid, fid.ver)).toBe('[0xffffffffffffffff:0xffffffff:0x3]');
  expect(parseFid('[0xffffffffffffffff:0xffffffff:0x3]')).toEqual(fid);
  expect(parseFid('0x200000401:0x1A:0x0')).toEqual({ seq: 0x200000401n, oid: 26, ver: 0 });
  expect(formatFid(0x200000401, 26)).toBe('[0x200000401:0x1a:0x0]');
});

test.each([
  ['*.h5', 'a/b.h5', undefined, true],
  ['*.h5', 'a/b.h5', { pathname: true }, false],
  ['*', '.hidden', { period: true }, false],
  ['[[:digit:]]X', '1x', {}, false],
  ['[[:digit:]]X', '1x', { ignoreCase: true }, true],
  ['\\*', '*', {}, true],
  ['\\*', '\\x', { noEscape: true }, true],
  ['a\udcfe*', 'a\udcfeb', {}, true],
  ['a\udcfe*', 'a\udcffb', {}, false],
])('fnmatch(%j, %j, %j)', (pattern, text, options, expected) => {
  expect(fnmatch(pattern, text, options)).toBe(expected);
});
