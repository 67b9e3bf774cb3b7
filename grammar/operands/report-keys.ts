// What -summarize can group by.
import { operation } from '../ast.js';
import type { Field, Operation } from '../vocabulary.js';
import { unknownChoice } from './choices.js';
import { integer } from './numbers.js';
import { OperandError } from './operand-error.js';

export interface ReportKey {
  readonly name: string;
  readonly field: Field;
  readonly help: string;
}

export const REPORT_KEYS: readonly ReportKey[] = [
  { name: 'uid', field: 'uid', help: 'user ID' },
  { name: 'user', field: 'user', help: 'user name' },
  { name: 'gid', field: 'gid', help: 'group ID' },
  { name: 'group', field: 'group', help: 'group name' },
  { name: 'projid', field: 'projid', help: 'project ID' },
  { name: 'type', field: 'typeLetter', help: 'file type' },
  { name: 'pool', field: 'pool', help: 'OST pool' },
  { name: 'ost', field: 'ost', help: 'index of an OST that holds an object of the file' },
  { name: 'target', field: 'target', help: 'the target or device that holds the inode' },
  { name: 'stripe-count', field: 'stripeCount', help: 'stripes of the last instantiated component' },
  { name: 'extension', field: 'extension', help: 'the end of the name, after its last dot' },
  { name: 'dir:DEPTH', field: 'directory', help: 'the directory DEPTH levels below the root' },
  { name: 'size-range', field: 'sizeRange', help: 'buckets of size' },
  { name: 'atime-range', field: 'atimeRange', help: 'buckets of time since the last access' },
  { name: 'mtime-range', field: 'mtimeRange', help: 'buckets of time since the last modification' },
];

export function keyPart(name: string): Operation {
  if (name === 'dir') throw new OperandError('dir needs a depth, as in dir:2');
  if (name.startsWith('dir:'))
    return operation('key', 'directory', { numbers: [integer(name.slice(4), 65535n)] });
  const key = REPORT_KEYS.find((candidate) => candidate.name === name);
  if (key) return operation('key', key.field);
  const names = REPORT_KEYS.map((candidate) => candidate.name);
  throw unknownChoice(name, 'a key to summarize by', names);
}
