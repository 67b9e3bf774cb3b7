// Which rounds a run needs, and which shares take part in each.
import type { Plan } from '../../compiler/index.js';
import type { Share } from './placement.js';
import type { Role } from './protocol.js';
import type { RoundMode } from './scan-request.js';

type Attrs = Plan['requiredAttrs'];

const NAMES: Attrs = ['name', 'path'];
const FROM_SHARDS: Attrs = ['size', 'nlink', 'times', 'entries'];
const FROM_OWNERS: Attrs = ['lov', 'som', 'hsm'];
const FROM_OBJECTS: Attrs = ['size', 'times'];

const readsAny = (attrs: Attrs, wanted: Attrs): boolean => attrs.some((attr) => wanted.includes(attr));

/** What a run asks of the targets. */
export interface Demand {
  readonly fsname: string;
  readonly role: Role;
  readonly join?: boolean | undefined;
  /** What the plan reads, and the part of it that decides which files match. */
  readonly attrs: Attrs;
  readonly testedAttrs: Attrs;
}

const asksMdts = ({ attrs, role }: Demand): boolean =>
  readsAny(attrs, NAMES) || (role === 'ost' && readsAny(attrs, FROM_OWNERS));

const asksOsts = ({ attrs, role, join }: Demand): boolean =>
  join === true && role === 'mdt' && readsAny(attrs, FROM_OBJECTS);

/** Whether the targets of the role that is not listed have a part. */
export const consultsOthers = (demand: Demand): boolean =>
  (demand.role === 'ost' ? asksMdts : asksOsts)(demand);

export interface Round {
  readonly mode: RoundMode;
  readonly shares: readonly Share[];
  /** It asks for objects, or uses them. */
  readonly joins: boolean;
}

export interface Schedule extends Pick<Demand, 'fsname' | 'role'> {
  readonly rounds: readonly Round[];
}

/** Leaves out the rounds that cannot change the answer. */
export function chooseRounds(all: readonly Share[], demand: Demand, last: 'scan' | 'relay'): Schedule {
  const { fsname, role, attrs, testedAttrs } = demand;
  const holding = (wanted: Role): Share[] =>
    all.filter(({ targets }) => targets.some((target) => target.role === wanted));
  const askers = role === 'ost' ? all : holding('mdt');
  const exchanges = askers.length > 1 && holding('mdt').length > 0;
  const exports = exchanges && asksMdts(demand);
  const wants = exports || (exchanges && role === 'mdt' && readsAny(attrs, FROM_SHARDS));
  const joins = asksOsts(demand);
  // Names that decide which files match have to be known before the objects are asked for.
  const rehearses = joins && (!wants || readsAny(testedAttrs, NAMES));

  const rounds: Round[] = [];
  if (wants) rounds.push({ mode: 'wanted', shares: askers, joins: joins && !rehearses });
  if (exports) rounds.push({ mode: 'export', shares: holding('mdt'), joins: false });
  if (rehearses) rounds.push({ mode: 'rehearse', shares: askers, joins });
  if (joins) rounds.push({ mode: 'objects', shares: holding('ost'), joins: false });
  return { fsname, role, rounds: [...rounds, { mode: last, shares: holding(role), joins }] };
}
