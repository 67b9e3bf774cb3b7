// The Parquet files of one run: what they may be written to, their metadata, and what is left of them after a failure.
import { fstatSync, ftruncateSync, readlinkSync, renameSync } from 'node:fs';
import type { Plan } from '../../compiler/index.js';
import manifest from '../../package.json' with { type: 'json' };
import { codeOf, InoqError, messageOf, writeFailure } from '../base/errors.js';
import { isTerminal, type Streams } from '../base/streams.js';
import { makesChanges } from '../scan/effects.js';
import type { Account, Feed } from '../scan/feed.js';
import type { Outputs } from '../scan/outputs.js';
import { defaultThreads, type RequestOptions } from '../scan/request.js';
import { withoutHurry } from '../scan/signals.js';
import { asUtf8 } from '../text/json.js';
import { Encoders } from './encoders.js';
import { ParquetFile } from './file.js';
import { columnsFor } from './schema.js';

const MiB = 2 ** 20;
const MOST_ENCODERS = 4;

export type Limits = Pick<RequestOptions, 'threads' | 'memory'>;

/** Under --memory, all this fits into what native/scan/scan.cc sets aside. */
export const encodingFor = (files: number, { threads = defaultThreads(), memory }: Limits) =>
  ({
    encoders: new Encoders(memory === undefined ? Math.min(threads, MOST_ENCODERS) : 1),
    groupBytes: ((memory === undefined ? 8 : 4) * MiB) / files,
  }) as const;

export const metadataOf = (
  { expression = '' }: Pick<Plan, 'expression'>,
  { targets, start, gaps }: Pick<Account, 'targets' | 'start' | 'gaps'>,
): Record<string, string> => ({
  'inoq.version': manifest.version,
  'inoq.targets': JSON.stringify(targets.map(asUtf8).sort()),
  'inoq.expression': expression,
  'inoq.time': start.toISOString(),
  'inoq.complete': String(gaps.length === 0),
  'inoq.gaps': JSON.stringify(gaps.map(asUtf8)),
});

interface Member {
  readonly name: string;
  readonly file: ParquetFile;
  /** Of a regular file that this run has opened. */
  readonly descriptor: number | undefined;
  /** Whether a write has failed, which has been reported. */
  isBroken: boolean;
}

export class ParquetFeed implements Feed {
  private readonly members: Member[] = [];

  private constructor(
    private readonly plan: Plan,
    private readonly encoders: Encoders,
  ) {}

  /** From now on, what is written to the plan's Parquet outputs is taken as rows. */
  static async open(plan: Plan, outputs: Outputs, streams: Streams, limits: Limits): Promise<ParquetFeed> {
    const wanted = plan.outputs.flatMap(({ file = 'standard output', parquet }, index) =>
      parquet ? { name: file, attributes: parquet, index, sink: outputs.sinks[index] ?? streams.stdout } : [],
    );
    for (const { name, sink } of wanted) {
      if (await isTerminal(sink))
        throw new InoqError('output', `refusing to write Parquet to ${name}: it is a terminal`);
    }
    const { encoders, groupBytes } = encodingFor(wanted.length, limits);
    // Nothing is to be deleted if its log cannot be encoded.
    if (makesChanges(plan)) {
      await encoders.encode({ columns: columnsFor(['ino']), chunks: [] }).catch((cause: unknown) => {
        throw new InoqError('output', messageOf(cause), { cause });
      });
    }
    const feed = new ParquetFeed(plan, encoders);
    for (const { name, attributes, index, sink } of wanted) {
      const isOwn = index > 0 && typeof sink === 'number' && fstatSync(sink).isFile();
      const file = new ParquetFile(attributes, sink, encoders, groupBytes);
      const member: Member = { name, file, descriptor: isOwn ? sink : undefined, isBroken: false };
      feed.members.push(member);
      outputs.sinks[index] = (rows) =>
        file.add(rows).catch((error: unknown) => {
          member.isBroken = true;
          throw error;
        });
    }
    return feed;
  }

  async finish(account: Account): Promise<(string | Error)[]> {
    const messages: (string | Error)[] = [];
    const unfinished: Member[] = [];
    for (const member of this.members) {
      try {
        if (!member.isBroken && (await this.complete(member, account, messages))) continue;
      } catch (cause) {
        member.isBroken = true;
        if (codeOf(cause) !== 'EPIPE') messages.push(writeFailure(member.name, cause));
      }
      unfinished.push(member);
    }
    await this.encoders.close();
    for (const { file } of this.members) await file.close();
    for (const { name, descriptor, isBroken } of unfinished) {
      const isEmpty = descriptor !== undefined && empty(descriptor);
      const message = `${name} is left ${isEmpty ? 'empty' : 'unreadable'}, because the scan did not finish`;
      // A reader that leaves is no error, unless it costs someone else a file.
      if (!isBroken)
        messages.push(account.summary?.ending === 'closed' ? new InoqError('incomplete', message) : message);
    }
    return messages;
  }

  /** Returns false if the file is not to have an end. */
  private async complete(
    { name, file, descriptor }: Member,
    account: Account,
    messages: (string | Error)[],
  ): Promise<boolean> {
    const finish = (): Promise<void> => file.finish(metadataOf(this.plan, account));
    const mayBeLog = descriptor !== undefined && makesChanges(this.plan);
    if (!account.isWhole) {
      // It may be the only record of what was deleted. Under another name, nobody takes it for the whole.
      if (!mayBeLog || !account.summary) return false;
      const path = readlinkSync(`/proc/self/fd/${descriptor}`, 'buffer');
      const suffix = `.partial-${account.start.getTime()}`;
      const partial = Buffer.concat([path, Buffer.from(suffix)]);
      renameSync(path, partial);
      messages.push(`the scan did not finish, so the rows for ${name} are in ${partial.toString()}`);
    }
    await (mayBeLog ? withoutHurry(finish) : finish());
    return true;
  }
}

/** Gives the space back. If that fails, the file still has no footer. */
function empty(descriptor: number): boolean {
  try {
    ftruncateSync(descriptor);
    return true;
  } catch {
    return false;
  }
}
