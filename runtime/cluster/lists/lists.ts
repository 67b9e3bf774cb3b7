// Lists on the nodes, as the calling host sees them: the checks before the scan, and the manifest after it.
import { posix } from 'node:path';
import { toBytes } from '../../../compiler/index.js';
import { InoqError } from '../../base/errors.js';
import type { Sink } from '../../base/streams.js';
import { renderRecords } from '../../reports/records.js';
import type { ReportFormat } from '../../reports/rendering.js';
import { lookOf } from '../../reports/style.js';
import { printableCell } from '../../text/escape.js';
import { NodeLoss, TaskFailure } from '../call.js';
import type { Cluster } from '../cluster.js';
import type { ClusterNode } from '../node.js';
import type { Placement, Share } from '../placement.js';
import type { WrittenFile } from './part.js';
import type { ListsOrder } from './plan.js';
import type { Preparation } from './prepare-task.js';

const COLUMNS = ['node', 'target', 'file', 'records', 'sha256'];

type Row = readonly [node: string, target: string, file: string, records: bigint, sha256: string];

const targetOf = ({ targets }: Share): string => targets[0]?.name ?? '';

/**
 * Throws unless the nodes of these shares can write. Returns a function that removes all earlier parts, so that none
 * is left in the place of a target that this run fails to scan, or on a node whose targets have moved away.
 */
export async function prepareNodes(
  cluster: Cluster,
  shares: readonly Share[],
  preparation: Omit<Preparation, 'removes' | 'writes'>,
): Promise<() => Promise<void>> {
  const writers = new Set(shares.flatMap((share) => share.nodes));
  const isIdle = ({ inventory }: ClusterNode): boolean =>
    inventory?.offers.every(({ problem }) => problem !== undefined) ?? false;
  const nodes = [...new Set([...writers, ...cluster.nodes.filter(isIdle)])];
  const ask = async (node: ClusterNode, removes: boolean): Promise<number> => {
    try {
      return (await node.run('prepare', { ...preparation, removes, writes: writers.has(node) }).collect())
        .result;
    } catch (error) {
      // An idle node may have the directory read-only.
      if (error instanceof NodeLoss || (error instanceof TaskFailure && !writers.has(node))) return 0;
      throw error instanceof TaskFailure ? new InoqError('output', `${node.name}: ${error.message}`) : error;
    }
  };
  const found = await Promise.all(nodes.map((node) => ask(node, false)));
  return async () => {
    // In turn, since the directory may be shared.
    for (const [index, node] of nodes.entries()) if (found[index]) await ask(node, true);
  };
}

/** Each share must be a single target. */
export class NodeLists {
  private readonly rows = new Map<string, Row[]>();
  private readonly start = Date.now();
  private readonly gaps: string[] = [];

  constructor(
    private readonly directory: string,
    readonly outputs: readonly number[],
  ) {}

  noteGaps(gaps: readonly string[]): void {
    this.gaps.push(...gaps);
  }

  orderFor(share: Share, { shares }: Placement): ListsOrder {
    const lost = shares.flatMap(({ isLost, targets }) => (isLost ? targets : []));
    const problems = [...this.gaps, ...lost.map(({ name }) => `${name} was lost`)];
    return { target: targetOf(share), outputs: this.outputs, start: this.start, problems };
  }

  add(share: Share, files: readonly WrittenFile[]): void {
    const [node, target] = [share.node.name, targetOf(share)];
    const pathOf = (name: string): string => posix.join(this.directory, target, name);
    this.rows.set(
      target,
      files.map(({ name, records, sha256 }) => [node, target, pathOf(name), BigInt(records), sha256]),
    );
  }

  /** Of the parts that were finished, by target. */
  async manifest(format: ReportFormat | undefined, sink: Sink): Promise<Buffer> {
    const rows = [...this.rows.keys()].sort().flatMap((target) => this.rows.get(target) ?? []);
    const look = await lookOf(sink);
    if (format === 'json' || format === 'csv')
      return toBytes([...renderRecords(COLUMNS, () => rows, { format, ...look })].join(''));
    const shown = (cell: string | bigint): string =>
      look.columns === undefined ? String(cell) : printableCell(String(cell));
    return toBytes([COLUMNS, ...rows].map((cells) => `${cells.map(shown).join('\t')}\n`).join(''));
  }
}
