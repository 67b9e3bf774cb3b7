// JSON by the rules of -print-json, for values that JSON.stringify refuses or garbles.
import { fromBytes, toBytes } from '../../compiler/index.js';

const RAW_BYTE = /[\udc80-\udcff]/u;
const NEEDS_CARE = /[\p{Cc}\udc80-\udcff]/gu;

type Text = string | Uint8Array;

const isText = (value: unknown): value is Text => typeof value === 'string' || value instanceof Uint8Array;
const asString = (text: Text): string => (typeof text === 'string' ? text : fromBytes(text));
const isInexact = (value: unknown): boolean => isText(value) && RAW_BYTE.test(asString(value));
const base64 = (text: Text): string => `"${toBytes(asString(text)).toString('base64')}"`;

function escape(character: string): string {
  if (character === '\n' || character === '\t') return character === '\n' ? '\\n' : '\\t';
  if (RAW_BYTE.test(character)) return '\ufffd';
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

const quote = (text: string): string => `"${text.replace(/["\\]/g, '\\$&').replace(NEEDS_CARE, escape)}"`;

function members([key, value]: [string, unknown]): string[] {
  if (value === undefined) return [];
  const written = [`${quote(key)}:${toJson(value)}`];
  const sibling = (suffix: string, exact: string): number => written.push(`${quote(key + suffix)}:${exact}`);
  if (isText(value) && isInexact(value)) sibling('_base64', base64(value));
  if (Array.isArray(value) && value.every(isText) && value.some(isInexact))
    sibling('_base64', `[${value.map(base64).join()}]`);
  if (isInexact(key)) sibling('_name_base64', base64(key));
  return written;
}

/** One line, in which a bigint is an exact number, and bytes that are not UTF-8 get a `_base64` sibling. */
export function toJson(value: unknown): string {
  if (isText(value)) return quote(asString(value));
  if (typeof value === 'bigint') return String(value);
  if (Array.isArray(value)) return `[${Array.from(value, toJson).join()}]`;
  if (typeof value === 'number' || typeof value === 'boolean' || value instanceof Date)
    return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return 'null';
  return `{${Object.entries(value).flatMap(members).join()}}`;
}
