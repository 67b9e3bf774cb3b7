// What the calling host and the nodes say to each other. clush copies its input to every node, so an order names
// the nodes that it is for, by the random ID that each gave itself.
import { endianness } from 'node:os';
import manifest from '../../package.json' with { type: 'json' };
import type { NativeChunk, NativeRequest, NativeSummary } from '../addon/types.js';
import type { HostTarget } from '../devices/host-targets.js';
import type { Progress } from '../scan/native-run.js';
import type { SentStart } from '../starts/wire.js';
import type { LocaleWish } from './locale.js';

/** All that a remote shell ever sees. */
export const REMOTE_COMMAND = 'inoq scan --agent';

/** Both sides must have the same, since chunks are in the private formats of the native code. */
export const RELEASE = `${manifest.version}${endianness() === 'LE' ? '' : ' (big-endian)'}`;

export const HEARTBEAT_MILLISECONDS = 500;

export type Role = 'mdt' | 'ost';
export type RoundMode = 'wanted' | 'export' | 'scan' | 'relay';

/** A target as one node sees it. */
export interface Offer {
  readonly name: string;
  readonly path: string;
  readonly presence: HostTarget['presence'];
  /** Absent if the node cannot read it. */
  readonly uuid?: string;
  readonly problem?: string;
  readonly warnings: readonly string[];
}

export interface Inventory {
  readonly offers: readonly Offer[];
  /** The targets of the file system that ldev.conf lists, for any host. */
  readonly configured: readonly string[];
  readonly otherFileSystems: readonly string[];
}

/** 64-bit numbers are decimal. */
export interface Settings extends Partial<
  Pick<
    NativeRequest,
    | 'threads'
    | 'eachLink'
    | 'sorted'
    | 'oldestFirst'
    | 'allInodes'
    | 'direct'
    | 'rateLimit'
    | 'memory'
    | 'stats'
    | 'terminal'
  >
> {
  readonly now: string;
  readonly endOfDay: string;
  readonly mountIds: readonly string[];
  readonly starts?: readonly SentStart[] | undefined;
  readonly locale: LocaleWish | undefined;
  /** The bytes that a node may send beyond those that the calling host has taken. */
  readonly window: number;
}

export interface Task {
  readonly devices: readonly { readonly path: string; readonly listed: boolean }[];
  /** Whether a later round reads these devices again, and so will have the same to say of them. */
  readonly quiet: boolean;
}

export type Order =
  | { readonly kind: 'survey'; readonly release: string; readonly fsname: string }
  /** The data is the saved plan. */
  | { readonly kind: 'plan'; readonly settings: Settings }
  /** The `exchange` chunks that follow are for these nodes, in their next round. */
  | { readonly kind: 'keep'; readonly ids: readonly string[] }
  | { readonly kind: 'exchange' }
  | { readonly kind: 'run'; readonly mode: RoundMode; readonly tasks: Readonly<Record<string, Task>> }
  | { readonly kind: 'taken'; readonly id: string; readonly bytes: number };

export type Reply =
  /** Every release answers `survey` with this kind, and with `release`. */
  | { readonly kind: 'hello'; readonly release: string; readonly id: string; readonly inventory?: Inventory }
  | { readonly kind: 'alive'; readonly received: number; readonly progress: Progress | undefined }
  | ({ readonly kind: 'chunk' } & Omit<NativeChunk, 'data'>)
  | { readonly kind: 'done'; readonly summary: NativeSummary }
  | { readonly kind: 'failed'; readonly message: string };
