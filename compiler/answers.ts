// The host's answers, kept so that each question is asked once, and so that a saved plan needs no host.
import type { Host, Lookups, ReferenceFile } from '../grammar/host.js';
import { TIME_UNITS } from '../grammar/operands/ages.js';
import { parseDate } from '../grammar/operands/dates.js';

export interface Answers {
  readonly users: Map<string, number | undefined>;
  readonly groups: Map<string, number | undefined>;
  /** Absent in the plans of the first release. */
  readonly projects?: Map<string, number | undefined>;
  readonly files: Map<string, ReferenceFile | string>;
  readonly dates: Map<string, bigint | undefined>;
}

export const noAnswers = (): Required<Answers> => ({
  users: new Map(),
  groups: new Map(),
  projects: new Map(),
  files: new Map(),
  dates: new Map(),
});

const remembered =
  <Answer>(known: Map<string, Answer>, ask: (question: string) => Answer) =>
  (question: string): Answer => {
    if (!known.has(question)) known.set(question, ask(question));
    return known.get(question) as Answer;
  };

export function recording(host: Host, answers: Required<Answers>): Lookups {
  let now: bigint | undefined;
  return {
    userId: remembered(answers.users, (name) => host.userId(name)),
    groupId: remembered(answers.groups, (name) => host.groupId(name)),
    projectId: remembered(answers.projects, (name) => host.projectId(name)),
    stat: (path, follow) => remembered(answers.files, () => host.stat(path, follow))(path),
    date: remembered(answers.dates, (text) => parseDate(text, (now ??= host.now()), host.zone)),
    regexProblem: (pattern, syntax) => host.regexProblem(pattern, syntax),
  };
}

export const replaying = (answers: Answers): Lookups => ({
  userId: (name) => answers.users.get(name),
  groupId: (name) => answers.groups.get(name),
  projectId: (name) => answers.projects?.get(name),
  stat: (path) => answers.files.get(path) ?? 'the plan does not record it',
  date: (text) => answers.dates.get(text),
  // The executor compiles each regular expression, and refuses a bad one.
  regexProblem: () => undefined,
});

/** The dates that depend on when they are read, such as "yesterday". */
export const movingDates = ({ answers }: { readonly answers: Answers }): string[] =>
  [...answers.dates.keys()].filter((text) => parseDate(text, 0n) !== parseDate(text, 400n * TIME_UNITS.d));
