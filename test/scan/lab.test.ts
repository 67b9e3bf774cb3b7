// The oracle is what a Lustre 2.17 client showed: its lstat of every name, and `lfs find`.
import { constants } from 'node:fs';
import { expect, test } from 'vitest';
import { type ClientFile, realLab, records, requires } from '../support/index.js';
import { list, output, partial } from './harness.js';

const STAT = ['mode', 'nlink', 'uid', 'gid', 'size', 'blocks', 'atime', 'mtime', 'ctime'] as const;

const isEncrypted = (path: string): boolean => path.startsWith('secret/');
const isByFid = (path: string): boolean => path.startsWith('.lustre/fid/');
const isRegular = ({ mode }: ClientFile): boolean => (mode & constants.S_IFMT) === constants.S_IFREG;
const isDirectory = ({ mode }: ClientFile): boolean => (mode & constants.S_IFMT) === constants.S_IFDIR;

/** The queries that mean the same in both programs, and that lfs answers rightly. */
const SHARED = new RegExp(
  [
    '^(! )?-(type|name|uid|gid|perm|links|m..depth|projid|stripe-\\w+|extension-size|mdt-hash) \\S+$',
    '^-type [fd] -(size|blocks|[am]time|stripe-\\w+|layout) \\S+$',
    '^-(layout|component-start) \\S+$',
    '^-(component|mirror|mdt)-count (2|\\+.)$',
    '^-(component-flags (stale|prefer|nosync)|component-end 64k|mirror-state (ro|wp))$',
    '^-(attrs (Immutable|Append_Only|Encrypted)|xattr user.tag)$',
  ].join('|'),
);

requires('real-images').describe('lab', () => {
  const { mdts, osts, client, queries } = realLab();
  const joined = { with: osts, eachLink: true };
  /** An encrypted name cannot be read from the device, so its file goes by its FID. */
  const pathOf = ({ path, printf }: ClientFile): string =>
    isEncrypted(path) ? `.lustre/fid/[${printf.LF}]` : path;
  const printed = async (format: string): Promise<string[]> =>
    records(await output(mdts, ['-printf', `%p ${format}\\0`], joined), '\0');

  test('with the OSTs joined, every field of every name is the client’s', async () => {
    const lines = records(
      await output(mdts, ['-printf', '%p\\0', '-print-json', STAT.join(), '-printf', '\\0\\0\\0'], joined),
      '\0\0\0',
    );
    const found = lines.map((line) => {
      const [path, fields] = line.split('\0');
      return [path, JSON.parse(fields)];
    });
    // The device has only the length of the ciphertext for an encrypted link's target.
    const wanted = (file, key) =>
      key === 'size' && file.path === 'secret/link' ? expect.any(Number) : file[key];
    expect(found).toHaveLength(client.length);
    expect(Object.fromEntries(found)).toEqual(
      Object.fromEntries(
        client.map((file) => [pathOf(file), Object.fromEntries(STAT.map((key) => [key, wanted(file, key)]))]),
      ),
    );
  });

  test('symbolic links have the client’s targets', async () => {
    const links = client.filter(({ path, target }) => target !== undefined && !isEncrypted(path));
    expect(await printed('%l')).toEqual(expect.arrayContaining(links.map((l) => `${l.path} ${l.target}`)));
  });

  // lfs follows symbolic links, prints garbage for a file without objects, and misses the No_Dump flag.
  const hasObjects = (file: ClientFile): boolean => isRegular(file) && /^\d{1,4}$/.test(file.printf.Lc);
  const hasStripes = (file: ClientFile): boolean =>
    hasObjects(file) || (isDirectory(file) && file.path !== 'layout/foreign_dir');
  test.each([
    ['LF', () => true],
    ['LP', () => true],
    ['Lp', () => true],
    ['La', ({ path }) => path !== 'attrs/nodump'],
    ['Lc', hasStripes],
    ['LS', hasStripes],
    ['Lh', hasStripes],
    ['Li', (file) => hasStripes(file) && file.path !== 'hsm/released'],
  ])('%%%s is what lfs printed', async (directive, isSound) => {
    const lines = new Set(await printed(`%${directive}`));
    const wanted = client.filter(isSound).map((file) => `${pathOf(file)} ${file.printf[directive]}`);
    expect(wanted.length).toBeGreaterThan(1000);
    expect(wanted.filter((line) => !lines.has(line))).toEqual([]);
  });

  test('finds what lfs found', async () => {
    const shared = queries.filter(({ args }) => SHARED.test(args.join(' ')));
    expect(shared.length).toBeGreaterThan(50);
    for (const { args, now, paths } of shared) {
      const found = await output(mdts, [...args, '-print0'], { ...joined, allowUnknown: true, now });
      expect(
        records(found, '\0').filter((path) => !isByFid(path)),
        args.join(' '),
      ).toEqual(paths.filter((path) => !isEncrypted(path)).sort());
    }
  });

  test('a directory’s default layout has no instantiated component, as for lfs', async () => {
    expect(await list(mdts, '-type d -component-count +0')).not.toEqual([]);
    expect(await list(mdts, '-type d -component-flags init')).toEqual([]);
  });

  test('from the MDTs alone, blocks are unknown just where sizes are', async () => {
    const sizeless = await list(mdts, '-unknown size');
    expect(sizeless.length).toBeGreaterThan(0);
    expect((await partial(mdts, '-blocks -1000G')).undecided).toBe(sizeless.length);
  });

  test('from the MDTs alone, released and Data-on-MDT files have the client’s size and blocks', async () => {
    const names = ['hsm/released', 'hsm/released_pfl', 'layout/dom_only', 'layout/dom_small'];
    const wanted = client.filter(({ path }) => names.includes(path));
    expect(wanted).toHaveLength(names.length);
    expect(await list(mdts, "! -unknown size -layout released,mdt -printf '%p %s %b\\n'")).toEqual(
      expect.arrayContaining(wanted.map(({ path, size, blocks }) => `${path} ${size} ${blocks}`)),
    );
  });
});
