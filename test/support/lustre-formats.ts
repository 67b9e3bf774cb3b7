// Encoders for what Lustre stores. A FID is its printed form, such as `[0x200000402:0x1:0x0]`.
import { bufferOf, type Bytes, MiB } from './tree.js';

export type Fid = string;
type Integer = number | bigint;

export const fid = (seq: Integer, oid: Integer, ver: Integer = 0): Fid =>
  `[${[seq, oid, ver].map((part) => `0x${part.toString(16)}`).join(':')}]`;

export function fidParts(text: Fid): { seq: bigint; oid: bigint; ver: bigint } {
  const [seq = 0n, oid = 0n, ver = 0n] = text.replace(/[[\]]/g, '').split(':').map(BigInt);
  return { seq, oid, ver };
}

export const ROOT_FID = fid(0x200000007, 1);
export const EOF = 2n ** 64n - 1n;

/** The `st_ino` that a 64-bit client shows. */
export function clientInode(text: Fid): bigint {
  const { seq, oid } = fidParts(text);
  return seq < 2n ** 32n
    ? seq
    : BigInt.asUintN(64, (seq << 24n) + ((seq >> 24n) & 0xffffff0000n) + oid) || oid;
}

export const LMA_COMPAT = { notInOi: 0x4, fidOnOst: 0x8, stripeInfo: 0x10, componentInfo: 0x20 };
export const LMA_INCOMPAT = { agent: 0x2, remoteParent: 0x4, striped: 0x8, orphan: 0x10, encrypt: 0x20 };
export const PATTERN = { raid0: 0x1, mdt: 0x100, overstriped: 0x200, hole: 0x40000000, released: 0x80000000 };
export const COMPONENT = {
  stale: 1,
  preferRead: 2,
  preferWrite: 4,
  offline: 8,
  init: 16,
  nosync: 32,
  extension: 64,
  parity: 128,
};
export const MIRROR_STATE = { none: 0, ro: 1, wp: 2, sp: 3 };
export const SOM = { unknown: 0, strict: 1, stale: 2, lazy: 4 };
export const HSM = {
  exists: 1,
  dirty: 2,
  released: 4,
  archived: 8,
  norelease: 16,
  noarchive: 32,
  lost: 64,
  pccrw: 0x80,
};
export const HASH = { all_char: 1, fnv_1a_64: 2, crush: 3, crush2: 4, migrating: 0x80000000 };
export const LOV_MAGIC = {
  plain: 0x0bd10bd0,
  pool: 0x0bd30bd0,
  specific: 0x0bd50bd0,
  composite: 0x0bd60bd0,
  foreign: 0x0bd70bd0,
  selfExtending: 0x0bd80bd0,
};
export const LMV_MAGIC = { master: 0x0cd20cd0, template: 0x0cd30cd0, shard: 0x0cd40cd0, foreign: 0x0cd50cd0 };

function littleEndian(size: number, value: Integer): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(BigInt.asUintN(64, BigInt(value)));
  return bytes.subarray(0, size);
}

const u16 = (value: Integer): Buffer => littleEndian(2, value);
const u32 = (value: Integer): Buffer => littleEndian(4, value);
const u64 = (value: Integer): Buffer => littleEndian(8, value);
const pack = (...parts: Buffer[]): Buffer => Buffer.concat(parts);
const padded = (size: number, ...parts: Buffer[]): Buffer =>
  Buffer.concat([...parts, Buffer.alloc(size)], size);

export function encodeFid(text: Fid, order: 'little' | 'big' = 'little'): Buffer {
  const { seq, oid, ver } = fidParts(text);
  return pack(...[u64(seq), u32(oid), u32(ver)].map((part) => (order === 'big' ? part.reverse() : part)));
}

/** What an OST object records of its file. */
export interface Owner {
  readonly fid: Fid;
  readonly stripeIndex?: number;
  readonly stripeCount?: number;
  readonly stripeSize?: number;
  readonly component?: { readonly id: number; readonly start: Integer; readonly end: Integer };
}

function ownerFid(owner: Owner, ver: number): Buffer {
  const { seq, oid } = fidParts(owner.fid);
  return encodeFid(fid(seq, oid, ver));
}

