// What a node can be asked to do. Each task is a module that exports `run`, and is loaded when it is first asked for.
import type { Progress } from '../scan/native-run.js';
import type { Frame } from './channel.js';

/* eslint-disable @typescript-eslint/explicit-module-boundary-types -- each task's types come from its module */
export const TASKS = {
  prepare: () => import('./lists/prepare-task.js'),
  scan: () => import('./scan-task.js'),
  verify: () => import('../verify/task.js'),
};
/* eslint-enable @typescript-eslint/explicit-module-boundary-types */

/** A task's view of the calling host. `Input` and `Output` are the labels of the frames. */
export interface Caller<Input, Output> {
  /** Throws if the calling host goes away before it has sent all. */
  readonly input: AsyncIterable<Frame<Input>>;
  /** Waits while the calling host is behind. */
  send(label: Output, data?: Uint8Array): Promise<void>;
  /** For the name of a user or group, as in accounts.ts. */
  ask(question: string): Promise<string>;
  /** The calling host has gone, or has told the node to stop. */
  readonly signal: AbortSignal;
  /** Asked with each heartbeat. */
  progress?: () => Progress;
  /** From the agent's own command line: the only place where a task may write. */
  readonly outputDirectory: string | undefined;
}

export type TaskName = keyof typeof TASKS;

type Run<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>['run'];
type Labels<Name extends TaskName> =
  Parameters<Run<Name>>[1] extends Caller<infer Input, infer Output> ? [Input, Output] : never;

/** The parameters and the result travel as JSON. */
export type ParametersOf<Name extends TaskName> = Parameters<Run<Name>>[0];
export type ResultOf<Name extends TaskName> = Awaited<ReturnType<Run<Name>>>;
export type InputOf<Name extends TaskName> = Labels<Name>[0];
export type OutputOf<Name extends TaskName> = Labels<Name>[1];
