// What the calling host and a node say to each other.
import { endianness } from 'node:os';
import manifest from '../../package.json' with { type: 'json' };
import type { HostTarget } from '../devices/host-targets.js';
import type { Members } from '../devices/roster.js';
import type { Progress } from '../scan/native-run.js';
import type { Flow } from './channel.js';

/** All that a remote shell ever sees. No sudo rule for the first, even with a wildcard at its end, fits the second. */
export const remoteCommand = (outputDirectory?: string): string =>
  outputDirectory === undefined ? 'inoq scan --agent' : `inoq scan --writing-agent=${outputDirectory}`;

/** Both sides must have the same, since chunks are in the private formats of the native code. */
export const RELEASE = `${manifest.version} (protocol 2)${endianness() === 'LE' ? '' : ' (big-endian)'}`;

export const HEARTBEAT_MILLISECONDS = 500;

export type Role = 'mdt' | 'ost';

/** A target as one node sees it. */
export interface Offer {
  readonly name: string;
  readonly path: string;
  readonly presence: HostTarget['presence'];
  /** Absent if the node cannot read it. */
  readonly uuid?: string;
  readonly problem?: string;
}

export interface Inventory {
  readonly offers: readonly Offer[];
  /** The targets of the file system that ldev.conf lists, for any host. */
  readonly configured: readonly string[];
  /** What its targets record of the others. */
  readonly members?: Members;
  readonly otherFileSystems: readonly string[];
}

/** Each run of a task is a call, with a number. Its first frame holds the parameters. */
export type Order =
  | { readonly kind: 'survey'; readonly release: string; readonly fsname: string }
  | { readonly kind: 'start'; readonly call: number; readonly task: string; readonly window: number }
  | (Flow & { readonly call: number })
  | { readonly kind: 'answer'; readonly question: string; readonly answer: string }
  /** Has only its number to tell, which shows whether the line before it was lost. */
  | { readonly kind: 'check' }
  /** A terminal does not pass the end of the input on. */
  | { readonly kind: 'leave' };

export type Reply =
  /** Every release answers `survey` with this kind, and with `release`. */
  | { readonly kind: 'hello'; readonly release: string; readonly inventory?: Inventory }
  /** `heard` is the number of the last order, or -1 before the survey. */
  | { readonly kind: 'alive'; readonly heard: number; readonly progress: Readonly<Record<number, Progress>> }
  | (Flow & { readonly call: number })
  /** The result of a task that was stopped covers only a part of its work. */
  | { readonly kind: 'done'; readonly call: number; readonly result: unknown; readonly wasStopped?: true }
  | { readonly kind: 'failed'; readonly call: number; readonly message: string }
  | { readonly kind: 'question'; readonly question: string }
  /** The agent's last word. */
  | { readonly kind: 'left'; readonly reason: string };

export const garbled = (stream: string): string =>
  `another program uses the ${stream} of inoq, and has garbled it; look for one that the shell's start-up files leave running`;
