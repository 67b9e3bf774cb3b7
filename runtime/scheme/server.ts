// Answers the requests of the Scheme modules.
import { existsSync } from 'node:fs';
import { isAbsolute, resolve } from 'node:path';
import { quoteWord, toBytes } from '../../compiler/index.js';
import { codeOf, InoqError } from '../base/errors.js';
import { isTerminal, say, send } from '../base/streams.js';
import type { Device } from '../devices/device.js';
import { type DeviceSet, prepareDevices } from '../devices/device-set.js';
import { isSameStorage } from '../devices/storage.js';
import { factsOf } from '../library/devices.js';
import { defaultThreads } from '../scan/request.js';
import { EXIT } from '../scan/verdict.js';
import { invocationOf, type Job } from '../script/job.js';
import { printableLine } from '../text/escape.js';
import { MAX_THREADS } from '../text/quantities.js';
import { attributesOf, keysRead, maskOf } from './attributes.js';
import { type Datum, named } from './channel.js';
import { MOST_FILES } from './columns.js';
import { ABANDONED, DeviceScan } from './device-scan.js';

export interface Program {
  readonly mode: 'script' | 'piped' | 'prompt';
  /** For messages. */
  readonly name: string;
  /** Absolute, since `load` looks beside it. */
  readonly path: string;
  /** The text of a script. */
  readonly bytes?: Buffer;
}

/** An argument is the script's own business, and need not be a device. */
export async function devicesAmong(names: readonly string[]): Promise<Device[]> {
  const candidates = names.filter((name) => /^(LABEL|UUID)=/.test(name) || existsSync(toBytes(name)));
  const sets = await Promise.allSettled(candidates.map((name) => prepareDevices([name], {})));
  return sets.flatMap((set) => (set.status === 'fulfilled' ? set.value.devices : []));
}

export class Server {
  /** Whether a scan may have missed files. */
  incomplete = false;
  /** Whether an error has left a policy, even one that the script caught. */
  cutShort = false;
  /** Whether the reader of standard output has left. */
  closed = false;
  /** Whether the script has raised an error. */
  failed = false;
  /** Whether Guile has come as far as its first request. */
  greeted = false;
  private scanned = false;
  private scan: DeviceScan | undefined;
  private readonly settings: Datum;
  private readonly threads: number;

  constructor(
    private readonly program: Program,
    private readonly job: Job,
    /** Those on the command line. */
    private readonly devices: readonly Device[],
    private readonly signal: AbortSignal,
  ) {
    const { requiredAttrs, debug } = invocationOf(job);
    this.threads = job.options.request?.threads ?? defaultThreads();
    this.settings = named({
      mode: Symbol(program.mode),
      path: program.path,
      arguments: [program.name, ...job.deviceNames],
      mount: job.options.clientMount ?? false,
      'required-attrs': maskOf(requiredAttrs),
      threads: this.threads,
      'debug?': debug,
      'dry-run?': job.options.request?.dryRun === true,
      'most-files': MOST_FILES,
    });
  }

  async answer([verb, ...words]: readonly string[]): Promise<Datum | Buffer> {
    const [first = '', second, third] = words;
    this.greeted = true;
    switch (verb) {
      case 'settings':
        return this.settings;
      case 'script':
        return this.program.bytes ?? Buffer.alloc(0);
      case 'scan':
        return this.orIncomplete(this.start(words));
      case 'next':
        return this.orIncomplete(this.current.next());
      case 'column':
        return this.current.column(first);
      case 'json':
        return this.current.json(Number(first), second ?? '', third === '#t');
      case 'delete':
        this.current.delete(words);
        return true;
      case 'end':
        return this.orIncomplete(this.end(words));
      case 'pretend':
        return this.pretend(first);
      case 'error':
        this.failed = true;
        await say(
          this.job.streams,
          words.join(' ').replaceAll(this.program.path, () => this.program.name),
        );
        return true;
      case 'failure-status':
        return this.scanned ? EXIT.incomplete : EXIT.refused;
      case 'closed':
        return (this.closed = true);
      default:
        throw new InoqError('internal', `Guile made the unknown request "${verb ?? ''}"`);
    }
  }

