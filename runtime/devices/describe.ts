// What a device says of itself.
import { toBytes } from '../../compiler/index.js';
import { callAddon } from '../addon/load.js';
import type { DeviceInfo } from '../addon/types.js';

export const describe = (path: string): DeviceInfo =>
  JSON.parse(callAddon((addon) => addon.describe(toBytes(path)))) as DeviceInfo;
