// What scripts, the REPL and the ready-made policies share: the options, and checked devices.
import { JSON_ATTRIBUTES } from '../../compiler/index.js';
import { InoqError } from '../base/errors.js';
import type { DeviceSet } from '../devices/device-set.js';
import { prepareOperands } from '../starts/prepare.js';
import type { Attr } from '../library/records.js';
import { guardStreams } from '../scan/outputs.js';
import type { ScanOptions } from '../scan/run-plan.js';
import type { Streams } from '../base/streams.js';
import { areStartingPoints } from '../starts/operands.js';
import type { Invocation } from './module-types.js';

/** The command line of `inoq scan`. */
export interface Job {
  readonly deviceNames: readonly string[];
  readonly requiredAttrs: string | undefined;
  readonly options: ScanOptions;
  readonly streams: Streams;
}

function parseRequiredAttrs(list: string): Attr[] {
  return list.split(',').map((item) => {
    const name = item.trim().replaceAll('-', '_');
    if (JSON_ATTRIBUTES.some((attribute) => attribute.name === name)) return name as Attr;
    const advice = /^\d/.test(name)
      ? 'give names, not a mask; --all-inodes also lists inodes that users do not see'
      : '--list-json-attrs lists them';
    throw new InoqError('usage', `--required-attrs: "${item}" is not an attribute; ${advice}`);
  });
}

function secondsText(nanoseconds: bigint): string {
  const digits = String(nanoseconds < 0n ? -nanoseconds : nanoseconds).padStart(10, '0');
  return `${nanoseconds < 0n ? '-' : ''}${digits.slice(0, -9)}.${digits.slice(-9)}`;
}

export function invocationOf({ deviceNames, requiredAttrs, options }: Job): Invocation {
  const {
    clientMount,
    allowUnknown,
    request: { threads, now, sorted, allInodes, dryRun, direct, rateLimit, memory } = {},
  } = options;
  const given = Object.entries({
    ...{
      with: options.with,
      journals: options.journals,
      clientMount,
      allowUnknown,
      threads,
      sorted,
      allInodes,
      dryRun,
      direct,
      rateLimit,
      memory,
    },
    now: now === undefined ? undefined : secondsText(now),
  }).filter(([, value]) => value !== undefined && value !== false);
  return {
    devices: deviceNames,
    options: Object.fromEntries(given),
    requiredAttrs: requiredAttrs === undefined ? [] : parseRequiredAttrs(requiredAttrs),
    debug: options.debug === true,
  };
}

/** Comes before any code of the user's runs, since that may print. */
export async function acceptDevices({ deviceNames, options, streams }: Job): Promise<DeviceSet> {
  const starting = areStartingPoints(deviceNames) ? {} : undefined;
  const deviceSet = await prepareOperands(deviceNames, { starting, needsMount: undefined }, options);
  guardStreams(streams, deviceSet.devices);
  return deviceSet;
}
