// The facts about each device that batches come with.
import { fromBytes } from '../../compiler/index.js';
import type { DeviceSet } from '../devices/device-set.js';
import type { ScannedDevice } from './records.js';

export const factsOf = ({ devices }: DeviceSet): ScannedDevice[] =>
  devices
    .filter(({ native }) => native.listed)
    .map(({ path, info: { name = path, role, fsname }, native: { mount } }) =>
      Object.freeze({ path, name, role, fsname, clientMount: mount && fromBytes(mount) }),
    );
