// What a script throws, as a message: the reason and the place in the script, with no stack trace.
import { inspect } from 'node:util';
import { fileURLToPath } from 'node:url';
import { InoqError } from '../base/errors.js';
import type { Script } from './load.js';

function placeOf({ stack = '' }: Error, { name, url }: Script): string {
  for (const spelling of [url, fileURLToPath(url)]) {
    const position = /^(:\d+){1,2}/.exec(stack.split(spelling)[1] ?? '')?.[0];
    if (position !== undefined) return name + position;
  }
  return name;
}

export function describeFailure(error: unknown, script: Script, withStack: boolean): string {
  if (error instanceof InoqError) return error.message;
  if (!(error instanceof Error)) return `${script.name}: it threw ${inspect(error)}`;
  if (withStack) return inspect(error);
  // The library that a script imports has a class of its own under that name.
  return `${placeOf(error, script)}: ${error.name === 'InoqError' ? error.message : String(error)}`;
}
