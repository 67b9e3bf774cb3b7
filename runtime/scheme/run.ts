// Runs a Scheme script, or a prompt, in Guile.
import type { Readable } from 'node:stream';
import { InoqError, messageOf } from '../base/errors.js';
import { say } from '../base/streams.js';
import { guardStreams } from '../scan/outputs.js';
import { untilSignal } from '../scan/signals.js';
import { EXIT } from '../scan/verdict.js';
import type { Job } from '../script/job.js';
import { type Exit, Guile } from './guile.js';
import { devicesAmong, type Program, Server } from './server.js';

async function serve({ channel }: Guile, server: Server): Promise<void> {
  for await (const request of channel.requests()) {
    try {
      channel.reply(await server.answer(request));
    } catch (error) {
      channel.refuse(error instanceof InoqError ? error.message : `internal error: ${messageOf(error)}`);
    }
  }
}

async function statusOf(
  { code, signal }: Exit,
  server: Server,
  abandoned: boolean,
  job: Job,
): Promise<number> {
  if (server.closed) return server.incomplete ? EXIT.incomplete : EXIT.complete;
  if (!server.greeted)
    throw new InoqError('script', 'Guile could not start; it must be version 2.0 or later');
  if (signal) await say(job.streams, `Guile was ended by ${signal}; the answer is incomplete`);
  else if (abandoned) await say(job.streams, 'Guile ended in the middle of a scan; the answer is incomplete');
  if (code !== null && code !== 0) return code;
  return signal || abandoned || server.incomplete || server.cutShort ? EXIT.incomplete : EXIT.complete;
}

async function run(program: Program, job: Job, signal: AbortSignal, input?: Readable): Promise<number> {
  const devices = await devicesAmong(job.deviceNames);
  guardStreams(job.streams, devices);
  const server = new Server(program, job, devices, signal);
  signal.throwIfAborted();
  const guile = new Guile(program.mode === 'prompt', input);
  signal.addEventListener('abort', () => void guile.end());
  // A process that the script has forked may hold the channel open, so its end is not waited for.
  serve(guile, server).catch(() => undefined);
  const exit = await guile.exited;
  const abandoned = await server.abandon();
  if (signal.aborted || exit.signal || server.closed || server.failed) await guile.end();
  return signal.aborted ? EXIT.incomplete : statusOf(exit, server, abandoned, job);
}

/** Gives the exit status. `input` takes the place of standard input. */
export function runScheme(program: Program, job: Job, input?: Readable): Promise<number> {
  return untilSignal((signal) => {
    if (program.mode === 'prompt') {
      // Ctrl-C is for Guile, which goes back to its prompt.
      process.removeAllListeners('SIGINT').on('SIGINT', () => undefined);
    }
    return run(program, job, signal, input);
  });
}
