// Which node reads which target, so that each is read once; and which targets nobody can read.
import { expectedTargets, isRetired, listOfTargets, mergeMembers, targetName } from '../devices/roster.js';
import { parseTargetName } from './inventory.js';
import type { Inventory, Offer, Role } from './protocol.js';

export interface Server {
  readonly name: string;
  readonly inventory: Inventory | undefined;
}

export interface Assignment<Node> {
  readonly node: Node;
  readonly role: Role;
  readonly offer: Offer;
  /** The other nodes that can read the same device, best first. */
  readonly partners: readonly { readonly node: Node; readonly offer: Offer }[];
}

export interface Assignments<Node> {
  readonly assigned: readonly Assignment<Node>[];
  /** Each makes the answer incomplete. */
  readonly problems: readonly string[];
  readonly warnings: readonly string[];
}

/** The server that has a target mounted has its newest blocks in memory; its partner sees only the disk. */
const PREFERENCE: readonly Offer['presence'][] = ['mounted', 'local', 'failover'];

function assignRole<Node extends Server>(
  nodes: readonly Node[],
  fsname: string,
  role: Role,
): Assignments<Node> {
  const indexOf = (name: string): number[] => {
    const parsed = parseTargetName(name);
    return parsed?.role === role ? [parsed.index] : [];
  };
  const candidates = new Map<number, Assignment<Node>[]>();
  for (const node of nodes) {
    for (const offer of node.inventory?.offers ?? []) {
      for (const index of indexOf(offer.name))
        candidates.set(index, [...(candidates.get(index) ?? []), { node, role, offer, partners: [] }]);
    }
  }
  const configured = new Set(nodes.flatMap(({ inventory }) => inventory?.configured ?? []).flatMap(indexOf));
  const members = mergeMembers(nodes.map(({ inventory }) => inventory?.members));
  const last = Math.max(-1, ...candidates.keys(), ...configured, ...Object.keys(members[role]).map(Number));
  const expected = new Set(expectedTargets(members, role, [...configured, ...candidates.keys()]));

  const assigned: Assignment<Node>[] = [];
  const problems: string[] = [];
  const warnings: string[] = [];
  const absent: string[] = [];
  const retired: string[] = [];
  const rank = ({ offer }: Assignment<Node>): number => PREFERENCE.indexOf(offer.presence);
  for (let index = 0; index <= last; index++) {
    const name = targetName({ fsname, role, index });
    const all = (candidates.get(index) ?? []).sort((a, b) => rank(a) - rank(b));
    const [chosen, ...others] = all.filter(({ offer }) => offer.problem === undefined);
    if (chosen) {
      const partners = others.filter(
        ({ node, offer }) => node !== chosen.node && offer.uuid === chosen.offer.uuid,
      );
      assigned.push({ ...chosen, partners });
      const rival = others.find(({ offer }) => offer.uuid !== chosen.offer.uuid);
      if (rival) {
        const [one, other] = [chosen, rival].map(({ node, offer }) => `${offer.path} on ${node.name}`);
        warnings.push(`two different devices are ${name}; scanning ${one ?? ''}, not ${other ?? ''}`);
      }
    } else if (isRetired(members[role][index])) {
      if (role === 'mdt') retired.push(name);
    } else if (all.length > 0) {
      const reasons = all.map(({ node, offer }) => `on ${node.name}, ${offer.problem ?? ''}`);
      problems.push(`${name} cannot be read: ${reasons.join('; ')}`);
    } else if (expected.has(index)) absent.push(name);
  }
  if (retired.length > 0) warnings.push(`leaving out ${listOfTargets(retired)}: deactivated or removed`);
  if (absent.length > 0) {
    const message = `none of the nodes that answered has ${listOfTargets(absent)}`;
    // To ask what some OSTs hold is a whole question. Some MDTs are only a part of the namespace.
    if (role === 'mdt') problems.push(`${message}; the answer is incomplete`);
    else warnings.push(message);
  }
  return { assigned, problems, warnings };
}

export function assignTargets<Node extends Server>(
  nodes: readonly Node[],
  fsname: string,
  role: Role,
  consultsOthers: boolean,
): Assignments<Node> {
  const listed = assignRole(nodes, fsname, role);
  if (!consultsOthers) return listed;
  const consulted = assignRole(nodes, fsname, role === 'mdt' ? 'ost' : 'mdt');
  // With no MDS among the nodes, paths keep their .lustre/fid form, as they do on one host.
  const hasMds = nodes.some(({ inventory }) =>
    inventory?.offers.some(({ name }) => parseTargetName(name)?.role === 'mdt'),
  );
  if (role === 'ost' && !hasMds) return listed;
  return {
    assigned: [...listed.assigned, ...consulted.assigned],
    problems: [...listed.problems, ...consulted.problems],
    warnings: [...listed.warnings, ...consulted.warnings],
  };
}
