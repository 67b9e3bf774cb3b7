// What the calling host asks of one scan on a node, and the native request that the node makes of it.
import type { Plan } from '../../compiler/index.js';
import type { NativeRequest, Peers, ScanMode } from '../addon/types.js';
import { defaultThreads } from '../scan/request.js';
import { receiveStart, type SentStart } from '../starts/wire.js';
import type { CalendarWish } from './calendar.js';
import type { ListsOrder } from './lists/plan.js';
import type { LocaleWish } from './locale.js';
import { nodeDevices } from './node-devices.js';

export type RoundMode = Exclude<ScanMode, 'replay' | 'route' | 'deliver'>;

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
  readonly calendar?: CalendarWish | undefined;
}

export interface ScanOrder {
  readonly mode: RoundMode;
  readonly settings: Settings;
  readonly devices: readonly { readonly path: string; readonly listed: boolean }[];
  /** Whether a later round reads these devices again, and so will have the same to say of them. */
  readonly quiet: boolean;
  readonly peers: Peers;
  /** Set if the lists stay on the node. */
  readonly lists?: ListsOrder | undefined;
}

export function requestFor(
  plan: Plan,
  {
    mode,
    settings,
    devices,
    peers,
  }: Pick<NativeRequest, 'mode' | 'peers'> & Pick<ScanOrder, 'settings' | 'devices'>,
): NativeRequest {
  const mountIds = settings.mountIds.map(BigInt);
  const starts = settings.starts?.map(receiveStart);
  // The executor wants a device to be listed, and these rounds list nothing from an MDT in any case.
  const onlyConsulted = !devices.some(({ listed }) => listed);
  return {
    ...settings,
    mode,
    peers,
    program: plan.program,
    outputs: plan.outputs.map(() => -1),
    devices: nodeDevices(devices).map((device) => ({
      ...device,
      listed: device.listed || onlyConsulted,
      mountIds,
      starts,
    })),
    threads: settings.threads ?? defaultThreads(),
    now: BigInt(settings.now),
    endOfDay: BigInt(settings.endOfDay),
    locale: undefined,
  };
}