  /** Stops a scan that Guile has not ended. Gives whether there was one. */
  async abandon(): Promise<boolean> {
    const { scan } = this;
    this.scan = undefined;
    await scan?.end(ABANDONED);
    return scan !== undefined;
  }

  private get current(): DeviceScan {
    if (!this.scan) throw new InoqError('internal', 'no scan is under way');
    return this.scan;
  }

  /** A script that catches the error still has no complete answer. */
  private orIncomplete<Result>(work: Promise<Result>): Promise<Result> {
    return work.catch((error: unknown) => {
      this.incomplete = true;
      throw error;
    });
  }

  /** Paths cross to the other MDTs on the command line, and to the targets of --with. */
  private async withSiblings(path: string, clientMount: string | undefined): Promise<DeviceSet> {
    const { journals } = this.job.options;
    const [own] = (await prepareDevices([path], { journals })).devices;
    const given = await Promise.all(
      (this.job.options.with ?? []).map((name) => prepareDevices([name], { journals })),
    );
    const mdts = this.devices.filter(({ info }) => info.role === 'mdt' && info.fsname === own?.info.fsname);
    const joined = given.flatMap(({ devices }) => devices);
    const isSame = (a: Device, b: Device): boolean => isSameStorage(a.storage, b.storage);
    const siblings = [...joined, ...mdts.filter(({ info }) => info.name !== own?.info.name)].filter(
      (device, index, all) =>
        own && !isSame(own, device) && all.findIndex((other) => isSame(other, device)) === index,
    );
    return prepareDevices([path], { with: siblings.map((device) => device.path), journals, clientMount });
  }

  private async start(words: readonly string[]): Promise<Datum> {
    const [directory = '', path = '', mount = '', attrs = '', count = '', debug, ...names] = words;
    const { options, streams } = this.job;
    const threads = Number(count) > 0 ? Number(count) : this.threads;
    if (threads > MAX_THREADS) throw new InoqError('usage', `lipe-scan: the most threads are ${MAX_THREADS}`);
    // The script may have changed its directory.
    const located = (name: string): string =>
      isAbsolute(name) || /^(LABEL|UUID)=/.test(name) || directory === process.cwd()
        ? name
        : resolve(directory, name);
    const required = attributesOf(attrs, 'lipe-scan') ?? [];
    const deviceSet = await this.withSiblings(located(path), mount ? located(mount) : options.clientMount);
    this.scan = new DeviceScan(deviceSet, keysRead(names), required, streams, {
      ...options,
      debug: debug === '#t',
      // The bar knows nothing of what a script prints.
      progress: options.progress ?? ((await isTerminal(streams.stdout)) ? false : undefined),
      signal: this.signal,
      request: { ...options.request, threads },
    });
    this.scanned = true;
    const [own] = factsOf(deviceSet);
    const texts = { path, name: own?.name ?? path, fsname: own?.fsname ?? '', mount: own?.clientMount ?? '' };
    return named({ ...texts, threads, 'lustre?': own?.role !== 'ext' });
  }

  private async end([how, fidPaths, ...counts]: readonly string[]): Promise<number> {
    const scan = this.current;
    this.scan = undefined;
    const undecided = counts
      .map((count) => count.split('='))
      .map(([key = '', files]) => [key, Number(files)] as const);
    const status = await scan.end({ orderly: how === 'done', fidPaths: Number(fidPaths), undecided });
    this.incomplete ||= status !== EXIT.complete;
    this.cutShort ||= how !== 'done';
    return status;
  }

  private async pretend(path: string): Promise<boolean> {
    const { stdout } = this.job.streams;
    const line = `delete ${quoteWord(path)}`;
    await send(stdout, `${(await isTerminal(stdout)) ? printableLine(line) : line}\n`).catch(
      (error: unknown) => {
        if (codeOf(error) !== 'EPIPE') throw error;
      },
    );
    return true;
  }
}
