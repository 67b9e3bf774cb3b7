// Finds which directory a Lustre mount shows, where the client has told only its FID.
import { compile, fromBytes, sourceFromWords } from '../../compiler/index.js';
import type { NativeDevice } from '../addon/types.js';
import type { ScanDevice } from '../devices/device-set.js';
import { withRoot } from '../devices/client-mount.js';
import { systemHost } from '../host/host.js';
import { NativeRun } from './native-run.js';
import { buildRequest, type RequestOptions } from './request.js';

interface Manners {
  readonly request?: RequestOptions | undefined;
  readonly signal?: AbortSignal | undefined;
}

/** Scans as far as that directory. What is wrong with the devices is left for the real scan to report. */
async function pathOf(
  fid: string,
  mdts: readonly NativeDevice[],
  { request, signal }: Manners,
): Promise<string | undefined> {
  const words = ['-fid', fid, '!', '-unknown', 'path', '-print0', '-quit'];
  const { plan } = compile(sourceFromWords(words), { host: systemHost(request?.now) });
  const { threads, direct, rateLimit } = request ?? {};
  const devices = mdts.map(({ path, recovery }) => ({ path, recovery, listed: true }));
  const scan = buildRequest(plan, devices, [() => undefined], { threads, direct, rateLimit });
  let path: string | undefined;
  for await (const { stream, data } of new NativeRun(scan, { signal })) {
    if (stream === 'output') path ??= fromBytes(data.subarray(0, data.indexOf(0)));
  }
  return path === '.' ? '' : path;
}

/** A mount whose directory is not on the MDTs among `devices` stays as it is. */
export async function findMountRoots(
  devices: readonly ScanDevice[],
  manners: Manners,
): Promise<readonly ScanDevice[]> {
  const roots = new Map<string | undefined, string | undefined>();
  for (const { info, native } of devices) {
    if (native.mountFid === undefined || roots.has(info.fsname)) continue;
    const mdts = devices.flatMap((other) =>
      other.info.fsname === info.fsname && other.info.role === 'mdt' ? [other.native] : [],
    );
    roots.set(info.fsname, mdts.length > 0 ? await pathOf(native.mountFid, mdts, manners) : undefined);
  }
  return devices.map((device) => ({
    ...device,
    native: withRoot(device.native, roots.get(device.info.fsname)),
  }));
}
