// The files that a plan writes to.
import { type BigIntStats, closeSync, constants, fstatSync, ftruncateSync, openSync } from 'node:fs';
import { fromBytes, type Output, type Plan, toBytes } from '../../compiler/index.js';
import type { Device } from '../devices/device.js';
import { whyPrecious } from '../devices/precious.js';
import { overlaps, statIfPresent, storageOf } from '../devices/storage.js';
import { codeOf, InoqError, writeFailure } from '../base/errors.js';
import { attempt, ListDirectory } from './list-directory.js';
import { send, type Sink, type Streams } from '../base/streams.js';

const outputName = (file: string | undefined): string => file ?? 'standard output';

function refuseDevice(name: string, file: BigIntStats | undefined, devices: readonly Device[]): void {
  const storage = storageOf(file);
  const journals = devices.flatMap(({ recovery, info }) =>
    recovery.journals.map(fromBytes).concat(info.recovery.journal ?? []),
  );
  const path =
    devices.find((candidate) => overlaps(candidate.storage, storage))?.path ??
    journals.find((journal) => overlaps(storageOf(statIfPresent(journal)), storage));
  if (path !== undefined)
    throw new InoqError('output', `refusing to write to ${name}: that would change the device ${path}`);
}

function refusePrecious(name: string, file: BigIntStats | undefined, devices: readonly Device[]): void {
  refuseDevice(name, file, devices);
  const reason = whyPrecious(name);
  if (reason !== undefined) throw new InoqError('output', `refusing to write to ${name}: ${reason}`);
}

const statOf = (descriptor: number): BigIntStats => fstatSync(descriptor, { bigint: true });

/** Refuses standard streams that lead to a device. Call it before anything is written to them. */
export function guardStreams({ stdout, stderr }: Streams, devices: readonly Device[]): void {
  if (typeof stderr === 'number') {
    try {
      refuseDevice('standard error', statOf(stderr), devices);
    } catch (refusal) {
      // Even the refusal must not go there. The descriptor just closed is the lowest free one.
      closeSync(stderr);
      openSync('/dev/null', 'w');
      throw refusal;
    }
  }
  if (typeof stdout === 'number') refuseDevice(outputName(undefined), statOf(stdout), devices);
}

export class Outputs {
  /** One for each output of the plan. The same file under two names has one sink. */
  readonly sinks: Sink[] = [];
  /** The files that held something before they were emptied. */
  readonly overwritten: string[] = [];
  /** Those of -fprintf-each, by the name in the plan. */
  readonly directories = new Map<string, ListDirectory>();
  private readonly opened = new Map<number, string>();
  private readonly byIdentity = new Map<string, number>();

  private constructor(
    private readonly outputs: readonly Output[],
    private readonly streams: Streams,
  ) {}

  /**
   * No file is truncated until all are open, and none is opened if any is a device. `substitute` may give the sink
   * for a file, which is then left as it is.
   */
  static open(
    { outputs, reports }: Pick<Plan, 'outputs' | 'reports'>,
    streams: Streams,
    devices: readonly Device[],
    substitute?: (file: string) => Sink | undefined,
  ): Outputs {
    const result = new Outputs(outputs, streams);
    for (const sink of [streams.stdout, streams.stderr]) if (typeof sink === 'number') result.remember(sink);
    for (const { file } of outputs) {
      if (file === undefined || result.standardSink(file) !== undefined) continue;
      refusePrecious(file, statIfPresent(file), devices);
    }
    try {
      for (const { file } of outputs) {
        const name = file ?? '';
        const sink = result.standardSink(file) ?? substitute?.(name) ?? result.openFile(name, devices);
        if (
          typeof sink === 'function' &&
          result.standardSink(file) === undefined &&
          statIfPresent(name)?.size
        )
          result.overwritten.push(name);
        result.sinks.push(sink);
      }
      result.refuseSharedParquet();
      for (const report of reports)
        if (report.kind === 'each') result.openDirectory(report.directory, report.keys, devices);
      for (const [name, directory] of result.directories)
        if (directory.removeEarlierLists() > 0) result.overwritten.push(`the set of lists in ${name}`);
      for (const [descriptor, file] of result.opened) {
        const before = statOf(descriptor);
        if (!before.isFile()) continue;
        if (before.size > 0n) result.overwritten.push(file);
        attempt('truncate', file, () => {
          ftruncateSync(descriptor);
        });
      }
      return result;
    } catch (error) {
      result.close();
      throw error;
    }
  }

