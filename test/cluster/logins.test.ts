// Whatever ClusterShell, ssh and the login shell do, a run works or fails soon with the cause.
import { rmSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { type Lustre, makeLustre, many, records, scratch, tool } from '../support/index.js';
import { finished } from '../support/run.js';
import { type NodeSpec, Site, withCluster } from './site.js';

/** Both directions carry lines that are longer than a terminal's. */
const WORDS = ['!', '-name', 'x'.repeat(9000), '-printf', '%-200p\\n'];

withCluster.describe('logins', () => {
  let site: Site;
  let fs: Lustre;
  const arrange = (first: NodeSpec, second: NodeSpec = {}, clush = {}) => {
    site.arrange(
      { n1: { mounted: fs.mdts.slice(0, 1), ...first }, n2: { mounted: fs.mdts.slice(1), ...second } },
      clush,
    );
  };
  async function expectAnswer(env = {}): Promise<string> {
    const result = await site.find(['--nodes=@mds', '--fs=testfs', '--debug-scan', ...WORDS], { env });
    expect(result.stderr).toMatch(/^(inoq: debug: .*\n)+$/);
    expect([result.status, records(result).map((line) => line.trimEnd())]).toEqual([0, fs.paths]);
    return result.stderr;
  }

  beforeAll(async () => {
    site = await Site.start(5);
    fs = makeLustre(
      { 'a/': { mdt: 1 }, 'a/b/': { mdt: 0 }, ...many(99, (n) => [`a/f${n}`, {}]) },
      { fsname: 'testfs' },
    );
  });
  afterAll(() => site.stop());

  test('banners, and start-up files that read a line or two', async () => {
    arrange(
      { rc: String.raw`printf 'Welcome\r\n\377\0#inoq\tis here\nno newline'; read -r a; read -r b` },
      { rc: 'echo notice >&2; /usr/bin/head -n 1 >/dev/null' },
    );
    expect(await expectAnswer()).toContain('transport: one ClusterShell process');
  });

  test('a terminal, and a command_prefix', async () => {
    arrange(
      { rc: 'printf "Last login"' },
      { script: 'test -t 0 && test "$PREFIX" = 1 && real' },
      { ssh_options: '-tt', command_prefix: '/usr/bin/env PREFIX=1' },
    );
    await expectAnswer();
  });

  test('on a terminal too, the nodes stop when the caller is killed', async () => {
    arrange({}, {}, { ssh_options: '-tt' });
    const child = site.startFind(['--nodes=@mds', '--fs=testfs', '-printf', '%-60000p\\n']);
    await new Promise((resume) => child.stdout?.once('readable', resume));
    child.kill('SIGKILL');
    await finished(child);
    await vi.waitFor(
      () => expect([site.isRunningOn('n1'), site.isRunningOn('n2')]).toEqual([false, false]),
      30_000,
    );
  });

  test('a clush that is a wrapper, and passes its input on in blocks as 1.8.3 does', async () => {
    const [bin, real] = [scratch(), tool('sh', ['-c', 'command -v clush']).stdout.toString().trim()];
    const script = `[ "$1" = --version ] && exec echo clush 1.8.3\ndd bs=64k iflag=fullblock status=none | ${real} "$@"`;
    writeFileSync(join(bin, 'clush'), `#!/bin/sh\n${script}\n`, { mode: 0o700 });
    arrange({});
    expect(await expectAnswer({ PATH: `${bin}:${process.env.PATH}` })).toContain(
      'transport: one clush for each',
    );
  });

  test('nodes behind a gateway', async () => {
    const topology = join(site.dir, 'topology.conf');
    onTestFinished(() => rmSync(topology));
    writeFileSync(topology, `[routes]\n${hostname().split('.')[0]}: n3\nn3: n[1-2]\n`);
    site.arrange({
      n1: { mounted: fs.mdts.slice(0, 1) },
      n2: { mounted: fs.mdts.slice(1) },
      n3: { rc: 'PATH=/usr/bin:/bin; exec /bin/sh -c "$SSH_ORIGINAL_COMMAND"' },
    });
    await expectAnswer();
    expect(site.commandOn('n3')).toContain('ClusterShell.Gateway');
  });

  test('each login that keeps inoq from working is named with its cause', async () => {
    site.arrange({
      n1: { mounted: fs.mdts, rc: '/bin/sleep 4' },
      n2: { rc: '/bin/cat >/dev/null' },
      n3: { rc: 'exec </dev/null' },
      n4: { rc: 'exec /bin/sh' },
      n5: { rc: 'echo This account is not available.; exit 0' },
    });
    const { status, stderr, stdout } = await site.find(['--nodes=n[1-5]', '--fs=testfs']);
    expect([status, records(stdout)]).toEqual([1, fs.paths]);
    expect(stderr.split('\n')).toEqual([
      expect.stringMatching(/^inoq: n2: the login reads standard input/),
      expect.stringMatching(/^inoq: n3: inoq has no standard input/),
      expect.stringMatching(/^inoq: n4: the login reads standard input/),
      'inoq: n5: the login ended without running inoq (This account is not available.)',
      '',
    ]);
  });

  test('a line that another program takes or spoils is missed', async () => {
    const without = (pattern: string) => `/bin/sed -u '/${pattern}/d'`;
    arrange(
      { script: `${without('"kind":"end"')} | real` },
      { script: `real | /bin/sed -u '/frame/s/}\\t\\(.\\{9\\}\\)/&noise/'` },
    );
    const { status, stderr } = await site.find(['--nodes=@mds', '--fs=testfs', '-print-file-fid']);
    expect(stderr).toMatch(
      /n1: another program uses the standard input of inoq.*incomplete for testfs-MDT0000/,
    );
    expect(stderr).toMatch(/n2: another program uses the standard output of inoq/);
    expect(status).toBe(1);
  });

  test.each([
    [{ password_prompt: 'yes' }, 'inoq cannot pass a password on'],
    [{ command_timeout: '0.3' }, 'the command_timeout of clush.conf has run out'],
    [{ connect_timeout: 'soon' }, 'connect_timeout'],
  ])('%j in clush.conf is explained', async (settings, cause) => {
    arrange({ rc: '/bin/sleep 2' }, {}, settings);
    const { status, stderr } = await site.find(['--nodes=n1', '--fs=testfs']);
    expect(stderr).toContain(cause);
    expect(status).toBe(2);
  });
});
