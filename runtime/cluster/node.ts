// What the calling host knows of one node.
import type { NativeSummary } from '../addon/types.js';
import type { Progress } from '../scan/native-run.js';
import { Assembler } from './frames.js';
import type { Inventory } from './protocol.js';

const COMPLAINTS_KEPT = 3;
const SSH_FAILED = 255;
const NOT_FOUND = 127;

export class ClusterNode {
  id = '';
  inventory: Inventory | undefined;
  /** Whether an answer is due: to the survey, and then to each round. */
  isBusy = true;
  /** Why it takes no further part. */
  loss: string | undefined;
  silentBeats = 0;
  /** Of the round that it is in, or was in last. */
  progress: Progress | undefined;
  summary: NativeSummary | undefined;
  /** Bytes of data: that it has received, that were taken from it, and that it knows were taken. */
  received = 0;
  taken = 0;
  acknowledged = 0;
  readonly assembler = new Assembler();
  private complaints: string[] = [];

  constructor(readonly name: string) {}

  noteComplaint(line: string): void {
    if (line.trim() !== '') this.complaints = [...this.complaints, line.trim()].slice(-COMPLAINTS_KEPT);
  }

  explainExit(status: number): string {
    const said = this.complaints.length > 0 ? ` (${this.complaints.join('; ')})` : '';
    if (this.inventory) {
      return `${status === SSH_FAILED ? 'the connection was lost, or inoq was killed' : `inoq ended with status ${status}`}${said}`;
    }
    if (status === SSH_FAILED) return `cannot be reached${said}`;
    if (status === NOT_FOUND) return `inoq is not installed, or not in the PATH that ssh gives it${said}`;
    return `inoq failed to start with status ${status}, and may be an incompatible version${said}`;
  }
}
