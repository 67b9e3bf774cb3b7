// What a node can be asked to do. Each task is a module that exports `run`, and is loaded when it is first asked for.
import type { Caller } from './caller.js';

/* eslint-disable @typescript-eslint/explicit-module-boundary-types -- each task's types come from its module */
export const TASKS = {
  prepare: () => import('./lists/prepare-task.js'),
  scan: () => import('./scan-task.js'),
  verify: () => import('../verify/task.js'),
};
/* eslint-enable @typescript-eslint/explicit-module-boundary-types */

export type TaskName = keyof typeof TASKS;

type Run<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>['run'];
type Labels<Name extends TaskName> =
  Parameters<Run<Name>>[1] extends Caller<infer Input, infer Output> ? [Input, Output] : never;

/** The parameters and the result travel as JSON. */
export type ParametersOf<Name extends TaskName> = Parameters<Run<Name>>[0];
export type ResultOf<Name extends TaskName> = Awaited<ReturnType<Run<Name>>>;
export type InputOf<Name extends TaskName> = Labels<Name>[0];
export type OutputOf<Name extends TaskName> = Labels<Name>[1];
