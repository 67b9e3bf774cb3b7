// What an operation reads, and so what it costs.
import { ATTRS, FIELDS, OPS, type Attr, type Operation } from '../grammar/vocabulary.js';

/** In the order of ATTRS. */
export function attrsRead(operations: readonly Operation[]): Attr[] {
  const read = new Set<string>();
  const add = ({ op, field }: Operation): void => {
    for (const attr of OPS[op].reads) read.add(attr);
    for (const attr of FIELDS[field].reads) read.add(attr);
  };
  for (const operation of operations) {
    add(operation);
    operation.parts.forEach(add);
  }
  return Object.keys(ATTRS).filter((name): name is Attr => read.has(name));
}

/** Work beyond the reading, in the units of ATTRS. */
const WORK: Partial<Record<Operation['op'], number>> = { noUser: 4, noGroup: 4, regex: 20 };

export function costOf({ op, field, parts }: Operation): number {
  const reading = Math.max(0, ...[...OPS[op].reads, ...FIELDS[field].reads].map((attr) => ATTRS[attr].cost));
  return reading + parts.reduce((most, part) => Math.max(most, WORK[part.op] ?? 0), WORK[op] ?? 0);
}
