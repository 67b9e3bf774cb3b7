// Gives a script, or a prompt, to the runner of its language.
import { resolve } from 'node:path';
import { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { isTerminal } from '../base/streams.js';
import { type Language, languageOfScript, languageOfText } from '../scheme/language.js';
import type { Job } from './job.js';
import { readScript } from './load.js';

/** Enough to find the first form. */
const MOST_PEEKED = 2 ** 20;

/** Gives the exit status. Without `language`, the script shows it. */
export async function runAnyScript(file: string, language: Language | undefined, job: Job): Promise<number> {
  const script = readScript(file);
  if ((language ?? languageOfScript(file, script.text)) === 'javascript')
    return (await import('./run-script.js')).runScript(script, job);
  const program = { ...script, mode: 'script', path: fileURLToPath(script.url) } as const;
  return (await import('../scheme/run.js')).runScheme(program, job);
}

/** Reads only as far as it must, since the writer may wait for an answer. `input` is still all of it. */
async function peekAtInput(): Promise<{ language: Language; input: Readable }> {
  const pieces = process.stdin[Symbol.asyncIterator]() as AsyncIterableIterator<Buffer>;
  let seen = Buffer.alloc(0);
  let language: Language | undefined;
  while (language === undefined && seen.length < MOST_PEEKED) {
    const piece = await pieces.next();
    if (piece.done) break;
    seen = Buffer.concat([seen, piece.value]);
    language = languageOfText(seen.toString('utf8', 0, seen.lastIndexOf('\n') + 1));
  }
  async function* whole(): AsyncGenerator<Buffer, void> {
    yield seen;
    yield* pieces;
  }
  return { language: language ?? languageOfScript('', seen.toString()), input: Readable.from(whole()) };
}

/** Without `language`, a terminal gets Scheme, and piped text shows which it is. */
export async function runAnyRepl(chosen: Language | undefined, job: Job): Promise<number> {
  const onTerminal = await isTerminal(0);
  const peeked = chosen === undefined && !onTerminal ? await peekAtInput() : undefined;
  if ((chosen ?? peeked?.language) === 'javascript')
    return (await import('./repl.js')).runRepl(job, peeked?.input);
  const program = {
    mode: onTerminal ? 'prompt' : 'piped',
    name: 'standard input',
    path: resolve('[stdin]'),
  } as const;
  return (await import('../scheme/run.js')).runScheme(program, job, peeked?.input);
}
