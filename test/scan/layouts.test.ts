import { describe, expect, test } from 'vitest';
import * as s from '../support/index.js';
import { COMPONENT, GiB, HSM, KiB, MiB } from '../support/index.js';
import { list, partial, scan, table } from './harness.js';

const withLov = (lov: Buffer) => ({ layout: null, xattrs: { 'trusted.lov': lov } });

describe('file layouts', () => {
  const slots = [{ ost: 0, object: 7 }, { ost: 0 }, { ost: 13, object: 8 }];
  const { mdt } = s.makeLustre({
    none: { layout: null },
    plain: { layout: { osts: [3, 1], stripeSize: 4 * MiB } },
    pooled: { layout: { osts: [2], pool: 'fifteen-letters' } },
    over: { layout: { osts: [4, 5, 4, 5] } },
    released: { layout: { count: 3, released: true }, hsm: HSM.exists | HSM.archived | HSM.released },
    pfl: {
      layout: {
        components: [
          { end: MiB, osts: [6], pool: 'fast' },
          { end: GiB, osts: [7, 8], stripeSize: 2 * MiB, pool: 'warm' },
          { count: 9, init: false, pool: 'cold' },
        ],
      },
    },
    dom: { layout: { components: [{ end: 64 * KiB, dom: true }, { init: false }] } },
    flr: {
      layout: {
        state: 'wp',
        mirrors: [
          [{ end: MiB, osts: [9], flags: COMPONENT.preferRead | COMPONENT.preferWrite }, { osts: [10] }],
          [{ osts: [11, 12, 10, 9, 8], flags: COMPONENT.stale }],
        ],
      },
    },
    synced: { layout: { mirrors: [[{}], [{}], [{}]] } },
    sel: {
      layout: {
        components: [
          { end: 64 * MiB, osts: [14, 15] },
          { extension: 128 * MiB, count: 7 },
        ],
      },
    },
    holed: withLov(s.encodePlainLayout({ pattern: s.PATTERN.raid0 | s.PATTERN.hole, slots })),
    foreign: withLov(s.encodeForeign('lov', 'x'.repeat(100), { type: 0xda05 })),
  });

  table(mdt, [
    ['-type f -stripe-count 0', 'none dom foreign'],
    ['-stripe-count 2', 'plain pfl sel'],
    ['-stripe-count +2', 'over released flr holed'],
    ['-stripe-size 4M', 'plain'],
    ['-stripe-size 2M', 'pfl'],
    ['-stripe-size -512k -stripe-size +1k', 'dom'],
    ['-pool fast -pool warm -pool cold', 'pfl'],
    ['-pool fifteen-letters', 'pooled'],
    ['-pool fifteen', ''],
    ['-ost 1', 'plain'],
    ['-ost 8', 'pfl flr'],
    ['-ost 0', 'synced holed'],
    ['-ost 2,5-6', 'pooled over pfl'],
    ['-ost testfs-OST000e', 'sel'],
    ['-stripe-index 15', 'sel'],
    ['-type f ! -ost 0-20', 'none released dom foreign'],
    ['-type f ! -name foreign -mirror-count 0', 'none'],
    ['! -name foreign -mirror-count 1', 'plain pooled over released pfl dom sel holed'],
    ['-mirror-count 2', 'flr'],
    ['-mirror-count +2', 'synced'],
    ['-mirror-state ro', 'synced'],
    ['-mirror-state wp', 'flr'],
    ['-mirror-state sp', ''],
    ['! -name foreign -component-count 1', 'plain pooled over released holed'],
    ['-comp-count 2', 'dom sel'],
    ['-component-count +2', 'pfl flr synced'],
    ['-component-start 1024k', 'pfl flr'],
    ['-comp-start 1024M', 'pfl'],
    ['-component-end 64M', 'sel'],
    ['-component-end 1024k', 'pfl flr'],
    ['-component-flags stale', 'flr'],
    ['-comp-flags init,prefer', 'flr'],
    ['-component-flags stale,prefer', ''],
    ['-component-flags ^init', 'pfl dom sel'],
    ['-component-flags extension', 'sel'],
    ['-extension-size 128M', 'sel'],
    ['-extension-size +128M', ''],
    ['-layout mdt', 'dom'],
    ['-layout released', 'released'],
    ['-layout overstriped,mdt', 'over dom'],
    ['-type f ! -layout raid0', 'none foreign'],
    ['-foreign', 'foreign'],
    ['-hsm-state released', 'released'],
    ['-hsm-state dirty', ''],
    ["-name plain -printf '%Lc %LS %Li %Lo %Lp|%Lh\\n'", "'2 4194304 3 [3,1] |'"],
    ["-name pfl -printf '%Lc %LS %Li %Lp\\n'", "'2 2097152 7 warm'"],
    ["-name flr -printf '%Lo %{mirror-count} %{stripe-count}\\n'", "'[9][10][11,12,10,9,8] 2 5'"],
    ["-name pfl -printf '%{pool} %{stripe-size}\\n'", "'warm 2097152'"],
    ["-name none -printf '%{stripe-count} %{mirror-count} <%{pool}>\\n'", "'0 0 <>'"],
    ["-name foreign -printf '%{stripe-count} <%{pool}>\\n'", "'0 <>'"],
  ]);
});