/** trusted.lma; with an owner, the 64-byte form that replaces trusted.fid. */
export function encodeLma(
  self: Fid,
  { compat = 0, incompat = 0, owner }: { compat?: number; incompat?: number; owner?: Owner } = {},
): Buffer {
  if (!owner) return pack(u32(compat), u32(incompat), encodeFid(self));
  const { stripeIndex = 0, stripeCount = 1, stripeSize = MiB, component } = owner;
  const flags = compat | LMA_COMPAT.stripeInfo | (component ? LMA_COMPAT.componentInfo : 0);
  return padded(
    64,
    encodeLma(self, { compat: flags, incompat }),
    ownerFid(owner, (stripeCount << 16) | stripeIndex),
    u32(stripeSize),
    ...(component ? [u32(component.id), u64(component.start), u64(component.end)] : []),
  );
}

/** trusted.fid, in the size that some release wrote. 64 stands for a future one. */
export function encodeOwner(owner: Owner, size: 16 | 32 | 44 | 52 | 64 = 52, objectId = 0): Buffer {
  const {
    stripeIndex = 0,
    stripeCount = 1,
    stripeSize = MiB,
    component = { id: 0, start: 0, end: 0 },
  } = owner;
  const layout = [
    u32(stripeSize),
    u32(stripeCount),
    u64(component.start),
    u64(component.end),
    u32(component.id),
  ];
  return padded(size, ownerFid(owner, stripeIndex), ...(size === 32 ? [u64(objectId)] : layout));
}

export interface Link {
  readonly parent: Fid;
  readonly name: Bytes;
}

/** trusted.link. `swapped` gives the header of a big-endian server. */
export function encodeLink(links: readonly Link[], { overflowTime = 0, swapped = false } = {}): Buffer {
  const entries = pack(
    ...links.flatMap(({ parent, name }) => [
      u16(18 + bufferOf(name).length).reverse(),
      encodeFid(parent, 'big'),
      bufferOf(name),
    ]),
  );
  const header = [u32(0x11eaf1df), u32(links.length), u64(24 + entries.length), u32(overflowTime), u32(0)];
  return pack(...header.map((field) => (swapped ? field.reverse() : field)), entries);
}

/** Ciphertext as a link entry holds it. */
export const escapeCiphertext = (name: Buffer): Buffer =>
  Buffer.from(
    [...name].flatMap((byte) => (Buffer.from('\0\n\r/=\x7f').includes(byte) ? [0x3d, byte + 64] : byte)),
  );

/** An object by its FID or its legacy id; with neither, an empty slot. */
export interface Slot {
  readonly ost: number;
  readonly object?: Fid | number;
}

export interface PlainLayout {
  readonly magic?: number;
  readonly pattern?: number;
  readonly file?: Fid;
  readonly stripeSize?: number;
  readonly stripeCount?: number;
  /** Or the starting OST, in a default or a component that is not instantiated. */
  readonly generation?: number;
  readonly pool?: string;
  readonly slots?: readonly Slot[];
}

/** trusted.lov, or one component of it. */
export function encodePlainLayout(layout: PlainLayout): Buffer {
  const { pool, slots = [], pattern = PATTERN.raid0, stripeSize = MiB, stripeCount = slots.length } = layout;
  const { magic = pool === undefined ? LOV_MAGIC.plain : LOV_MAGIC.pool, generation = 0 } = layout;
  const { seq, oid } = fidParts(layout.file ?? fid(0, 0));
  return pack(
    ...[u32(magic), u32(pattern), u64(oid), u64(seq), u32(stripeSize), u16(stripeCount), u16(generation)],
    padded(magic === LOV_MAGIC.plain ? 0 : 16, bufferOf(pool ?? '')),
    ...slots.map(({ ost, object = 0 }) =>
      pack(padded(20, typeof object === 'number' ? u64(object) : encodeFid(object)), u32(ost)),
    ),
  );
}

export interface Component {
  readonly id: number;
  readonly flags: number;
  readonly start: Integer;
  readonly end: Integer;
  readonly layout: Buffer;
}

export function encodeCompositeLayout(
  components: readonly Component[],
  { mirrors = 1, state = 0, generation = 0 } = {},
): Buffer {
  const extending = components.some(({ flags }) => flags & COMPONENT.extension);
  let offset = 32 + 48 * components.length;
  const entries = components.map(({ id, flags, start, end, layout }) => {
    offset += layout.length;
    return padded(
      48,
      u32(id),
      u32(flags),
      u64(start),
      u64(end),
      u32(offset - layout.length),
      u32(layout.length),
    );
  });
  const magic = extending ? LOV_MAGIC.selfExtending : LOV_MAGIC.composite;
  return pack(
    padded(
      32,
      u32(magic),
      u32(offset),
      u32(generation),
      u16(state),
      u16(components.length),
      u16(mirrors - 1),
    ),
    ...entries,
    ...components.map(({ layout }) => layout),
  );
}