  /** Throws a `write` error. Returns false if the reader has left, which is no error. */
  async write(index: number, data: string | Uint8Array): Promise<boolean> {
    try {
      await send(this.sinks[index] ?? this.streams.stdout, data);
      return true;
    } catch (cause) {
      if (codeOf(cause) === 'EPIPE') return false;
      throw writeFailure(outputName(this.outputs[index]?.file), cause);
    }
  }

  async writeHeaders(): Promise<void> {
    for (const [index, { header }] of this.outputs.entries()) {
      const first = this.outputs.findIndex(
        (other, at) => other.header === header && this.sinks[at] === this.sinks[index],
      );
      if (header !== '' && first === index) await this.write(index, header);
    }
  }

  /** Returns the failures: a network file system may report a full disk only now. */
  close(): InoqError[] {
    const failures: InoqError[] = [];
    for (const [descriptor, file] of this.opened) {
      try {
        closeSync(descriptor);
      } catch (cause) {
        failures.push(writeFailure(file, cause));
      }
    }
    this.opened.clear();
    for (const directory of this.directories.values()) directory.close();
    this.directories.clear();
    return failures;
  }

  /** Anything else between its bytes would ruin it. */
  private refuseSharedParquet(): void {
    for (const [index, sink] of this.sinks.entries()) {
      const { file, parquet } = this.outputs[index] ?? {};
      if (!parquet || (typeof sink === 'number' && statOf(sink).isCharacterDevice())) continue;
      if ([this.streams.stderr, ...this.sinks.toSpliced(index, 1)].includes(sink))
        throw new InoqError(
          'output',
          `${outputName(file)} is also another output of this run; give Parquet its own file`,
        );
    }
  }

  private standardSink(file: string | undefined): Sink | undefined {
    if (file === undefined || file === '/dev/stdout') return this.streams.stdout;
    if (file !== '/dev/stderr') return undefined;
    const { stderr } = this.streams;
    return typeof stderr === 'number' ? this.remember(stderr) : stderr;
  }

  /** The first descriptor that leads to the same file. */
  private remember(descriptor: number): number {
    const { dev, ino } = statOf(descriptor);
    const first = this.byIdentity.get(`${dev}/${ino}`) ?? descriptor;
    this.byIdentity.set(`${dev}/${ino}`, first);
    return first;
  }

  private openDirectory(name: string, keys: readonly string[], devices: readonly Device[]): void {
    const others = [...this.directories.values()];
    const directory = new ListDirectory(name, keys);
    this.directories.set(name, directory);
    const twin = others.find(({ identity }) => identity === directory.identity);
    if (twin)
      throw new InoqError('output', `${twin.name} and ${name} are the same directory; spell it one way`);
    directory.inspect((path, file) => {
      refusePrecious(path, file, devices);
      if (this.byIdentity.has(`${file.dev}/${file.ino}`))
        throw new InoqError('output', `${path} is another output of this run; keep it out of ${name}`);
    });
  }

  private openFile(file: string, devices: readonly Device[]): number {
    const flags = constants.O_WRONLY | constants.O_CREAT | constants.O_NOCTTY;
    const descriptor = attempt('open', file, () => openSync(toBytes(file), flags, 0o666));
    const first = this.remember(descriptor);
    if (first === descriptor) this.opened.set(descriptor, file);
    else closeSync(descriptor);
    // The name may have been pointed elsewhere since it was checked.
    refuseDevice(file, statOf(first), devices);
    return first;
  }
}
