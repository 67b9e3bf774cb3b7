// Which inodes of a Lustre target are files, and what they are called.
import { describe, expect, test } from 'vitest';
import * as s from '../support/index.js';
import { DEFAULT_TIME, HASH, LMA_INCOMPAT, ROOT_FID } from '../support/index.js';
import { json, list, output, partial, scan, table } from './harness.js';

const userFile = (self: string, parent: string, name: string, incompat = 0) => ({
  xattrs: {
    'trusted.lma': s.encodeLma(self, { incompat }),
    'trusted.link': s.encodeLink([{ parent, name }]),
  },
});

describe('inodes that a client does not list', () => {
  const recovered = s.fid(0x200000500, 3);
  const { mdt } = s.makeLustre(
    { kept: {}, 'CONFIGS/mountdata': {}, 'sub/.lustre/f': {} },
    {
      mdtShape: { features: 'quota,project,has_journal,orphan_file' },
      backing: {
        'PENDING/flagged': userFile(s.fid(0x200000500, 1), ROOT_FID, 'flagged', LMA_INCOMPAT.orphan),
        'PENDING/unflagged': userFile(s.fid(0x200000500, 2), ROOT_FID, 'unflagged'),
        'ROOT/.lustre/lost+found/MDT0000/': userFile(recovered, s.fid(0x200000002, 3), 'MDT0000'),
        'ROOT/.lustre/lost+found/MDT0000/found': userFile(s.fid(0x200000500, 4), recovered, 'found'),
        'quota_master/dt-0x0/0x1020000': {},
      },
    },
  );
  const visible = ['.', 'CONFIGS', 'CONFIGS/mountdata', 'kept', 'sub', 'sub/.lustre', 'sub/.lustre/f'];

  table(mdt, [['-print', visible]]);

  test('are left out even when no path is needed', async () => {
    expect(await list(mdt, '-print-file-fid')).toHaveLength(visible.length);
  });

  test('appear with --all-inodes, by number', async () => {
    const internal = ['last_rcvd', 'CONFIGS/mountdata', 'update_log_dir/log'].map(
      (path) => `<${mdt.ino(path)}>`,
    );
    expect(await list(mdt, '', { allInodes: true })).toEqual(
      expect.arrayContaining([...visible, ...internal]),
    );
  });
});

describe('recognising a target', () => {
  test.each(['my-fs-MDT0000', 'my-fs:MDT0000', 'my-fs=MDT0000', 'my-fs+MDT0000', 'relabelled', ''])(
    'with mountdata and the label "%s"',
    async (label) => {
      const { mdt } = s.makeLustre({ f: {} }, { fsname: 'my-fs', mdtShape: { label } });
      expect(await json(mdt, '-type f -print-json path,target')).toEqual([
        { path: 'f', target: 'my-fs-MDT0000' },
      ]);
    },
  );

  test('by a label of all 16 bytes, without mountdata', async () => {
    const { mdt } = s.makeLustre({ f: {} }, { fsname: 'eightchr' });
    mdt.edit(['rm CONFIGS/mountdata']);
    expect(await json(mdt, '-type f -print-json path,target')).toEqual([
      { path: 'f', target: 'eightchr-MDT0000' },
    ]);
  });

  test('not by a label alone', async () => {
    expect(await list(s.makeExt({ f: {} }, { label: 'testfs-MDT0000' }))).toEqual(['.', 'f', 'lost+found']);
  });
});

describe('several MDTs', () => {
  const fs = s.makeLustre({
    'remote/': { mdt: 1, uid: 5, mode: 0o750 },
    'remote/f': {},
    'remote/back/': { mdt: 0 },
    'remote/back/sub/g': {},
    'remote/third/': { mdt: 2 },
    'remote/third/h': {},
    moved: { mdt: 1, uid: 6 },
    local: {},
    'remote/alias': { linkTo: 'local' },
  });
  const offDevice = `.lustre/fid/${fs.fid('remote')}`;

  table(fs.mdts, [
    ['-print', fs.paths],
    ["-uid +0 -printf '%p:%m:%U\\n'", 'remote:750:5 moved:644:6'],
    ['-perm 0', ''],
    ['-mdt 2', 'remote/third remote/third/h'],
    ['-mdt testfs-MDT0001', 'remote remote/f moved'],
    ['-name alias', 'remote/alias'],
    ['-mindepth 3', 'remote/back/sub remote/back/sub/g remote/third/h'],
    ['-maxdepth 0', '.'],
    ['-unknown path', ''],
    ['-type d -empty', ''],
    [`-fid ${fs.fid('remote/f')}`, 'remote/f'],
    [`-fid ${fs.fid('remote').slice(1, -1)}`, 'remote'],
    [
      "-name h -printf '%LF %{fid}\\n'",
      [`${fs.fid('remote/third/h').slice(1, -1)} ${fs.fid('remote/third/h')}`],
    ],
  ]);

  test('may be given in any order', async () => {
    expect(await list(fs.mdts.toReversed())).toEqual(fs.paths);
  });

  test('a path that leads off the device starts with a FID, and one note says so', async () => {
    const result = await scan(fs.mdt);
    const below = ['back', 'back/sub', 'back/sub/g'].map((path) => `${offDevice}/${path}`);
    expect(s.records(result)).toEqual(['.', ...below, 'local']);
    expect(result.status).toBe(0);
    expect(result.stderr.match(/--with/g)).toHaveLength(1);
  });

  test('the start of such a path cannot be tested, though its name can', async () => {
    expect(await partial(fs.mdt, "-name g -path 'r*/g'")).toEqual({ lines: [], undecided: 1 });
    expect(await partial(fs.mdt, "-name g ! -path 'r*/g'")).toEqual({ lines: [], undecided: 1 });
    expect(await list(fs.mdt, '-name g -unknown path')).toEqual([`${offDevice}/back/sub/g`]);
  });

  test('one known path that matches is enough', async () => {
    expect(await partial(fs.mdt, '-links 2 -type f -path local')).toEqual({ lines: ['local'], undecided: 0 });
    expect(await partial(fs.mdt, '-links 2 -type f -path other/alias')).toEqual({ lines: [], undecided: 1 });
  });

  test('children of the root are named without MDT 0', async () => {
    expect(await list(fs.mdts[1])).toEqual(['moved', 'remote', 'remote/f']);
  });
});

