// JSON by the rules of -print-json, for values that JSON.stringify refuses or garbles.
import { fromBytes, replaceUnprintable, toBytes } from '../../compiler/index.js';

const RAW_BYTES = /[\udc80-\udcff]/gu;

type Text = string | Uint8Array;

const isText = (value: unknown): value is Text => typeof value === 'string' || value instanceof Uint8Array;
const asString = (text: Text): string => (typeof text === 'string' ? text : fromBytes(text));

/** Whether it is text with bytes that are not UTF-8. */
export const isInexact = (value: unknown): value is Text =>
  isText(value) && asString(value).search(RAW_BYTES) >= 0;
export const asUtf8 = (text: string): string => text.replace(RAW_BYTES, '\ufffd');
export const base64 = (text: Text): string => toBytes(asString(text)).toString('base64');

export const unicodeEscape = (character: string): string =>
  character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

const escapeControl = (control: string): string =>
  control === '\n' ? '\\n' : control === '\t' ? '\\t' : unicodeEscape(control);

const quote = (text: string): string =>
  `"${asUtf8(text)
    .replace(/["\\]/g, '\\$&')
    .replace(/\p{Cc}/gu, escapeControl)}"`;

function members([key, value]: readonly [string, unknown]): string[] {
  if (value === undefined) return [];
  const written = [`${quote(key)}:${toJson(value)}`];
  const sibling = (suffix: string, exact: unknown): number =>
    written.push(`${quote(key + suffix)}:${toJson(exact)}`);
  if (isInexact(value)) sibling('_base64', base64(value));
  if (Array.isArray(value) && value.every(isText) && value.some(isInexact))
    sibling('_base64', value.map(base64));
  if (isInexact(key)) sibling('_name_base64', base64(key));
  return written;
}

export const objectJson = (entries: readonly (readonly [string, unknown])[]): string =>
  `{${entries.flatMap(members).join()}}`;

/** One line, in which a bigint is an exact number, and bytes that are not UTF-8 get a `_base64` sibling. */
export function toJson(value: unknown): string {
  if (isText(value)) return quote(asString(value));
  if (typeof value === 'bigint') return String(value);
  if (Array.isArray(value)) return `[${Array.from(value, toJson).join()}]`;
  if (typeof value === 'number' || typeof value === 'boolean' || value instanceof Date)
    return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return 'null';
  return objectJson(Object.entries(value));
}

/** The same JSON, safe on a terminal. */
export const printableJson = (json: string): string =>
  replaceUnprintable(json, (character) => (character === '\n' ? character : unicodeEscape(character)));

/** For people, of a value that JSON.stringify takes as it is. */
export const indentedJson = (value: unknown): string => printableJson(JSON.stringify(value, null, 2));
