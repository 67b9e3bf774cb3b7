// What a device says of itself.
import { toBytes } from '../../compiler/index.js';
import { callAddon } from '../addon/load.js';
import type { DeviceInfo, NativeRecovery } from '../addon/types.js';

export const describe = (path: string, recovery?: NativeRecovery, thorough = false): DeviceInfo =>
  JSON.parse(callAddon((addon) => addon.describe(toBytes(path), recovery, thorough))) as DeviceInfo;