describe('striped directories', () => {
  const fs = s.makeLustre({
    'd/': {
      hash: HASH.crush,
      shards: [
        { mdt: 0, mtime: DEFAULT_TIME + 10, atime: DEFAULT_TIME + 40 },
        { mdt: 1, mtime: DEFAULT_TIME + 30, ctime: DEFAULT_TIME + 50 },
        { mdt: 1, mtime: DEFAULT_TIME + 20 },
      ],
    },
    'd/a/': {},
    'd/b/': {},
    'd/nested/': { shards: [1, 0], hash: HASH.all_char | HASH.migrating },
    'd/nested/f': { shard: 1 },
    'vacant/': { shards: [0, 1] },
  });

  table(fs.mdts, [
    ['-print', fs.paths],
    ["-name d -printf '%s %b %n\\n'", "'12288 24 5'"],
    ["-name d -printf '%As\\n%Ts\\n%Cs\\n'", [40, 30, 50].map((seconds) => `${DEFAULT_TIME + seconds}`)],
    ["-name d -printf '%Lc %Lh %Li %Lo\\n'", "'3 crush 0 [0,1,1]'"],
    ["-name f -printf '%d %h\\n'", "'3 d/nested'"],
    ['-mdt-count 2', 'd/nested vacant'],
    ['-mdt-count 0', '. d/a d/b'],
    ['-mdt-hash crush', 'd'],
    ['-mdt-hash all_char', 'd/nested'],
    ['-mdt-hash migrating', 'd/nested'],
    ['-type d -empty', 'd/a d/b vacant'],
    ["-name '*:*'", ''],
  ]);

  test.each(['-size +0', '-links +0', '-mtime +0'])(
    '%s is unknown while a shard is missing',
    async (words) => {
      expect(await partial(fs.mdt, `-name d ${words}`)).toEqual({ lines: [], undecided: 1 });
    },
  );

  test('an empty shard does not make the directory empty', async () => {
    expect(await partial(fs.mdt, '-name vacant -empty')).toEqual({ lines: [], undecided: 1 });
  });

  test('a joined MDT supplies its shards', async () => {
    expect(await list(fs.mdt, '-name d -links 5 -size 12k', { with: fs.mdts[1] })).toEqual(['d']);
  });
});

describe('hard links', () => {
  const { mdt } = s.makeLustre({
    'z/first': {},
    'a/second': { linkTo: 'z/first' },
    third: { linkTo: 'z/first' },
  });

  table(mdt, [
    ['-type f', 'z/first'],
    ['-name third', 'third'],
    ['-name second -name third', 'z/first'],
    ['-type f ! -name third', ''],
    ["-path 'a/*'", 'a/second'],
  ]);

  describe('with --each-link', () => {
    const rows = [
      ['-type f', 'z/first a/second third'],
      ['-name second -name third', ''],
      ['-type f ! -name third', 'z/first a/second'],
      ['-type f -maxdepth 1', 'third'],
    ] as const;
    table(mdt, rows, { eachLink: true });
  });
});

