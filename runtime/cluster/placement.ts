// Which node works on which targets, as nodes die and their failover partners take over.
import type { Assignment } from './assignment.js';
import { NodeLoss, TaskFailure } from './call.js';
import type { Cluster } from './cluster.js';
import type { ClusterNode } from './node.js';
import type { Offer, Role } from './protocol.js';

/** As the node sees it that has it now. */
export type Target = Offer & { readonly role: Role };

interface Seat {
  readonly node: ClusterNode;
  readonly targets: readonly Target[];
}

/** Targets that are on one node and have the same partners. They move together, so they can be read together. */
export class Share {
  isLost = false;

  constructor(
    private seat: Seat,
    private standbys: readonly Seat[],
  ) {}

  get node(): ClusterNode {
    return this.seat.node;
  }

  /** The same names in the same order on every node, but not the same paths. */
  get targets(): readonly Target[] {
    return this.seat.targets;
  }

  /** Its own and its partners. */
  get nodes(): ClusterNode[] {
    return [this.seat, ...this.standbys].map(({ node }) => node);
  }

  get hasPartner(): boolean {
    return this.standbys.some(({ node }) => node.loss === undefined);
  }

  /** Returns false if no partner is left. */
  move(): boolean {
    const [next, ...rest] = this.standbys.filter(({ node }) => node.loss === undefined);
    if (next) [this.seat, this.standbys] = [next, rest];
    return next !== undefined;
  }
}

export interface Attempt {
  /** Call it before anything is passed on that a second attempt would pass on again. */
  forbidRepeat(): void;
}

/** A `warning` tells of a takeover, and an `error` of a share that is lost. */
export type Notify = (kind: 'warning' | 'error', message: string) => Promise<void> | void;

function sharesOf(assigned: readonly Assignment<ClusterNode>[], apart: Role | undefined): Share[] {
  const groups = new Map<string, { node: ClusterNode; targets: Target[] }[]>();
  for (const { role, partners, ...first } of assigned) {
    const places = [first, ...partners];
    const key = role === apart ? first.offer.name : places.map(({ node }) => node.name).join();
    const seats = groups.get(key) ?? places.map(({ node }) => ({ node, targets: [] }));
    for (const [index, { offer }] of places.entries()) seats[index]?.targets.push({ ...offer, role });
    groups.set(key, seats);
  }
  return [...groups.values()].flatMap(([first, ...rest]) => (first ? new Share(first, rest) : []));
}

export class Placement {
  readonly shares: readonly Share[];
  private readonly queues = new Map<ClusterNode, Promise<unknown>>();

  /** Each target of the role `apart` is a share by itself. */
  constructor(
    readonly cluster: Cluster,
    assigned: readonly Assignment<ClusterNode>[],
    { apart }: { readonly apart?: Role | undefined } = {},
  ) {
    this.shares = sharesOf(assigned, apart);
  }

  get hasLosses(): boolean {
    return this.shares.some(({ isLost }) => isLost);
  }

  /**
   * Does `work` for each share, on all nodes at once. If it throws a NodeLoss, it is done again on a partner. A share
   * that is lost, now or earlier, has no result; nor has any that the closing of the cluster cuts short.
   */
  async each<Result>(
    shares: readonly Share[],
    work: (share: Share, attempt: Attempt) => Promise<Result>,
    notify: Notify,
  ): Promise<Map<Share, Result>> {
    const results = await Promise.all(shares.map((share) => this.insist(share, work, notify)));
    return new Map(results.flat());
  }

  private async insist<Result>(
    share: Share,
    work: (share: Share, attempt: Attempt) => Promise<Result>,
    notify: Notify,
  ): Promise<[Share, Result][]> {
    const attempt = { mayRepeat: true, forbidRepeat: () => void (attempt.mayRepeat = false) };
    const names = share.targets.map(({ name }) => name).join(', ');
    while (!share.isLost) {
      const { node } = share;
      try {
        return [[share, await this.inTurn(node, () => work(share, attempt))]];
      } catch (error) {
        if (!(error instanceof NodeLoss || error instanceof TaskFailure)) throw error;
        if (this.cluster.isClosed) break;
        const cause = `${node.name}: ${error.message}`;
        if (error instanceof NodeLoss && attempt.mayRepeat && share.move()) {
          await notify('warning', `${cause}; ${share.node.name} takes over ${names}`);
        } else {
          share.isLost = true;
          const why =
            error instanceof NodeLoss && share.hasPartner ? '; a partner would repeat records, so' : ';';
          await notify('error', `${cause}${why} the answer is incomplete for ${names}`);
        }
      }
    }
    return [];
  }

  /** One share at a time, since --memory, --rate-limit and the threads are for a whole node. */
  private inTurn<Result>(node: ClusterNode, work: () => Promise<Result>): Promise<Result> {
    const result = (this.queues.get(node) ?? Promise.resolve()).then(work);
    this.queues.set(
      node,
      result.catch(() => undefined),
    );
    return result;
  }
}
