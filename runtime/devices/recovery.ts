// What became of a device's journal, in words.
import type { Recovery } from '../addon/types.js';
import { counted } from '../text/quantities.js';

export const replayedAmount = (transactions: number, blocks: number): string =>
  `${counted(transactions, 'transaction')}, ${counted(blocks, 'block')}`;

export function describeRecovery({ state, transactions, blocks, orphans, journal, user }: Recovery): string {
  const source = journal === undefined ? '' : ` from ${journal}`;
  const replayed = `in memory${source}: ${replayedAmount(transactions, blocks)}`;
  switch (state) {
    case 'not needed':
      return 'nothing to replay';
    case 'mounted':
      return 'not replayed: mounted on this host';
    case 'in use':
      return `not replayed: in use by ${user ?? ''}`;
    case 'replayed':
      return `replayed ${replayed}, ${counted(orphans, 'orphan')}`;
    case 'incomplete':
      return transactions === 0 ? 'cannot be replayed' : `only partly replayed ${replayed}`;
  }
}