describe('a directory’s default layout', () => {
  const slots = [{ ost: 5 }, { ost: 6 }];
  const { mdt } = s.makeLustre({
    'plain/': withLov(s.encodePlainLayout({ stripeCount: 4, generation: 0xffff, pool: 'fast' })),
    'specific/': withLov(s.encodePlainLayout({ magic: s.LOV_MAGIC.specific, pool: 'slow', slots })),
    'template/': { xattrs: { 'trusted.dmv': s.encodeLmv('template', { count: 3 }) } },
  });

  table(mdt, [
    ['-stripe-count 4 -pool fast', 'plain'],
    ['-stripe-count 2 -pool slow', 'specific'],
    ['-ost 0-9', ''],
    ['-mdt-count +0', ''],
    ["-name plain -printf '%Lc %Lh %s\\n'", "'0 none 4096'"],
  ]);
});

describe('a layout that cannot be read', () => {
  const unknownMagic = s.encodePlainLayout({ magic: 0x0bd20bd0, slots: [{ ost: 0, object: 1 }] });
  const { mdt } = s.makeLustre({ odd: withLov(unknownMagic), good: {} });

  test.each(['-stripe-count 0', '-pool fast', '-size 1c'])(
    'is not taken for an absent one: %s',
    async (words) => {
      const result = await scan(mdt, `-type f ( ${words} -o ! ${words} )`);
      expect(s.records(result)).toEqual(['good']);
      expect(result.summary.undecided).toBe(1);
      expect(result.status).toBe(1);
    },
  );
});

describe('sizes on an MDT', () => {
  const dom = { end: MiB, dom: true };
  const { mdt } = s.makeLustre({
    strict: { size: 5000, som: { state: 'strict', blocks: 16 } },
    lazy: { size: 2 ** 53 - 1, som: { state: 'lazy', blocks: 24 } },
    stale: { size: 5000, som: { state: 'stale', blocks: 800 } },
    unset: { size: 5000, som: 'unknown' },
    absent: { size: 5000, som: 'none' },
    ancient: { xattrs: { 'trusted.som': Buffer.concat([s.encodeSom('strict', 1, 1), Buffer.alloc(16)]) } },
    'no-layout': { size: 77, layout: null },
    released: { size: 3 * MiB, layout: { released: true } },
    'released-empty': { layout: { released: true } },
    dom: { content: 'x'.repeat(5000), layout: { components: [dom, { init: false }] } },
    'dom-grown': { size: 9 * MiB, som: { state: 'lazy', blocks: 32 }, layout: { components: [dom, {}] } },
    'dom-grown-bare': { size: 9 * MiB, som: 'none', layout: { components: [dom, {}] } },
    link: { target: 'strict' },
  });

  test('follow size-on-MDT and the layout', async () => {
    expect(await list(mdt, "! -type d ! -unknown size -printf '%p %s %b\\n'")).toEqual([
      'dom 5000 16',
      'dom-grown 9437184 32',
      'lazy 9007199254740991 24',
      'link 6 0',
      'no-layout 77 0',
      'released 3145728 1',
      'released-empty 0 0',
      'strict 5000 16',
    ]);
  });

  table(mdt, [
    ['-unknown size', 'stale unset absent ancient dom-grown-bare'],
    ['-som strict', 'strict'],
    ['-som lazy', 'lazy dom-grown'],
    ['-som stale', 'stale'],
    ["-name 'a*' -som none", 'absent ancient'],
    ['-name lazy -size 8P -size 8192T', 'lazy'],
  ]);

  test('decide -empty only where they are known', async () => {
    expect(await partial(mdt, '-empty')).toEqual({ lines: ['released-empty'], undecided: 5 });
  });
});

describe('HSM state', () => {
  const { mdt } = s.makeLustre({
    none: {},
    ...Object.fromEntries(Object.entries(HSM).map(([n, hsm]) => [n, { hsm }])),
  });
  table(
    mdt,
    Object.keys(HSM).map((flag) => [`-hsm-state ${flag}`, flag]),
  );
});

describe('where xattrs are stored', () => {
  const osts = Array.from({ length: 160 }, (_, n) => n);
  const rows = [["-ost 159 -pool wide -printf '%p %Lc %s\\n'", "'d/f 160 9'"]] as const;
  const tree = { 'd/f': { size: 9, layout: { osts, pool: 'wide' } } };

  describe('in a block', () => table(s.makeLustre(tree, { mdtShape: { inodeSize: 512 } }).mdt, rows));

  describe('all in a block, with 128-byte inodes', () => {
    const small = { 'd/f': { size: 9, layout: { osts: [159], pool: 'wide' } } };
    table(s.makeLustre(small, { mdtShape: { inodeSize: 128 } }).mdt, [
      ['-ost 159 -pool wide -size 9c', 'd/f'],
    ]);
  });

  describe('in an EA inode of 48 KB, as old Lustre wrote it', () => {
    const slots = Array.from({ length: 2000 }, (_, ost) => ({ ost, object: 1 }));
    const content = s.encodePlainLayout({ slots });
    const fs = s.makeLustre(
      { f: { xattrs: { 'trusted.lov': 'stub' } } },
      { backing: { value: { content } }, mdtShape: { features: 'ea_inode,^metadata_csum' } },
    );
    const { mdt } = fs;
    mdt.edit(['unlink value', `sif <${mdt.ino('value')}> flags 0x280000`]);
    mdt.patchInode('value', (inode) => inode.writeUInt32LE(fs.locate('f').ino, 16));
    mdt.patchInode('ROOT/f', (inode) => {
      const entry = inode.indexOf('lov', 160) - 16;
      inode.writeUInt16LE(0, entry + 2);
      inode.writeUInt32LE(mdt.ino('value'), entry + 4);
      inode.writeUInt32LE(content.length, entry + 8);
    });
    table(mdt, [
      ['-stripe-count 2000 -ost 1999', 'f'],
      ['-print', '. f'],
    ]);
  });
});
