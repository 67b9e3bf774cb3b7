// The facts about each device that batches come with.
import { fromBytes } from '../../compiler/index.js';
import { prepareDevices, type DeviceOptions, type ScanDevice } from '../devices/device-set.js';
import type { ScannedDevice } from './records.js';

/** Each device with its mount, if it has one. The mount is not opened. */
export const surveyDevices = (names: readonly string[], options: DeviceOptions): Promise<ScanDevice[]> =>
  prepareDevices(names, { needsMount: undefined }, options);

export const factsOf = (devices: readonly ScanDevice[]): ScannedDevice[] =>
  devices
    .filter(({ native }) => native.listed)
    .map(({ path, info: { name = path, role, fsname }, native: { mount } }) =>
      Object.freeze({ path, name, role, fsname, clientMount: mount && fromBytes(mount) }),
    );
