// Journals that debugfs wrote, in each form that the format allows, and damaged.
import { closeSync, openSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { scan as scanWithLibrary } from '../../runtime/index.js';
import { expectRefusal } from '../cli/refusal.js';
import { list, type Options, scan } from '../scan/harness.js';
import {
  Image,
  KiB,
  makeExt,
  makeLustre,
  many,
  MiB,
  records,
  requires,
  scratch,
  type Shape,
  SHAPES,
  tool,
} from '../support/index.js';
import { cli, finished, startCli } from '../support/run.js';
import {
  crashed,
  crashedBefore,
  EVERYTHING,
  history,
  JOURNAL_MAGIC,
  Log,
  logging,
  recoveredByE2fsck,
} from './journal-images.js';
import { damaged, flip } from './outcomes.js';

const TREE = { 'old/file': { size: 5 }, 'old/gone': {}, 'old/link': { target: 'x'.repeat(100) } };
const FIRST = [
  'mkdir first',
  'write /dev/null first/file',
  'rm old/gone',
  `ea_set old/file user.wide ${'v'.repeat(600)}`,
];
const SECOND = ['mkdir second', 'symlink second/link target', 'sif old/file uid 77'];
const THIRD = ['mkdir third', 'sif first/file size 4444'];
const WORDS = [...EVERYTHING, '-xattr', 'user.wide', '-printf', '%p is wide\n'];

const blank = ({ features, ...shape }: Shape = {}): Image =>
  makeExt(TREE, {
    blockSize: KiB,
    bytes: 4 * MiB,
    ...shape,
    features: ['has_journal', features ?? []].flat().join(),
  });

const statesOf = (shape?: Shape): Image[] => history(blank(shape), FIRST, SECOND, THIRD);
const summed = statesOf();
const unsummed = statesOf({ features: '^metadata_csum' });
const answerOf = (states: readonly Image[], index: number): Promise<string[]> =>
  list(states.at(index) ?? [], WORDS);

async function replayed(image: Image, transactions: number, options?: Options): Promise<string[]> {
  const result = await scan(image, WORDS, options);
  expect(result.stderr).toMatch(
    new RegExp(`^inoq: warning: .* replayed ${transactions} transactions? .*\n$`),
  );
  expect(result).toMatchObject({ status: 0, summary: { replayedTransactions: transactions } });
  return records(result);
}

afterEach(() => vi.unstubAllEnvs());

describe('committed transactions are replayed', () => {
  test.each<[string, Shape, string, number]>([
    ['no checksums', { features: '^metadata_csum,^64bit' }, '', 0],
    ['64-bit tags', { features: '^metadata_csum' }, '', 0x2],
    ['checksums v1', { features: '^metadata_csum' }, '-c', 0x2],
    ['checksums v2', { features: '^64bit' }, '-c -v 2', 0x8],
    ['checksums v2 and 64-bit tags', {}, '-c -v 2', 0xa],
    ['checksums v3', { features: '^64bit' }, '-c -v 3', 0x10],
    ['checksums v3 and 64-bit tags', {}, '-c -v 3', 0x12],
    ['indirect blocks of 2 KiB', { ...SHAPES.ext3, bytes: 8 * MiB }, '', 0],
    ['blocks of 4 KiB', { blockSize: 4 * KiB, bytes: 12 * MiB }, '-c', 0x12],
    ['blocks of 64 KiB', { blockSize: 64 * KiB, bytes: 130 * MiB, blocksPerGroup: 4096 }, '-c', 0x12],
    ['meta_bg and inline_data', { features: 'meta_bg,inline_data' }, '-c', 0x12],
  ])('with %s', async (_, shape, open, features) => {
    const states = history(blank(shape), FIRST, SECOND);
    const image = crashed(states, open);
    expect(new Log(image).header('incompat')).toBe(features);
    const answer = await replayed(image, 2);
    expect(answer).toContain('old/file is wide');
    expect(answer).toEqual(await answerOf(states, 2));
    expect(answer).toEqual(await list(recoveredByE2fsck(image), WORDS));
  });

  test.each([1, 2, 9])('where the ring ends after %i blocks', async (before) => {
    const { image } = new Log(crashed(summed, '-c')).wrap(before);
    expect(await replayed(image, 3)).toEqual(await answerOf(summed, 3));
    expect(await list(recoveredByE2fsck(image), WORDS)).toEqual(await answerOf(summed, 3));
  });

  test('where their numbers wrap around', async () => {
    const states = history(new Log(blank()).setHeader('sequence', 2 ** 32 - 2).image, FIRST, SECOND, THIRD);
    const image = crashed(states, '-c');
    const log = new Log(image);
    expect(log.places('commit').map((place) => log.read(place).readUInt32BE(8))).toContain(0);
    expect(await replayed(image, 3)).toEqual(await answerOf(states, 3));
  });

  test('with many descriptor blocks', async () => {
    const states = history(
      blank({ inodes: 512 }),
      Array.from({ length: 150 }, (_, n) => `mkdir d${n}`),
    );
    const image = crashed(states, '-c');
    expect(new Log(image).places('descriptor').length).toBeGreaterThan(2);
    expect(await replayed(image, 1)).toEqual(await answerOf(states, 1));
  });

  test('with a block that starts like one of the journal', async () => {
    const image = blank();
    const contents = Buffer.alloc(KiB).fill('y', 0, 100);
    contents.writeUInt32BE(JOURNAL_MAGIC);
    const result = await scan(
      crashed([image], '-c', logging(image.blocks('old/link'), contents)),
      '-type l -printf %l',
    );
    expect(result.stdout).toEqual(contents.subarray(0, 100));
  });

  test('with an online resize', async () => {
    const small = blank({ features: 'resize_inode', blocksPerGroup: 1024, inodes: 64 });
    const large = small.copy();
    truncateSync(large.path, 8 * MiB);
    tool('resize2fs', [large.path]);
    large.edit(Array.from({ length: 80 }, (_, n) => `mkdir d${n}`));
    truncateSync(small.path, 8 * MiB);
    expect(await replayed(crashedBefore(small, large), 1)).toEqual(await list(large, WORDS));
  });

  test("where the crash has torn the block of the journal's own inode", async () => {
    const [first = blank()] = summed;
    const table = Math.floor(first.inodeOffset(8) / KiB);
    const image = crashed(summed, '-c', logging([table], (summed[3] ?? first).read(table * KiB, KiB)));
    image.patchBlock(table, (block) => block.fill(0xee));
    expect(await replayed(image, 4)).toEqual(await answerOf(summed, 3));
  });

  test('but not one that lacks its commit block', async () => {
    const log = new Log(crashed(summed, '-c'));
    log.patch(log.places('commit')[2] ?? 0, (block) => block.fill(0));
    expect(await replayed(log.image, 2)).toEqual(await answerOf(summed, 2));
  });

  test('but not if the superblock asks for no recovery', async () => {
    const image = crashed(summed, '-c');
    image.edit(['feature -needs_recovery']);
    const result = await scan(image, WORDS);
    expect([result.stderr, records(result)]).toEqual(['', await answerOf(summed, 0)]);
    expect(result.summary.reads).toBe((await scan(summed[0] ?? [], WORDS)).summary.reads);
  });
});

describe.each([
  ['64bit', '-c'],
  ['^64bit', ''],
])('with %s, a revoked block', (features, open) => {
  const image = blank({ features });
  const [block = 0] = image.blocks('old/link');
  const write = (letter: string): string => logging([block], Buffer.alloc(KiB).fill(letter, 0, 100));
  const revoke = `journal_write -r ${block}`;

  test.each([
    ['keeps what the device has', [write('a'), write('b'), revoke], 'x'],
    ['does so within one transaction', [write('a'), write('b').replace(' -b', ` -r ${block} -b`)], 'x'],
    ['takes a later copy', [write('a'), revoke, write('b')], 'b'],
    ['is replayed if the revocation was not committed', [write('a'), `${revoke} -c`], 'a'],
  ])('%s', async (_, steps, letter) => {
    const logged = crashed([image], open, ...steps);
    for (const device of [logged, recoveredByE2fsck(logged)])
      expect(await list(device, ['-type', 'l', '-printf', '%l\n'])).toEqual([letter.repeat(100)]);
  });
});

describe('a damaged journal', () => {
  const ASYNC_COMMIT = 0x4;
  const spoiled = (
    states: Image[],
    kind: 'descriptor' | 'commit',
    index: number,
    after = 0,
    offset = 17,
  ): Log => {
    const log = new Log(crashed(states, '-c'));
    return log.patch((log.places(kind)[index] ?? 0) + after, flip(offset));
  };
  const early = (log: Log): Image => log.setHeader('incompat', log.header('incompat') | ASYNC_COMMIT).image;

  test.each([
    [
      'a commit block',
      () => spoiled(summed, 'commit', 1).image,
      summed,
      'from transaction 2 on: it has a checksum mismatch',
    ],
    [
      'a descriptor block',
      () => spoiled(summed, 'descriptor', 1, 0, 1000).image,
      summed,
      'from transaction 2 on: a descriptor block',
    ],
    [
      'a copy, under checksums v1',
      () => spoiled(unsummed, 'descriptor', 1, 1).image,
      unsummed,
      'from transaction 2 on',
    ],
    [
      'an early commit that is not the last',
      () => early(spoiled(unsummed, 'descriptor', 1, 1)),
      unsummed,
      'from transaction 2 on',
    ],
  ])('is replayed up to %s', async (_, make, states, message) => {
    expect(await damaged(make(), WORDS, message)).toEqual(await answerOf(states, 1));
  });

  test('is replayed up to a revoke block', async () => {
    const log = new Log(crashed(summed, '-c', 'journal_write -r 3000'));
    log.patch(log.places('revoke')[0] ?? 0, flip(500));
    expect(await damaged(log.image, WORDS, 'a revoke block has a checksum mismatch')).toEqual(
      await answerOf(summed, 3),
    );
  });

  test('gives the copy before a corrupt one', async () => {
    const image = blank();
    const write = (letter: string): string =>
      logging(image.blocks('old/link'), Buffer.alloc(KiB).fill(letter, 0, 100));
    const log = new Log(crashed([image], '-c', write('a'), write('b')));
    log.patch((log.places('descriptor')[1] ?? 0) + 1, flip(3));
    expect(await damaged(log.image, ['-type', 'l', '-printf', '%l\n'], '1 of its blocks')).toEqual([
      'a'.repeat(100),
    ]);
  });

  test('is not what a torn early commit at the end is', async () => {
    expect(await replayed(early(spoiled(unsummed, 'descriptor', 2, 1)), 2)).toEqual(
      await answerOf(unsummed, 2),
    );
  });

  test('is not what a commit block with an unwritten end is', async () => {
    expect(await replayed(spoiled(summed, 'commit', 2, 0, 900).image, 3)).toEqual(await answerOf(summed, 3));
  });

  test('is not what an older transaction with the next number is', async () => {
    const log = new Log(crashed(summed, '-c'));
    log.patch(log.places('commit')[2] ?? 0, (block) => block.writeBigUInt64BE(1n, 48));
    expect(await replayed(log.image, 2)).toEqual(await answerOf(summed, 2));
  });

  test.each<[string, (log: Log) => Log]>([
    ['it has no superblock', (log) => log.patch(0, flip(0))],
    ['its superblock has a checksum mismatch', (log) => log.patch(0, flip(27))],
    ['a feature that is unknown', (log) => log.setHeader('incompat', 0x112)],
    ['two kinds of checksum', (log) => log.setHeader('compat', 1)],
    ['shorter than its superblock says', (log) => log.setHeader('blocks', 2 ** 31)],
    ['its superblock is impossible', (log) => log.setHeader('start', 2 ** 20)],
  ])('is left out if %s', async (message, spoil) => {
    expect(await damaged(spoil(new Log(crashed(summed, '-c'))).image, WORDS, message)).toEqual(
      await answerOf(summed, 0),
    );
  });

  test('cannot reach outside the device', async () => {
    const log = new Log(crashed(unsummed, '', logging([3000], Buffer.alloc(KiB))));
    log.patch(log.places('descriptor')[3] ?? 0, (block) => block.writeUInt32BE(2 ** 31, 20));
    expect(await damaged(log.image, WORDS, 'outside the device')).toEqual(await answerOf(unsummed, 3));
  });

  test('that never ends is read once', async () => {
    const log = new Log(crashed(unsummed, '', 'journal_write -r 3000'));
    const endless = log.read(log.places('revoke')[0] ?? 0);
    endless.writeUInt32BE(log.header('sequence'), 8);
    for (let place = 1; place < log.header('blocks'); place++)
      log.patch(place, (block) => endless.copy(block));
    expect(await replayed(log.image, 0)).toEqual(await answerOf(unsummed, 0));
  });

  test('or a failing read never passes for a whole answer', async () => {
    const image = crashed(summed, '-c');
    const [whole, { summary }] = [await answerOf(summed, 3), await scan(image, WORDS, { threads: 1 })];
    for (let first = 1; first <= summary.reads; first++) {
      const result = await scan(image, WORDS, { threads: 1, failReads: { first, count: 4 } });
      if (result.status === 0) expect(records(result), `from read ${first}`).toEqual(whole);
      else expect(result.stderr).toMatch(/error|checksum/);
    }
  });
});

describe('every way of reading shows the replayed blocks', () => {
  const wide = { xattrs: { 'user.wide': 'v'.repeat(2 * KiB) } };
  const tree = many(200, (n) => [`d${n % 10}/f${n}`, n % 9 ? {} : wide]);
  const after = makeLustre(tree, { mdtShape: { features: 'has_journal', bytes: 24 * MiB } }).mdt;
  const before = after.copy();
  const tableBlock = (file: string | number): number => Math.floor(after.inodeOffset(file) / after.blockSize);
  // The device lacks inodes, directories and xattr blocks, and even its root.
  for (const file of [2, 'ROOT', 'ROOT/d0', 'ROOT/d0/f0', 'ROOT/d0/f90', 'ROOT/d7/f117']) {
    for (const block of [...after.blocks(file), tableBlock(file)])
      before.patchBlock(block, (bytes) => bytes.fill(0));
  }
  const image = crashedBefore(before, after);
  const evict = (): unknown =>
    tool('dd', [`of=${image.path}`, 'oflag=nocache', 'conv=notrunc,fdatasync', 'count=0']);

  test.each<[string, string, Options, boolean]>([
    ['from the page cache', 'pread', {}, false],
    ['into the page cache', 'pread', {}, true],
    ['past the page cache', 'aio', { cacheBudget: 0 }, true],
    ['with direct pread', 'pread', { direct: true }, false],
    ['with direct AIO', 'aio', { direct: true, threads: 3 }, false],
  ])('%s', async (_, reads, options, isCold) => {
    vi.stubEnv('INOQ_READS', reads);
    if (isCold) evict();
    else readFileSync(image.path);
    expect(await replayed(image, 1, options)).toEqual(await list(after, WORDS));
  });

  test('also to verify', async () => {
    const [found, expected] = await Promise.all(
      [image, after].map(({ path }) => cli(['verify', '--json', '--type=namespace', path])),
    );
    expect(found?.stderr.match(/replayed 1 transaction/g)).toHaveLength(1);
    expect(found).toMatchObject({ status: expected?.status, stdout: expected?.stdout });
  });
});

describe('a device that multiple mount protection says is', () => {
  const states = history(blank({ features: '^metadata_csum' }), FIRST);
  const logged = crashed(states);
  const HEARTBEAT_BLOCK = 4000;

  function beating(host: string, age: number, sequence = 7): Image {
    const image = logged.copy().patchSuperblock((superblock) => {
      superblock.writeUInt32LE(superblock.readUInt32LE(96) | 0x100, 96);
      superblock.writeUInt32LE(HEARTBEAT_BLOCK, 360);
    });
    return image.patchBlock(HEARTBEAT_BLOCK, (block) => {
      block.writeUInt32LE(0x4d4d50);
      block.writeUInt32LE(sequence, 4);
      block.writeUInt32LE(Math.floor(Date.now() / 1000) - age, 8);
      block.write(host, 16);
      block.writeUInt16LE(60, 112);
    });
  }

  test.each([
    ['the host mds2', 'mds2', 7],
    [`e2fsck on ${hostname()}`, hostname(), 0xe24d4d50],
  ])('in use by %s is not replayed', async (user, host, sequence) => {
    const result = await scan(beating(host, 0, sequence), WORDS);
    expect(result.stderr).toContain(`it is in use by ${user}, so the journal is not replayed`);
    expect([result.status, records(result)]).toEqual([0, await answerOf(states, 0)]);
  });

  test.each([
    ['of a host that has fallen silent', 'mds2', 200, 7],
    ['of this host, which has no mount of it', hostname(), 0, 7],
    ['unused', 'mds2', 0, 0xff4d4d50],
  ])('%s is replayed', async (_, host, age, sequence) => {
    expect(await replayed(beating(host, age, sequence), 1)).toEqual(await answerOf(states, 1));
  });
});

test('a recovery during the scan makes the answer incomplete', async () => {
  const image = crashed(
    history(
      blank({ inodes: 2000 }),
      Array.from({ length: 600 }, (_, n) => `symlink l${n} x`),
    ),
  );
  // The scan waits for its output to be read.
  const child = startCli(['find', image.path, '-printf', '%5000p\n']);
  await new Promise((resolve) => child.stdout?.once('readable', resolve));
  new Log(image).setHeader('start', 0);
  const { stderr, status } = await finished(child);
  expect([stderr, status]).toEqual([expect.stringContaining('mounted or repaired during the scan'), 1]);
});

describe('an external journal', () => {
  function pair(blockSize: number, uuid: string): { image: Image; journal: string; states: Image[] } {
    const journal = join(scratch(), 'journal');
    tool('mke2fs', ['-qF', '-O', 'journal_dev', '-b', `${blockSize}`, '-U', uuid, journal, '2048']);
    const base = makeExt(TREE, { blockSize });
    // mke2fs would want a block device.
    base.edit(['feature has_journal', 'ssv journal_dev 0x9999', `ssv journal_uuid ${uuid}`]);
    const states = history(base, FIRST, SECOND);
    return { image: crashed(states, `-c -f ${journal}`), journal, states };
  }
  const UUID = '11111111-2222-3333-4444-555555555555';
  const one = pair(KiB, UUID);
  const other = pair(4 * KiB, UUID.replace('1', '9'));

  test('is matched to its device by UUID', async () => {
    const result = await scan([one.image, other.image], WORDS, { journals: [other.journal, one.journal] });
    expect(result.stderr).toContain(
      `${one.image.path}: the journal needs recovery; replayed 2 transactions from ${one.journal}`,
    );
    const expected = [...(await answerOf(one.states, 2)), ...(await answerOf(other.states, 2))];
    expect([result.status, records(result)]).toEqual([0, expected.sort()]);
  });

  test.each([[[]], [[other.journal]]])('is asked for if it is not given, case %#', async (journals) => {
    const message = `with the UUID ${UUID}`;
    expect(await damaged(one.image, WORDS, message, { journals })).toEqual(await answerOf(one.states, 0));
  });

  test('is not needed by a clean device', async () => {
    expect(await scan(one.states[0] ?? [], WORDS)).toMatchObject({ status: 0, stderr: '' });
  });

  test('must be one, and the only one with its UUID', async () => {
    const refusal = async (journals: string[], message: string): Promise<void> =>
      expectRefusal(await scan(one.image, '', { journals }), message);
    await refusal([one.image.path], 'is not an external journal');
    await refusal([`${one.journal}.missing`], 'No such file');
    await refusal([one.journal, new Image(one.journal).copy().path], 'have the same UUID');
  });

  test('is named the same way in find, scan, info and the library', async () => {
    const option = `--journal=${one.journal}`;
    const script = join(scratch(), 'script.mjs');
    writeFileSync(script, 'export default (file, scan) => scan.print(file.path);');
    for (const command of [['find'], ['scan', `--script=${script}`]])
      expect(records(await cli([...command, option, one.image.path]))).toContain('second/link');
    const { stdout } = await cli(['info', '--json', option, one.image.path]);
    expect(JSON.parse(`${stdout}`)).toMatchObject({
      journal_uuid: UUID,
      recovery: { state: 'replayed', journal: one.journal },
    });
    const paths = [];
    for await (const { path } of scanWithLibrary(one.image.path, {
      journals: [one.journal],
      onMessage: () => undefined,
    }))
      paths.push(path);
    expect(paths).toContain('second/link');
  });

  test('is never taken for an output', async () => {
    const stdout = openSync(one.journal, 'a');
    const result = await cli(['find', `--journal=${one.journal}`, one.image.path], { stdout });
    closeSync(stdout);
    expectRefusal(result, `that would change the device ${one.journal}`);
  });
});

describe('a replay', () => {
  const image = crashed(summed, '-c');

  test('is told of by info, --stats and --debug-scan', async () => {
    const blocks = new Set(image.debugfs(['logdump -a']).match(/FS block \d+/g)).size;
    const amount = `3 transactions, ${blocks} blocks`;
    expect(`${(await cli(['info', image.path])).stdout}`).toMatch(
      new RegExp(`Journal +replayed in memory: ${amount}`),
    );
    const { stderr } = await scan(image, '-false', { stats: true, debugScan: true });
    expect(stderr).toMatch(
      new RegExp(`journal: replayed in memory: ${amount}[^]*journal replayed +${amount}`),
    );
  });

  requires('strace').test('opens the device only for reading, and leaves it as it was', async () => {
    const [bytes, calls] = [readFileSync(image.path), join(scratch(), 'calls')];
    const wrapper = ['strace', '-f', '-y', '-o', calls, '-e', 'trace=open,openat,openat2'];
    expect((await cli(['find', image.path], { wrapper })).status).toBe(0);
    const opened = readFileSync(calls, 'utf8')
      .split('\n')
      .filter((line) => line.includes(image.path) && line.includes('O_'));
    expect(new Set(opened.map((line) => /O_(RDONLY|WRONLY|RDWR)/.exec(line)?.[0]))).toEqual(
      new Set(['O_RDONLY']),
    );
    expect(readFileSync(image.path).equals(bytes)).toBe(true);
  });
});
