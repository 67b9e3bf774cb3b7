// A cluster on this machine: a real sshd on loopback addresses, and the configuration for a real clush to reach it.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { hostname, userInfo } from 'node:os';
import { join } from 'node:path';
import { describe as describeDevice } from '../../runtime/devices/describe.js';
import { requires } from '../support/requires.js';
import { scratch } from '../support/scratch.js';
import { tool } from '../support/tools.js';
import { cli, type CliOptions, type CliResult, ROOT, startCli } from '../support/run.js';

export const withCluster = requires('clush', 'cluset', 'sshd', 'ssh');

const SERVER = '127.0.0.11';
/** Every other name, such as `down`, leads to this address, where nothing listens on the site's port. */
const NOWHERE = '127.0.0.99';
/** The address that ssh connects from tells the login which node it is on. */
const addressOf = (node: string): string => `127.0.1.${node.slice(1)}`;

type Target = { readonly path: string; readonly label?: string };

export interface NodeSpec {
  readonly mounted?: readonly Target[];
  readonly local?: readonly Target[];
  readonly failover?: readonly Target[];
  /** Targets that ldev.conf gives to other hosts. */
  readonly elsewhere?: readonly string[];
  /** A shell script in place of inoq, in which `real` runs inoq. With `null`, inoq is not installed. */
  readonly script?: string | null;
  /** What the login shell runs before the command, as it would ~/.bashrc. */
  readonly rc?: string;
  /** The agent is killed just before it writes a line that matches. */
  readonly diesBefore?: RegExp;
}

/** For `diesBefore`: the node has sent all frames of its nth task, and has yet to say that it is done. */
export const endOfTask = (n: number): RegExp => new RegExp(`"kind":"done","call":${n},`);
/** Likewise: it has sent none of them. */
export const startOfTask = (n: number): RegExp => new RegExp(`"kind":"(frame|done)".*"call":${n}[,}]`);

async function freePort(): Promise<number> {
  const server = createServer().listen(0, SERVER);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

function writeFiles(dir: string, files: Record<string, readonly string[]>): void {
  for (const [name, lines] of Object.entries(files))
    writeFileSync(join(dir, name), lines.map((line) => `${line}\n`).join(''), { mode: 0o700 });
}

function configure(dir: string, port: number, nodes: readonly string[]): void {
  for (const key of ['host', 'user'])
    tool('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', join(dir, key)]);
  writeFiles(dir, {
    known_hosts: [`site ${readFileSync(join(dir, 'host.pub'), 'utf8')}`],
    login: [
      'set -- $SSH_CONNECTION',
      `export NODE_HOME=${dir}/$1 PATH=${dir}/$1:${dir}/bin`,
      'printf "%s\\n" "$SSH_ORIGINAL_COMMAND" >"$NODE_HOME/command"',
      '. "$NODE_HOME/rc"',
      'exec /bin/sh -c "exec $SSH_ORIGINAL_COMMAND"',
    ],
    sshd_config: [
      `ListenAddress ${SERVER}:${port}`,
      'MaxStartups 500',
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
      ...nodes.flatMap((node) => [`Host ${node}`, `HostName ${SERVER}`, `BindAddress ${addressOf(node)}`]),
      ...['Host *', `HostName ${NOWHERE}`, `Port ${port}`, `User ${userInfo().username}`],
      ...[`IdentityFile ${dir}/user`, 'IdentitiesOnly yes', 'IdentityAgent none'],
      ...['HostKeyAlias site', `UserKnownHostsFile ${dir}/known_hosts`, 'StrictHostKeyChecking yes'],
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
    readonly dir: string,
    readonly nodes: readonly string[],
    private readonly sshd: ChildProcess,
  ) {}

  /** The nodes are n1, n2 and so on, up to n250. */
  static async start(count = 4): Promise<Site> {
    const nodes = Array.from({ length: count }, (_, index) => `n${index + 1}`);
    const dir = scratch();
    configure(dir, await freePort(), nodes);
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
        if ((log += data.toString()).includes('Server listening')) resolve();
      });
      sshd.on('close', () => {
        reject(new Error(`sshd ended: ${log}`));
      });
    });
    return new Site(dir, nodes, sshd);
  }

  async stop(): Promise<void> {
    this.sshd.kill();
    await once(this.sshd, 'exit');
  }

  /** Gives the nodes their targets; those that are not named have none. `clush` adds to clush.conf. */
  arrange(specs: Record<string, NodeSpec>, clush: Record<string, string> = {}): void {
    // A site may have the first four, and they must not disturb the conversation.
    const settings = {
      ...{ fanout: '1', color: 'always', maxrc: 'yes', verbosity: '0' },
      ...clush,
      ssh_options: `-F ${this.dir}/ssh_config ${clush['ssh_options'] ?? ''}`,
    };
    writeFiles(this.dir, {
      'clush.conf': ['[Main]', ...Object.entries(settings).map((pair) => pair.join(': '))],
    });
    for (const node of this.nodes) {
      const { rc = '', diesBefore } = specs[node] ?? {};
      const { mounted = [], local = [], failover = [], elsewhere = [], script = 'real' } = specs[node] ?? {};
      const home = this.homeOf(node);
      rmSync(home, { recursive: true, force: true });
      mkdirSync(home);
      const inoq = `${process.execPath} -r ${import.meta.dirname}/node-files.cjs ${ROOT}/bin/inoq.cjs`;
      writeFiles(home, {
        rc: [rc],
        ...(diesBefore && { 'dies-before': [diesBefore.source] }),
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

  inoq(args: readonly string[], options: CliOptions = {}): Promise<CliResult> {
    return cli([...args], { ...options, env: { ...this.env, ...options.env } });
  }

  find(args: readonly string[], options: CliOptions = {}): Promise<CliResult> {
    return this.inoq(['find', ...args], options);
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

  homeOf(node: string): string {
    return join(this.dir, addressOf(node));
  }
}
