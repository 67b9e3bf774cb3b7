// The records of a sorted scan, once they have been merged.
import type { Pieces } from './rendering.js';
import type { Runs } from './runs.js';

/** As in native/report/sorted.h. */
export const SORTED_RECORDS = 2 ** 30;
export const FIRST_SORTED_OUTPUT = SORTED_RECORDS + 1;

/** One character for each byte. */
export function* sortedText(entries: Runs): Pieces {
  for (const { body } of entries) yield body;
}

const WORD = 8;
const MOST_FILES = 1024;
/** Of a column: its heading, which files have a value, the values, and the text. */
const SECTIONS_PER_COLUMN = 4;

const padded = (length: number): number => Math.ceil(length / WORD) * WORD;
const scratch = new Float64Array(1);
const scratchBytes = Buffer.from(scratch.buffer);

function readNumber(bytes: string, at: number): number {
  for (let byte = 0; byte < WORD; byte++) scratchBytes[byte] = bytes.charCodeAt(at + byte);
  return scratch[0] ?? 0;
}

function numberBytes(value: number): string {
  scratch[0] = value;
  return scratchBytes.toString('latin1');
}

function sectionsOf(batch: string): string[] {
  const sections: string[] = [];
  for (let at = WORD; at < batch.length;) {
    const length = readNumber(batch, at);
    sections.push(batch.slice(at + WORD, at + WORD + length));
    at += WORD + padded(length);
  }
  return sections;
}

/** The sections of one file each, from one device, as one batch. */
function join(files: readonly (readonly string[])[]): Buffer {
  const [device = '', ...first] = files[0] ?? [];
  const sections = [device];
  for (let at = 0; at < first.length; at += SECTIONS_PER_COLUMN) {
    const heading = first[at] ?? '';
    const column = (section: number): string[] => files.map((file) => file[1 + at + section] ?? '');
    const texts = column(3);
    let end = 0;
    const values = /^[dw]/.test(heading) ? column(2) : texts.map((text) => numberBytes((end += text.length)));
    sections.push(heading, column(1).join(''), values.join(''), texts.join(''));
  }
  const framed = sections.map(
    (bytes) => numberBytes(bytes.length) + bytes.padEnd(padded(bytes.length), '\0'),
  );
  const text = numberBytes(files.length) + framed.join('');
  // Not from Node's pool: the library reads it as typed arrays, and then gives its memory away.
  return Buffer.allocUnsafeSlow(text.length).fill(text, 'latin1');
}

/** The library's records, each of which came as a batch by itself. native/output/batch.cc has the format. */
export function* sortedBatches(entries: Runs): Generator<Buffer> {
  let files: string[][] = [];
  for (const { body } of entries) {
    const sections = sectionsOf(body);
    if (files[0] && (files.length === MOST_FILES || files[0][0] !== sections[0])) {
      yield join(files);
      files = [];
    }
    files.push(sections);
  }
  if (files.length > 0) yield join(files);
}
