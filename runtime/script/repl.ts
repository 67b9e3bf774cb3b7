// `inoq scan -i`: Node's REPL, with the library and the command line at hand.
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { type REPLServer, start } from 'node:repl';
import { PassThrough, type Readable } from 'node:stream';
import * as library from '../index.js';
import { EXIT } from '../scan/verdict.js';
import { acceptDevices, invocationOf, type Job } from './job.js';
import { drained } from './output.js';

const SETTINGS = { useGlobal: true, ignoreUndefined: true, breakEvalOnSigint: true };

/** Node's REPL would run each line from a pipe without waiting for an `await` in the one before. */
async function feedInTurn(repl: REPLServer, source: Readable, input: PassThrough): Promise<void> {
  for await (const line of createInterface({ input: source })) {
    await new Promise<unknown>((ready) => {
      repl.displayPrompt = ready;
      input.write(`${line}\n`);
    });
  }
  input.end();
}

/** `source` is standard input, for a caller that has begun to read it. */
export async function runRepl(job: Job, source: Readable = process.stdin): Promise<number> {
  const { devices, options, requiredAttrs } = invocationOf(job);
  await acceptDevices(job);
  const names = { ...library, devices, options, requiredAttrs };
  const piped = process.stdin.isTTY ? undefined : new PassThrough();
  if (!piped) console.log(`Loaded: ${Object.keys(names).join(', ')}. Ctrl-D leaves.`);
  const repl = start({
    ...SETTINGS,
    input: piped ?? process.stdin,
    output: process.stdout,
    ...(piped ? { prompt: '', terminal: false } : { prompt: `${job.streams.program}> ` }),
  });
  Object.assign(repl.context, names);
  if (piped) void feedInTurn(repl, source, piped);
  await once(repl, 'exit');
  await drained(process.stdout);
  return EXIT.complete;
}