/** A foreign trusted.lov or trusted.lmv. */
export const encodeForeign = (kind: 'lov' | 'lmv', value: Bytes, { type = 0, flags = 0 } = {}): Buffer =>
  pack(
    u32((kind === 'lov' ? LOV_MAGIC : LMV_MAGIC).foreign),
    ...[u32(bufferOf(value).length), u32(type), u32(flags), bufferOf(value)],
  );

/** trusted.lmv, or for a template trusted.dmv. `index` is a master's MDT, or a shard's stripe. */
export const encodeLmv = (
  kind: 'master' | 'shard' | 'template',
  { count, index = 0, hash = HASH.fnv_1a_64 }: { count: number; index?: number; hash?: number },
): Buffer => padded(kind === 'template' ? 48 : 56, u32(LMV_MAGIC[kind]), u32(count), u32(index), u32(hash));

export const encodeSom = (state: keyof typeof SOM, size: Integer, blocks: Integer): Buffer =>
  pack(padded(8, u16(SOM[state])), u64(size), u64(blocks));

export const encodeHsm = (flags: number, archiveId: Integer = 1, version: Integer = 0): Buffer =>
  pack(u32(0), u32(flags), u64(archiveId), u64(version));

export const targetName = (fsname: string, role: 'MDT' | 'OST', index: number, separator = '-'): string =>
  `${fsname}${separator}${role}${index.toString(16).padStart(4, '0')}`;

/** CONFIGS/mountdata, which keeps the flags and the name of a target that was never registered. */
export const encodeMountdata = (fsname: string, role: 'MDT' | 'OST', index: number): Buffer =>
  padded(
    12288,
    padded(20, u32(0x1dd00001)),
    ...[u32(0x20 | (role === 'MDT' ? 1 : 2)), u32(index), u32(1)],
    padded(64, bufferOf(fsname)),
    bufferOf(targetName(fsname, role, index, ':')),
  );

/** The FID location database in blocks of 4 KiB, with a range of sequences for each of these MDTs. */
export function encodeLocations(mdts: readonly number[]): Buffer {
  const start = (mdt: number): Buffer => u64(0x200000400 + mdt * 0x40000000).reverse();
  const ranges = mdts.map((mdt) => pack(start(mdt), start(mdt), start(mdt + 1), u32(mdt).reverse(), u32(0)));
  const root = [u64(0xbedabb1ed), u16(8), u16(24), u32(4), padded(12, u16(340), u16(2)), u64(0), u32(1)];
  return pack(padded(4096, ...root), padded(4096, u16(0x1976), u16(mdts.length), ...ranges));
}

/** The configuration log of the clients, by what became of each MDT. */
export function encodeClientLog(
  mdts: Readonly<Record<number, 'active' | 'deactivated' | 'skipped' | 'cancelled'>>,
): Buffer {
  const aligned = (bytes: Buffer): Buffer => padded(Math.ceil(bytes.length / 8) * 8, bytes);
  const command = (verb: number, ...texts: Buffer[]): Buffer => {
    const head = [padded(28, u32(0x1cf60001), u32(verb)), u32(texts.length)];
    return pack(...[pack(...head, ...texts.map(({ length }) => u32(length))), ...texts].map(aligned));
  };
  const marker = (flags: number): Buffer => command(0xcf010, text('lmv'), padded(160, u32(1), u32(flags)));
  const text = (words: string): Buffer => bufferOf(`${words}\0`);
  let live = 1n;
  const records = Object.entries(mdts).flatMap(([mdt, state], n) => {
    const flags = state === 'deactivated' ? 0x10 : state === 'skipped' ? 0x4 : 0;
    const bodies = [
      marker(flags | 1),
      command(0xcf014, text('lmv'), text('uuid'), text(mdt)),
      marker(flags | 2),
    ];
    return bodies.map((body, step) => {
      const number = 3 * n + step + 1;
      if (state !== 'cancelled') live |= 1n << BigInt(number);
      const frame = pack(u32(body.length + 24), u32(number));
      return pack(frame, u64(0x10620000), body, frame);
    });
  });
  const header = pack(padded(28, u32(8192), u32(0), u32(0x10645539)), u32(88));
  return pack(padded(8192, padded(88, header), u64(live)), ...records);
}
