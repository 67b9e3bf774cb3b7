// Where a Lustre client does not simply show what the targets hold.
import { constants } from 'node:os';
import { describe, expect, test } from 'vitest';
import {
  encodeHsm,
  encodeLink,
  fid,
  HSM,
  LMA_INCOMPAT,
  type LustreSpec,
  makeLustre,
  many,
  records,
  requires,
  ROOT_FID,
  type Tree,
} from '../support/index.js';
import { layoutOf, makeClient } from './client.js';
import { OLD } from './harness.js';

const { EACCES, ENOENT, EPERM } = constants.errno;
const EREMCHG = 78;
const marked = (name: string, value: string | number = 1) => ({
  xattrs: { [`trusted.${name}`]: `${value}` },
});

function system(tree: Tree<LustreSpec>, quirks = '') {
  const fs = makeLustre(tree);
  return { fs, client: makeClient(fs, tree, quirks) };
}

requires('mount', 'g++').describe('through a stand-in for a Lustre client', () => {
  describe('in an encrypted directory', () => {
    const encrypted = { incompat: LMA_INCOMPAT.encrypt, flags: 0x800 };
    const fs = makeLustre(
      {
        'vault/': encrypted,
        'vault/one': { ...encrypted, size: 1, projid: 7 },
        'vault/sub/': encrypted,
        'vault/sub/two': { ...encrypted, size: 1 },
        plain: { size: 1 },
      },
      { osts: 1 },
    );
    /** The client shows the three under these names. */
    function showing([one, sub, two]: string[], quirks = '', more = {}) {
      const file = (path: string, xattrs = {}) => ({
        fid: fs.fid(path),
        xattrs: { 'trusted.encrypted': '1', ...xattrs },
      });
      const lov = (path: string) => ({ 'trusted.lov': layoutOf(fs, path) });
      const tree = {
        'vault/': file('vault'),
        [`vault/${one}`]: file('vault/one', { ...lov('vault/one'), 'trusted.project': '7', ...more }),
        [`vault/${sub}/`]: file('vault/sub'),
        [`vault/${sub}/${two}`]: file('vault/sub/two', lov('vault/sub/two')),
        plain: { xattrs: lov('plain') },
      };
      return makeClient(fs, tree, quirks);
    }
    const SCRAMBLED = ['Zm9v', 'YmFy', 'YmF6'];
    const untouched = ['vault', 'vault/YmFy', 'vault/YmFy/YmF6', 'vault/Zm9v'];

    test.each([
      ['mdts', '! -name *.keep'],
      ['mdts', '! -path */keep/*'],
      ['osts', '! -name *.keep'],
      ['osts', '! -path */keep/*'],
    ] as const)('a scrambled name is no name: %s %s', async (role, tests) => {
      const client = showing(SCRAMBLED);
      const result = await client.find(fs[role], `-type f ${tests} -delete -print`);
      expect([result.status, records(result), client.left()]).toEqual([1, ['plain'], untouched]);
      expect(result.stderr).toContain('2 files undecided');
    });

    test('nor is it printed as one', async () => {
      const result = await showing(SCRAMBLED).find(fs.mdts, '-print');
      expect(result.stdout.toString()).not.toMatch(/Zm9v|YmF/);
    });

    test('with the key, the names count', async () => {
      const client = showing(['a.keep', 'sub', 'b.tmp'], 'has-key');
      const result = await client.find(fs.mdts, '-type f ! -name *.keep -delete');
      expect([result.stderr, client.left()]).toEqual(['', ['vault', 'vault/a.keep', 'vault/sub']]);
    });

    test.each([
      ['a.tmp', false],
      ['ciphertext', true],
    ])('without it, a name counts if it is stored as it is shown: %s', async (name, stays) => {
      const stored = { 'trusted.link': encodeLink([{ parent: fs.fid('vault'), name }]) };
      const client = showing(['a.tmp', 'sub', 'b.tmp'], '', stored);
      await client.find(fs.osts, '-name *.tmp -delete');
      expect(client.left().includes('vault/a.tmp')).toBe(stays);
    });

    test.each(['', 'no-handles', 'old-server'])('files go without the key (%s)', async (quirks) => {
      const client = showing(SCRAMBLED, quirks);
      const first = await client.find(fs.mdts, '-projid 7 -delete');
      const second = await client.find(fs.mdts, '-type f -attrs Encrypted,^Immutable -delete');
      expect([first.status, second.status, client.left()]).toEqual([0, 0, ['plain', 'vault', 'vault/YmFy']]);
    });

    test('one with an archive copy goes by its scrambled name', async () => {
      const client = showing(SCRAMBLED, '', { 'trusted.hsm': encodeHsm(HSM.exists) });
      const result = await client.find(fs.mdts, '-projid 7 -delete');
      expect([result.stderr, client.batches(), client.left().includes('vault/Zm9v')]).toEqual([
        '',
        [],
        false,
      ]);
    });
  });

  describe('a mount of a subdirectory', () => {
    const tree = { 'a/b/f': {}, 'a/b/a/b/f': {}, 'a/f': {}, f: {} };

    test.each([
      ['a', ['b/a/b/f', 'b/f', 'f']],
      ['a/b', ['a/b/f', 'f']],
    ])('is known by the FID of %s', async (top, shown) => {
      const { fs, client } = system(tree);
      const through = client.bind(top);
      const printed = await client.find(fs.mdts, '-name f -print-absolute-path', { through });
      expect(records(printed)).toEqual(shown.map((path) => `${through}/${path}`));
      const result = await client.find(fs.mdts, '-name f -delete -print', { through });
      expect([result.status, records(result)]).toEqual([1, shown.map((path) => `${top}/${path}`)]);
      expect(result.stderr).toContain(`shows only ${top};`);
      expect(client.left()).toContain('f');
    });

    test('needs no MDT if the directory lies in the root, and is otherwise refused', async () => {
      const fs = makeLustre({ 'a/b/f': { size: 1 } }, { osts: 1 });
      const link = encodeLink([{ parent: ROOT_FID, name: 'a' }]);
      const client = makeClient(fs, { 'a/': { xattrs: { 'trusted.link': link } }, 'a/b/f': {} });
      const [shallow, deep] = [client.bind('a'), client.bind('a/b')];
      const named = await client.find(fs.osts, '-print -print-absolute-path', { through: shallow });
      expect(records(named)).toEqual([`${shallow}/b/f`, 'a/b/f']);
      const refused = await client.find(fs.osts, '-delete', { through: deep });
      expect([refused.status, client.left()]).toEqual([2, ['a', 'a/b', 'a/b/f']]);
      expect(refused.stderr).toContain(`shows the subdirectory ${fs.fid('a/b')}`);
      const printed = await client.find(fs.osts, '-print', { through: deep });
      expect(records(printed)).toEqual([`.lustre/fid/${fs.fid('a/b/f')}`]);
    });
  });

  test('a read-only bind mount is refused, though removal by FID would get past it', async () => {
    const { fs, client } = system({ f: {} });
    const through = client.bind('.', 'ro');
    const result = await client.find(fs.mdts, '-name f -delete', { through });
    expect([result.status, client.left()]).toEqual([2, ['f']]);
    expect(result.stderr).toContain('is mounted read-only');
    const dry = await client.find(fs.mdts, '--dry-run -name f -delete', { through });
    expect(records(dry)).toEqual([`delete ${through}/f`]);
  });

  test('so is one that turns read-only during the scan', async () => {
    const { fs, client } = system({ f: {} });
    const through = client.bind('.');
    const result = await client.find(fs.mdts, `-name f -exec mount -o remount,bind,ro ${through} ; -delete`, {
      through,
    });
    expect([result.status, client.left()]).toEqual([1, ['f']]);
    expect(result.stderr).toContain('Read-only file system');
  });

  test.each(['-xattr user.tag', '! -xattr user.keep', '-xattr-match *.tag x', '-xattr-match user.t* x'])(
    'without user_xattr, %s cannot be checked',
    async (tests) => {
      const tree = { f: { xattrs: { 'user.tag': 'x' } } };
      const { fs, client } = system(tree);
      const result = await client.find(fs.mdts, `-type f ${tests} -delete`);
      expect([result.status, client.left()]).toEqual([1, ['f']]);
      expect(result.stderr).toMatch(/cannot check .*\/f, .* mount it with the option user_xattr\n$/);
      const showing = makeClient(fs, tree, 'user_xattr');
      expect([(await showing.find(fs.mdts, `-type f ${tests} -delete`)).stderr, showing.left()]).toEqual([
        '',
        [],
      ]);
    },
  );

  test('other attributes can', async () => {
    const { fs, client } = system({ f: { xattrs: { 'user.tag': 'x', 'trusted.tag': 'x' } } });
    expect([(await client.find(fs.mdts, '-xattr-match trusted.t* x -delete')).stderr, client.left()]).toEqual(
      ['', []],
    );
  });

  test('a file with an archive copy goes by name, so that the copy can go too', async () => {
    const fs = makeLustre({ early: { hsm: HSM.exists | HSM.archived }, late: {}, never: {} });
    const late = { xattrs: { 'trusted.hsm': encodeHsm(HSM.exists) } };
    const client = makeClient(fs, { early: {}, late, never: {} });
    const result = await client.find(fs.mdts, '-type f -delete');
    expect([result.stderr, client.left(), client.batches()]).toEqual(['', [], [1]]);
  });

  test('a dead OST is no obstacle, unless a test needs it', async () => {
    const fs = makeLustre({ f: OLD });
    const client = makeClient(fs, {
      f: { ...OLD, xattrs: { 'trusted.dead_ost': '1', 'trusted.lov': layoutOf(fs, 'f') } },
    });
    for (const needy of ['-atime +90', '-size 0']) {
      const result = await client.find(fs.mdts, `-ost 0 ${needy} -delete`);
      expect([result.status, client.left()]).toEqual([1, ['f']]);
      expect(result.stderr).toContain('cannot check');
    }
    const result = await client.find(fs.mdts, '-ost 0 -uid 0 -links 1 -delete -printf %s\\n');
    expect([result.stderr, client.left()]).toEqual(['', []]);
  });

  test.each([EPERM, EACCES, 524])('a FID that is refused with errno %i goes by name', async (errno) => {
    const { fs, client } = system({
      a: marked('rmfid', errno),
      b: { linkTo: 'a' },
      c: marked('rmfid', errno),
      d: {},
    });
    const result = await client.find(fs.mdts, '-type f -delete -count');
    expect([result.stderr, result.stdout.toString(), client.left()]).toEqual(['', '3\n', []]);
  });

  test('so does the owner of several objects, where the server does not know the request', async () => {
    const fs = makeLustre({ f: { size: 3 << 20, layout: { count: 2 } } }, { osts: 2 });
    const client = makeClient(fs, { f: { xattrs: { 'trusted.lov': layoutOf(fs, 'f') } } }, 'old-server');
    const result = await client.find(fs.osts, '-delete -print');
    expect([result.stderr, records(result), client.left()]).toEqual(['', ['f'], []]);
  });

  describe('a stale link record is named as the cause', () => {
    async function expectStale({ fs, client }: ReturnType<typeof system>) {
      const before = client.left();
      const result = await client.find(fs.mdts, '-type f ( -delete -o -print )');
      expect([result.status, records(result), client.left()]).toEqual([1, [], before]);
      expect(result.stderr).toContain(`${client.dir}/f has a stale link record`);
      expect(result.stderr).not.toContain('changed');
    }

    test.each([ENOENT, EREMCHG])('when the client answers %i', (errno) =>
      expectStale(system({ f: marked('rmfid', errno) })),
    );

    test('when its only name is not there', () => {
      const both = system({ f: {} }, 'stale-links');
      both.client.change('mv f g');
      return expectStale(both);
    });

    test('when it has more records than names, before any name goes', () => {
      const links = encodeLink(['f', 'gone'].map((name) => ({ parent: ROOT_FID, name })));
      return expectStale(system({ f: { fid: fid(0x200000600, 1), xattrs: { 'trusted.link': links } } }));
    });
  });

  test.each([';', '+'])(
    'a file stays if it is undecided whether -exec %s is to have it first',
    async (end) => {
      const { fs, client } = system({ large: { size: 4096, som: 'none' }, small: {} });
      const result = await client.find(fs.mdts, `-type f ( -size +1k -exec true {} ${end} , -delete )`);
      expect([result.status, client.left()]).toEqual([1, ['large']]);
    },
  );

  test('few descriptors are enough', async () => {
    const { fs, client } = system(many(600, (n) => [`a/b/c/d${n % 50}/f${n}`, {}]));
    const wrapper = ['bash', '-c', 'ulimit -n 64; exec "$@"', 'bash'];
    const result = await client.find(fs.mdts, '-mindepth 1 -delete', { wrapper });
    expect([result.stderr, client.left()]).toEqual(['', []]);
  });
});
