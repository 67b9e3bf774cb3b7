// Which outputs of a plan are lists, and so stay on the nodes; and what cannot be done there.
import { type Compiled, hostNeeds, type Plan, type Report } from '../../../compiler/index.js';
import { InoqError } from '../../base/errors.js';
import { placesOf, STANDARD_OUTPUT } from './names.js';

/** What a node is told, besides the plan. */
export interface ListsOrder {
  readonly target: string;
  readonly outputs: readonly number[];
  /** For the metadata of Parquet: when the run began, in milliseconds, and what it is known to miss. */
  readonly start: number;
  readonly problems: readonly string[];
}

export const isListReport = (report: Report): boolean => report.kind === 'each';

/** Where in a part the lists go: by the number of the output, and by the name of a directory in the plan. */
export function listPlaces(
  { outputs, reports }: Plan,
  lists: readonly number[],
): { files: Map<number, string>; directories: Map<string, string> } {
  const directories = reports.flatMap((report) => (report.kind === 'each' ? report.directory : []));
  const places = placesOf([
    ...lists.map((output) => outputs[output]?.file ?? STANDARD_OUTPUT),
    ...directories,
  ]);
  return {
    files: new Map(lists.map((output, at) => [output, places[at] ?? ''])),
    directories: new Map(directories.map((name, at) => [name, places[lists.length + at] ?? ''])),
  };
}

const refusal = (why: string): InoqError => new InoqError('usage', `--output-on-nodes ${why}`);

/** The outputs that get lists. Throws for a plan whose lists cannot be written on the nodes. */
export function listOutputs(compiled: Compiled): number[] {
  const { plan } = compiled;
  if (plan.needsMount !== undefined)
    throw refusal(`cannot go with ${plan.needsMount}, which needs the client mount of this host`);
  if (plan.runsCentrally) throw refusal('cannot go with -quit or -limit, which need one count for all nodes');
  const printed = hostNeeds(compiled).printsTo;
  const reported = plan.reports.filter((report) => !isListReport(report)).map(({ output }) => output);
  // As in find, a file is created even if no record can get to it.
  const isList = (output: number): boolean =>
    printed.includes(output) ||
    (output === 0 ? plan.reports.length + plan.outputs.length === 1 : !reported.includes(output));
  const lists = [...plan.outputs.keys()].filter(isList);
  if (lists.length === 0 && !plan.reports.some(isListReport))
    throw refusal('is for lists, and this expression has only reports, which are merged on this host');
  const shared = plan.outputs[lists.find((output) => output > 0 && reported.includes(output)) ?? -1];
  if (shared)
    throw refusal(`cannot put a list and a report in one file; give each its own, not ${shared.file ?? ''}`);
  listPlaces(plan, lists);
  return lists;
}

export const mountRefusal = (): InoqError =>
  refusal(
    "cannot print what depends on this host's client mount: absolute paths, %H, or file systems that are mounted below a starting point; " +
      'for absolute paths, name the mount as the starting point, and give -print-json its attributes',
  );

/** What is left for the calling host: the reports. No list is created there. */
export const withoutLists = (plan: Plan, lists: readonly number[]): Plan => ({
  ...plan,
  outputs: plan.outputs.map((output, index) =>
    lists.includes(index) ? { file: undefined, header: '' } : output,
  ),
  reports: plan.reports.filter((report) => !isListReport(report)),
});
