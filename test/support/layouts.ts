// From a short description of a file's layout to its trusted.lov and its OST objects.
import { COMPONENT, encodeCompositeLayout, encodePlainLayout, EOF, MIRROR_STATE } from './lustre-formats.js';
import { type Fid, type Owner, PATTERN } from './lustre-formats.js';
import { KiB, MiB } from './tree.js';

export interface Striping {
  /** By default the number of `osts`, or 1. */
  readonly count?: number;
  readonly stripeSize?: number;
  readonly pool?: string;
  /** By default 0, 1, 2 and so on. A repeated index makes it overstriped. */
  readonly osts?: readonly number[];
  /** Its data is in the archive only. */
  readonly released?: boolean;
}

export interface ComponentSpec extends Striping {
  /** By default the end of the file. */
  readonly end?: number;
  /** False if it is not instantiated. */
  readonly init?: boolean;
  /** Bits of COMPONENT. */
  readonly flags?: number;
  /** Data on the MDT. */
  readonly dom?: boolean;
  /** Makes it an extension component that grows by that many bytes. */
  readonly extension?: number;
}

export type LayoutSpec =
  | Striping
  | { readonly components: readonly ComponentSpec[] }
  | { readonly mirrors: readonly (readonly ComponentSpec[])[]; readonly state?: keyof typeof MIRROR_STATE };

export interface OstObject {
  readonly ost: number;
  readonly fid: Fid;
  readonly size: number;
  readonly owner: Omit<Owner, 'fid'>;
}

export interface Layout {
  readonly objects: readonly OstObject[];
  /** How much of the file the MDT inode itself measures. */
  readonly sizeOnMdt: number;
  readonly encode: (file: Fid) => Buffer;
}

/** The size of one stripe's object, when the file has data in [start, end). */
function objectSize(stripe: number, count: number, stripeSize: number, start: number, end: number): number {
  const lastChunk = Math.ceil(end / stripeSize) - 1;
  const chunk = lastChunk - ((((lastChunk - stripe) % count) + count) % count);
  if (end <= start || (chunk + 1) * stripeSize <= start) return 0;
  return Math.floor(chunk / count) * stripeSize + Math.min(stripeSize, end - chunk * stripeSize);
}

type Allocate = (ost: number) => Fid;

function stripe(
  spec: ComponentSpec,
  size: number,
  allocate: Allocate,
  component?: Owner['component'],
): Layout {
  const { count = spec.osts?.length ?? 1, stripeSize = MiB, pool, extension } = spec;
  const { osts = Array.from({ length: count }, (_, n) => n) } = spec;
  const end = Math.min(size, spec.end ?? size);
  const plain = { pool, stripeSize, stripeCount: count };
  const withoutObjects = (sizeOnMdt: number, fields: Parameters<typeof encodePlainLayout>[0]): Layout => ({
    objects: [],
    sizeOnMdt,
    encode: (file) => encodePlainLayout({ ...plain, file, ...fields }),
  });
  if (spec.dom) return withoutObjects(end, { pattern: PATTERN.mdt, stripeSize: spec.end, stripeCount: 0 });
  if (spec.released) return withoutObjects(size, { pattern: PATTERN.raid0 | PATTERN.released });
  if (!isInstantiated(spec)) {
    const sizeField = extension === undefined ? stripeSize : extension / KiB;
    return withoutObjects(0, { stripeSize: sizeField, generation: 0xffff, slots: [{ ost: 0xffffffff }] });
  }
  const objects = osts.map((ost, stripeIndex) => ({
    ost,
    fid: allocate(ost),
    size: objectSize(stripeIndex, count, stripeSize, Number(component?.start ?? 0), end),
    owner: { stripeIndex, stripeCount: count, stripeSize, component },
  }));
  const pattern = PATTERN.raid0 | (new Set(osts).size < count ? PATTERN.overstriped : 0);
  const slots = objects.map(({ ost, fid }) => ({ ost, object: fid }));
  return { ...withoutObjects(0, { pattern, slots }), objects };
}

const isInstantiated = (spec: ComponentSpec): boolean => spec.init !== false && spec.extension === undefined;

export function layOut(spec: LayoutSpec, size: number, allocate: Allocate): Layout {
  if (!('components' in spec || 'mirrors' in spec)) return stripe(spec, size, allocate);
  const mirrors = 'mirrors' in spec ? spec.mirrors : [spec.components];
  const state = MIRROR_STATE['mirrors' in spec ? (spec.state ?? 'ro') : 'none'];
  let serial = 0;
  const components = mirrors.flatMap((mirror, mirrorIndex) =>
    mirror.map((part, n) => {
      const id = ((state ? mirrorIndex + 1 : 0) << 16) | ++serial;
      const extent = { id, start: mirror[n - 1]?.end ?? 0, end: part.end ?? EOF };
      const flags =
        (part.flags ?? 0) |
        (isInstantiated(part) ? COMPONENT.init : 0) |
        (part.extension ? COMPONENT.extension : 0);
      return { ...extent, flags, ...stripe(part, size, allocate, extent) };
    }),
  );
  return {
    objects: components.flatMap(({ objects }) => objects),
    sizeOnMdt: Math.max(...components.map(({ sizeOnMdt }) => sizeOnMdt)),
    encode: (file) =>
      encodeCompositeLayout(
        components.map((component) => ({ ...component, layout: component.encode(file) })),
        { mirrors: mirrors.length, state, generation: serial + 1 },
      ),
  };
}
