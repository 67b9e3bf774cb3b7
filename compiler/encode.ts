// The program as the executor reads it. All numbers are little-endian.
//
//   program      "INQP", u32 fingerprint, u32 mask, u32 count, instructions
//   instruction  u32 yes, u32 no, operation
//   operation    u8 op, u8 field, u16 flags, u32 counts of numbers, strings and parts, then each of those
//   number       i128
//   string       u32 length, bytes
import { toBytes } from '../grammar/bytes.js';
import {
  ATTRS,
  FIELDS,
  FLAGS,
  GLOB_SHAPES,
  OPS,
  REGEX_SYNTAXES,
  type Attr,
  type Operation,
} from '../grammar/vocabulary.js';
import type { Instruction } from './codegen.js';

const ATTR_NAMES = Object.keys(ATTRS);
const FIELD_NAMES = Object.keys(FIELDS);
const OP_NAMES = Object.keys(OPS);
const FLAG_NAMES = Object.keys(FLAGS);

/** 32-bit FNV-1a. */
export function fnv1a(bytes: Uint8Array): number {
  let hash = 0x811c9dc5;
  // An iterator is several times slower here, and this runs at every start.
  for (let at = 0; at < bytes.length; at++) hash = Math.imul(hash ^ (bytes[at] ?? 0), 0x01000193);
  return hash >>> 0;
}

/** Changes whenever a code does, so that a program is never run by an executor that would misread it. */
export const VOCABULARY_FINGERPRINT = fnv1a(
  Buffer.from([ATTR_NAMES, FIELD_NAMES, OP_NAMES, FLAG_NAMES, GLOB_SHAPES, REGEX_SYNTAXES].flat().join()),
);

const maskOf = (set: readonly string[], names: readonly string[]): number =>
  set.reduce((mask, name) => mask | (1 << names.indexOf(name)), 0);

class ProgramWriter {
  private buffer = Buffer.alloc(1024);
  private length = 0;

  /** Returns where the bytes go. It may replace the buffer. */
  private reserve(size: number): number {
    const at = this.length;
    this.length += size;
    if (this.length > this.buffer.length) this.buffer = Buffer.concat([this.buffer], this.length * 2);
    return at;
  }

  bytes(bytes: Uint8Array): void {
    const at = this.reserve(bytes.length);
    this.buffer.set(bytes, at);
  }

  u32(...values: number[]): void {
    let at = this.reserve(4 * values.length);
    for (const value of values) at = this.buffer.writeUInt32LE(value, at);
  }

  operation({ op, field, flags, numbers, strings, parts }: Operation): void {
    const codes =
      OP_NAMES.indexOf(op) + FIELD_NAMES.indexOf(field) * 2 ** 8 + maskOf(flags, FLAG_NAMES) * 2 ** 16;
    this.u32(codes, numbers.length, strings.length, parts.length);
    for (const number of numbers) {
      const at = this.reserve(16);
      this.buffer.writeBigUInt64LE(BigInt.asUintN(64, number), at);
      this.buffer.writeBigInt64LE(number >> 64n, at + 8);
    }
    for (const string of strings) {
      const bytes = toBytes(string);
      this.u32(bytes.length);
      this.bytes(bytes);
    }
    for (const part of parts) this.operation(part);
  }

  finish(): Uint8Array {
    return new Uint8Array(this.buffer.subarray(0, this.length));
  }
}

export const attrMask = (attrs: readonly Attr[]): number => maskOf(attrs, ATTR_NAMES);

export function encode(instructions: readonly Instruction[], attrs: readonly Attr[]): Uint8Array {
  const writer = new ProgramWriter();
  writer.bytes(Buffer.from('INQP'));
  writer.u32(VOCABULARY_FINGERPRINT, attrMask(attrs), instructions.length);
  for (const { leaf, yes, no } of instructions) {
    writer.u32(yes, no);
    writer.operation(leaf.operation);
  }
  return writer.finish();
}

export const isCurrentProgram = (program: Uint8Array): boolean =>
  program.length >= 8 &&
  new DataView(program.buffer, program.byteOffset).getUint32(4, true) === VOCABULARY_FINGERPRINT;
