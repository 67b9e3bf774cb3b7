// Names and patterns are bytes. In a string, each byte that is not part of valid UTF-8 stands as the lone
// surrogate U+DC00 + byte, so that ordinary text stays ordinary and every byte sequence survives.
import { isUtf8 } from 'node:buffer';

const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

const sequenceLength = (lead: number): number => (lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4);

export function fromBytes(bytes: Uint8Array): string {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (isUtf8(buffer)) return buffer.toString();
  let text = '';
  let validFrom = 0;
  for (let at = 0; at < buffer.length;) {
    const lead = buffer.readUInt8(at);
    const length = sequenceLength(lead);
    if (length === 1 || isUtf8(buffer.subarray(at, at + length))) {
      at += length;
    } else {
      text += buffer.toString('utf8', validFrom, at) + String.fromCharCode(ESCAPE_BASE + lead);
      validFrom = ++at;
    }
  }
  return text + buffer.toString('utf8', validFrom);
}

export function toBytes(text: string): Buffer {
  if (!ESCAPED_BYTE.test(text)) return Buffer.from(text);
  return Buffer.concat(
    text
      .split(ESCAPED_BYTE)
      .map((piece, index) => (index % 2 ? Buffer.of(piece.charCodeAt(0) - ESCAPE_BASE) : Buffer.from(piece))),
  );
}