describe('link xattrs', () => {
  const link = (value: Buffer | null) => ({ xattrs: { 'trusted.link': value } });

  describe('that are missing or empty give way to directories', () => {
    const fs = s.makeLustre({
      'bare/': link(null),
      'bare/deep/f': {},
      'bare/g': link(null),
      'd/none-kept': link(s.encodeLink([], { overflowTime: DEFAULT_TIME })),
      swapped: link(s.encodeLink([{ parent: ROOT_FID, name: 'swapped' }], { swapped: true })),
    });
    table(fs.mdt, [
      ['-print', fs.paths],
      ['-name g -o -name none-kept', 'bare/g d/none-kept'],
    ]);
  });

  test('whose parent is gone give a path by FID', async () => {
    const gone = s.fid(0x200000402, 0x999);
    const { mdt } = s.makeLustre({ f: link(s.encodeLink([{ parent: gone, name: 'f' }])) });
    expect(await list(mdt, '-type f')).toEqual([`.lustre/fid/${gone}/f`]);
  });

  test('that form a cycle end the walk', async () => {
    const [a, b] = [s.fid(0x200000600, 1), s.fid(0x200000600, 2)];
    const { mdt } = s.makeLustre({
      'a/': { fid: a, ...link(s.encodeLink([{ parent: b, name: 'a' }])) },
      'a/b/': { fid: b },
      'a/b/f': {},
      good: {},
    });
    const result = await scan(mdt, '-type f');
    expect(s.records(result)).toContain('good');
    expect(result.status).toBe(1);
  });

  test('keep awkward names', async () => {
    const fs = s.makeLustre(Object.fromEntries(s.AWKWARD_NAMES.map((name) => [`${name}/${name}`, {}])));
    expect(s.records(await output(fs.mdt, '-print0'), '\0')).toEqual(fs.paths);
  });
});

describe('a file system born on Lustre 1.8', () => {
  const bare = { igif: true, xattrs: { 'trusted.lma': null, 'trusted.link': null } };
  const fs = s.makeLustre(
    {
      '.': { igif: true },
      'repaired/': { igif: true },
      'repaired/f': { igif: true },
      'old/': bare,
      'old/f': bare,
      'old/new': {},
      top: {},
    },
    { mdtShape: { features: '^metadata_csum,^extent,^64bit,^flex_bg', inodeSize: 512 } },
  );
  table(fs.mdt, [
    ["-printf '%p %{fid}\\n'", fs.paths.map((path) => `${path} ${fs.fid(path)}`)],
    [`-fid ${fs.fid('old/f')}`, 'old/f'],
    ['-name f', 'old/f repaired/f'],
  ]);
});

describe('encrypted names', () => {
  const vault = s.fid(0x200000600, 1);
  const encrypted = { incompat: LMA_INCOMPAT.encrypt, flags: 0x800 };
  const name = s.escapeCiphertext(Buffer.alloc(200, '\0/\n=x'));
  const fs = s.makeLustre({
    'vault/': { ...encrypted, fid: vault },
    'vault/cipher': { ...encrypted, xattrs: { 'trusted.link': s.encodeLink([{ parent: vault, name }]) } },
    open: {},
  });

  table(fs.mdt, [
    ['-print', ['.', 'open', 'vault', `.lustre/fid/${fs.fid('vault/cipher')}`]],
    ['-attrs Encrypted -print-file-fid', [vault, fs.fid('vault/cipher')]],
  ]);

  test('are unknown to name tests', async () => {
    expect(await partial(fs.mdt, "-type f -name '*x*'")).toEqual({ lines: [], undecided: 1 });
  });
});

describe('an OST', () => {
  const owner = { fid: s.fid(0x200000402, 7), stripeIndex: 3, stripeCount: 4 };
  const component = { id: 2, start: s.MiB, end: s.EOF };
  const [recent, inLma, legacy, ancient, precreated, unusedTail] = [
    ...[1, 2].map((oid) => s.fid(0x280000400, oid)),
    ...[3, 4].map((oid) => s.fid(0x100010000, oid)),
    ...[5, 6].map((oid) => s.fid(0x280000400, oid)),
  ];
  const zeroTail = Buffer.concat([
    s.encodeLma(unusedTail, { compat: s.LMA_COMPAT.fidOnOst }),
    Buffer.alloc(40),
  ]);
  const ost = s.makeOst(
    {
      [recent]: { owner, uid: 1, size: 100, mode: 0o7666 },
      [inLma]: { owner: { ...owner, component }, uid: 2, record: 'lma' },
      [legacy]: { owner, uid: 3, record: 16, xattrs: { 'trusted.lma': s.encodeLma(legacy) } },
      [ancient]: { owner: { fid: s.fid(77, 0x5eed) }, uid: 4, record: 32, xattrs: { 'trusted.lma': null } },
      [precreated]: {},
      [unusedTail]: { xattrs: { 'trusted.lma': zeroTail } },
    },
    { index: 1 },
  );

  table(ost, [
    ["-printf '%U %{fid}\\n'", [`1 ${owner.fid}`, `2 ${owner.fid}`, `3 ${owner.fid}`, '4 [0x4d:0x5eed:0x0]']],
    ['-print-self-fid', [recent, inLma, legacy, ancient]],
    ['-size 100c', [`.lustre/fid/${owner.fid}`]],
    [`-fid ${owner.fid} -print-self-fid`, [recent, inLma, legacy]],
    [`-fid ${inLma} -print-self-fid`, [inLma]],
  ]);

  test('lists objects without an owner only with --all-inodes', async () => {
    expect(await list(ost, '-perm 7666 -uid 0 -print-self-fid', { allInodes: true })).toEqual([
      precreated,
      unusedTail,
    ]);
  });

  test('holds no names', async () => {
    expect(await partial(ost, '-name x')).toEqual({ lines: [], undecided: 4 });
  });
});
