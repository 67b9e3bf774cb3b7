// The facts about each device that batches come with.
import { fromBytes } from '../../compiler/index.js';
import type { NativeChunk } from '../addon-types.js';
import { prepareDevices, type DeviceOptions, type ScanDevice } from '../devices/device-set.js';
import { InoqError } from '../errors.js';
import { type AnyRecord, decodeBatch } from './batch.js';
import type { Batch, ScannedDevice } from './records.js';

/** As for a plan that reads paths, so that each device has its mount. The mount is not opened. */
export const surveyDevices = (names: readonly string[], options: DeviceOptions): Promise<ScanDevice[]> =>
  prepareDevices(names, { needsMount: undefined, requiredAttrs: ['path'] }, options);

export const factsOf = (devices: readonly ScanDevice[]): ScannedDevice[] =>
  devices
    .filter(({ native }) => native.listed)
    .map(({ path, info: { name = path, role, fsname }, native: { mount } }) =>
      Object.freeze({ path, name, role, fsname, clientMount: mount && fromBytes(mount) }),
    );

export function batchOf({ data, index }: NativeChunk, devices: readonly ScannedDevice[]): Batch<AnyRecord> {
  const { target, files } = decodeBatch(data);
  const device = devices.find(({ name }) => name === target);
  if (!device) throw new InoqError('device', `a device was replaced by ${target} as the scan began`);
  return { files, device, thread: index };
}
