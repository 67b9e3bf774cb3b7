// The --print-* policies. Each is the find action of the same name.
import { sourceFromWords } from '../../compiler/index.js';
import { compileHere } from '../find.js';
import type { AnyRecord } from '../library/batch.js';
import { toJson } from '../text/json.js';
import { runPlan } from '../scan/run-plan.js';
import { areStartingPoints } from '../starts/operands.js';
import { acceptDevices, invocationOf, type Job } from './job.js';
import type { PolicyModule } from './policy.js';

const PRINTED = {
  'print-file-fid': 'file_fid',
  'print-self-fid': 'self_fid',
  'print-absolute-path': 'absolute_paths',
  'print-relative-path': 'path',
} as const;

export type ReadyMade = keyof typeof PRINTED | 'print-json';

function linePolicy(attr: string): PolicyModule {
  return {
    attrs: [attr],
    each: (file, { print }): void => {
      print(String([file[attr]].flat()[0]));
    },
  };
}

function jsonPolicy(attrs: string, printedKeys: readonly string[]): PolicyModule {
  const printed = (file: AnyRecord): AnyRecord =>
    Object.fromEntries(printedKeys.map((key) => [key, file[key]]));
  return {
    attrs: [attrs],
    each: (file, { print }): void => {
      print(toJson(printed(file)));
    },
  };
}

/** Gives the exit status. `attrs` is for print-json. */
export async function runReadyMade(
  name: ReadyMade,
  attrs: string,
  job: Job,
  signal: AbortSignal,
): Promise<number> {
  const words = name === 'print-json' ? ['-print-json', attrs] : [`-${name}`];
  const compiled = compileHere(sourceFromWords(words), {
    ...job.options,
    fromDirectories: areStartingPoints(job.deviceNames),
  });
  const invocation = invocationOf(job);
  const deviceSet = await acceptDevices(job);
  if (job.requiredAttrs === undefined)
    return (await runPlan(compiled, deviceSet, job.streams, { ...job.options, signal })).status;

  // No primary tests whether a file has an attribute, but only files that have them all become records.
  const keys = compiled.instructions.flatMap(({ leaf }) =>
    leaf.operation.parts.flatMap(({ strings }) => strings),
  );
  const policy = name === 'print-json' ? jsonPolicy(attrs, keys) : linePolicy(PRINTED[name]);
  const [{ runPolicy }, { ScriptOutput }] = await Promise.all([import('./policy.js'), import('./output.js')]);
  const output = await ScriptOutput.open();
  const status = await runPolicy(policy, { ...job, invocation, deviceSet, output }, signal);
  if (output.failure) throw output.failure;
  return status;
}
