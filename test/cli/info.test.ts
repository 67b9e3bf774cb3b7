import { describe, expect, test } from 'vitest';
import { hostTargets } from '../../runtime/devices/host-targets.js';
import { parseMountTable } from '../../runtime/devices/mount-table.js';
import { describeHost } from '../../runtime/info.js';
import { makeExt, makeLustre, mount, realLustre, records, requires, SHAPES, tool } from '../support/index.js';
import { cli } from '../support/run.js';
import { expectRefusal } from './refusal.js';

const lustre = makeLustre({ f: {}, 'far/': { mdt: 1 } }, { osts: 1 });
const [mdt0, mdt1, ost] = [...lustre.mdts, ...lustre.osts].map(({ path }) => path);

const info = async (...devices: string[]) =>
  records(await cli(['info', '--json', ...devices])).map((line) => JSON.parse(line));

async function expectAgreesWithDumpe2fs(path: string) {
  const header = tool('dumpe2fs', ['-f', '-h', path], { tolerate: 255 }).stdout.toString();
  const field = (name: string) => new RegExp(`^${name}: +(.*)$`, 'm').exec(header)?.[1] ?? '';
  const number = (name: string) => Number(/\d+/.exec(new RegExp(`^${name}:.*`, 'm').exec(header)?.[0] ?? ''));
  expect((await info(path))[0]).toMatchObject({
    device: path,
    label: field('Filesystem volume name').replace('<none>', ''),
    uuid: field('Filesystem UUID'),
    features: field('Filesystem features').split(' '),
    state: field('Filesystem state'),
    block_size: number('Block size'),
    blocks: number('Block count'),
    free_blocks: number('Free blocks'),
    inode_size: number('Inode size'),
    inodes: number('Inode count'),
    free_inodes: number('Free inodes'),
    used_inodes: number('Inode count') - number('Free inodes'),
    blocks_per_group: number('Blocks per group'),
    inodes_per_group: number('Inodes per group'),
  });
}

describe('info on a device', () => {
  test.each(['ext2', 'ext4'] as const)('agrees with dumpe2fs on %s', (shape) =>
    expectAgreesWithDumpe2fs(makeExt({ f: {} }, SHAPES[shape]).path),
  );

  requires('real-images').test('agrees with dumpe2fs on real targets', async () => {
    const { mdts, osts } = realLustre('disk2_9');
    for (const { path } of [...mdts, ...osts]) await expectAgreesWithDumpe2fs(path);
  });

  test('names targets', async () => {
    expect(await info(mdt1)).toMatchObject([
      { target: 'testfs-MDT0001', role: 'mdt', fsname: 'testfs', index: 1 },
    ]);
    const { stdout } = await cli(['info', ost]);
    expect(stdout.toString()).toMatch(/^Target +testfs-OST0000\nRole +OST\n.*^Inodes used +\d+ of /ms);
  });

  test('goes on after a bad one', async () => {
    const { stdout, stderr, status } = await cli(['info', '/no/such', mdt0]);
    expect([stdout.includes('testfs-MDT0000'), stderr.includes('/no/such'), status]).toEqual([true, true, 1]);
    expectRefusal(await cli(['info', '/no/such']), '/no/such');
  });

  requires('mount').test('gives its mount points', async () => {
    const image = makeExt({});
    const { dir } = mount(image);
    expect(await info(image.path)).toMatchObject([{ role: 'ext', mount_points: [dir] }]);
  });
});

describe("a host's targets", () => {
  const table = parseMountTable(
    [
      `30 1 0:30 / /mnt/mdt0 ro - lustre ${mdt0} ro,svname=testfs-MDT0000,osd=osd-ldiskfs`,
      `31 1 0:31 / /mnt/ost0 ro - lustre_tgt ${ost} ro`,
      '32 1 0:32 / /mnt/client rw - lustre mgs@tcp:/testfs rw',
    ].join('\n'),
  );
  const ldevConf = `# local  failover  label  device
mds1  mds2  testfs-MDT0000  ${mdt0}
mds2  mds1  testfs-MDT0001  md:${mdt1}  /dev/journal  # shared
mds3  mds1  testfs-MDT0002  /dev/not-visible
mds10 -     testfs-MDT0003  /dev/elsewhere
`;
  const targets = hostTargets(table, ldevConf, 'mds1.example.org');

  test('come from the mount table and ldev.conf, each once', async () => {
    const { output, messages, status } = await describeHost(true, table, targets);
    expect(
      output
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toMatchObject([
      {
        target: 'testfs-MDT0000',
        presence: 'mounted',
        mount_points: ['/mnt/mdt0'],
        client_mounts: ['/mnt/client'],
      },
      { target: 'testfs-OST0000', presence: 'mounted', mount_points: ['/mnt/ost0'] },
      { target: 'testfs-MDT0001', presence: 'failover', mount_points: [] },
    ]);
    expect(messages).toEqual([expect.stringMatching(/^warning: failover target testfs-MDT0002/)]);
    expect(status).toBe(0);
  });

  test('make a table', async () => {
    const { output } = await describeHost(false, table, targets);
    expect(output).toMatch(/^TARGET +DEVICE .*\ntestfs-MDT0000 .* mounted +\/mnt\/mdt0\n/);
  });

  test('that are on ZFS are named as such', async () => {
    const zfs = hostTargets([], 'oss1 - fs-OST0001 zfs:tank/ost1', 'oss1');
    expect(await describeHost(false, [], zfs)).toMatchObject({
      messages: [expect.stringContaining('fs-OST0001: tank/ost1 is a ZFS dataset')],
      status: 2,
    });
  });

  test('may be none', async () => {
    expect(await describeHost(false, [], [])).toMatchObject({
      output: '',
      messages: [expect.stringContaining('no Lustre target')],
      status: 0,
    });
  });
});
