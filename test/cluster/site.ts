// A cluster on this machine: a real sshd on loopback addresses, and the configuration for a real clush to reach it.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { hostname, userInfo } from 'node:os';
import { join } from 'node:path';
import { describe as describeDevice } from '../../runtime/devices/describe.js';
import { requires, scratch, tool } from '../support/index.js';
import { cli, type CliOptions, type CliResult, ROOT, startCli } from '../support/run.js';

export const withCluster = requires('clush', 'cluset', 'sshd', 'ssh');

const NODES = ['n1', 'n2', 'n3', 'n4'];
/** Every other name, such as `down`, leads to this address, where nothing listens on the site's port. */
const NOWHERE = '127.0.0.99';
const addressOf = (node: string): string => `127.0.0.${11 + NODES.indexOf(node)}`;

type Target = { readonly path: string; readonly label?: string };

export interface NodeSpec {
  readonly mounted?: readonly Target[];
  readonly local?: readonly Target[];
  readonly failover?: readonly Target[];
  /** Targets that ldev.conf gives to other hosts. */
  readonly elsewhere?: readonly string[];
  /** A shell script in place of inoq, in which `real` runs inoq. With `null`, inoq is not installed. */
  readonly script?: string | null;
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, addressOf('n1'));
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

function writeFiles(dir: string, files: Record<string, readonly string[]>): void {
  for (const [name, lines] of Object.entries(files))
    writeFileSync(join(dir, name), lines.map((line) => `${line}\n`).join(''), { mode: 0o700 });
}

function configure(dir: string, port: number): void {
  for (const key of ['host', 'user'])
    tool('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', join(dir, key)]);
  writeFiles(dir, {
    known_hosts: [`site ${readFileSync(join(dir, 'host.pub'), 'utf8')}`],
    login: [
      'set -- $SSH_CONNECTION',
      `export NODE_HOME=${dir}/$3 PATH=${dir}/$3:${dir}/bin`,
      'printf "%s\\n" "$SSH_ORIGINAL_COMMAND" >"$NODE_HOME/command"',
      'exec /bin/sh -c "exec $SSH_ORIGINAL_COMMAND"',
    ],
    sshd_config: [
      ...NODES.map((node) => `ListenAddress ${addressOf(node)}:${port}`),
      `HostKey ${dir}/host`,
      `AuthorizedKeysFile ${dir}/user.pub`,
      `AllowUsers ${userInfo().username}`,
      `ForceCommand exec /bin/sh ${dir}/login`,
      // An empty home, so that the login shell runs nobody's start-up files.
      `SetEnv HOME=${dir}`,
      ...['PidFile none', 'StrictModes no', 'UsePAM no', 'PermitUserRC no', 'DisableForwarding yes'],
      ...['AuthenticationMethods publickey', 'KexAlgorithms curve25519-sha256', 'LogLevel INFO'],
    ],
    ssh_config: [
      ...NODES.flatMap((node) => [`Host ${node}`, `HostName ${addressOf(node)}`]),
      ...['Host *', `HostName ${NOWHERE}`, `Port ${port}`, `User ${userInfo().username}`],
      ...[`IdentityFile ${dir}/user`, 'IdentitiesOnly yes', 'IdentityAgent none'],
      ...['HostKeyAlias site', `UserKnownHostsFile ${dir}/known_hosts`, 'StrictHostKeyChecking yes'],
    ],
    // All but the first are settings that a site may have, and that must not disturb the conversation.
    'clush.conf': [
      '[Main]',
      `ssh_options: -F ${dir}/ssh_config`,
      'fanout: 1',
      'color: always',
      'maxrc: yes',
      'verbosity: 0',
    ],
    'groups.conf': ['[Main]', 'default: site', '[site]', 'map: test $GROUP = mds && echo "n[1-2]"'],
  });
  mkdirSync(join(dir, 'bin'));
  const locale = tool('sh', ['-c', 'command -v locale']).stdout.toString().trim();
  writeFiles(join(dir, 'bin'), { locale: ['#!/bin/sh', `exec ${locale} "$@"`] });
}

const labelOf = ({ path, label }: Target): string => label ?? describeDevice(path).name ?? '';

export class Site {
  private constructor(
    private readonly dir: string,
    private readonly sshd: ChildProcess,
  ) {}

  static async start(): Promise<Site> {
    const dir = scratch();
    configure(dir, await freePort());
    // The empty directory that sshd confines itself to, which its service would create.
    if (process.getuid?.() === 0) mkdirSync('/run/sshd', { recursive: true, mode: 0o755 });
    const program = tool('sh', ['-c', 'command -v sshd']).stdout.toString().trim();
    const sshd = spawn(program, ['-D', '-e', '-f', join(dir, 'sshd_config')], {
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    process.once('exit', () => sshd.kill());
    await new Promise<void>((resolve, reject) => {
      let log = '';
      sshd.stderr.on('data', (data: Buffer) => {
        if ((log += data.toString()).split('Server listening').length > NODES.length) resolve();
      });
      sshd.on('close', () => {
        reject(new Error(`sshd ended: ${log}`));
      });
    });
    return new Site(dir, sshd);
  }

  async stop(): Promise<void> {
    this.sshd.kill();
    await once(this.sshd, 'exit');
  }

  /** Gives the nodes their targets; those that are not named have none. */
  arrange(specs: Record<string, NodeSpec>): void {
    for (const node of NODES) {
      const { mounted = [], local = [], failover = [], elsewhere = [], script = 'real' } = specs[node] ?? {};
      const home = this.homeOf(node);
      rmSync(home, { recursive: true, force: true });
      mkdirSync(home);
      const inoq = `${process.execPath} -r ${import.meta.dirname}/node-files.cjs ${ROOT}/bin/inoq.cjs`;
      writeFiles(home, {
        mountinfo: mounted.map(
          (target, index) =>
            `${index + 2} 1 0:${index} / /mnt/t${index} ro - lustre ${target.path} ro,svname=${labelOf(target)}`,
        ),
        'ldev.conf': [
          ...local.map((target) => `${hostname()} - ${labelOf(target)} ${target.path}`),
          ...failover.map((target) => `partner ${hostname()} ${labelOf(target)} ${target.path}`),
          ...elsewhere.map((label) => `stranger - ${label} /dev/none`),
        ],
        ...(script !== null && {
          inoq: [
            '#!/bin/sh',
            `real() { echo $$ >"$NODE_HOME/pid"; exec ${inoq} $ARGUMENTS; }`,
            'ARGUMENTS="$*"',
            script,
          ],
        }),
      });
    }
  }

  get env(): NodeJS.ProcessEnv {
    return { CLUSTERSHELL_CFGDIR: this.dir };
  }

  find(args: readonly string[], options: CliOptions = {}): Promise<CliResult> {
    return cli(['find', ...args], { ...options, env: { ...this.env, ...options.env } });
  }

  startFind(args: readonly string[]): ChildProcess {
    return startCli(['find', ...args], { env: this.env });
  }

  /** What the node's shell was given. */
  commandOn(node: string): string {
    return readFileSync(join(this.homeOf(node), 'command'), 'utf8').trim();
  }

  pidOn(node: string): number {
    return Number(readFileSync(join(this.homeOf(node), 'pid'), 'utf8'));
  }

  isRunningOn(node: string): boolean {
    return existsSync(`/proc/${this.pidOn(node)}/exe`);
  }

  private homeOf(node: string): string {
    return join(this.dir, addressOf(node));
  }
}
