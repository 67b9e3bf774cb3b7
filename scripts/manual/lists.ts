// The reference lists, in a form that suits both Markdown and man pages.
import { termsOf } from '../../commands/oclif/help.js';
import { DIRECTIVES, JSON_ATTRIBUTES, PRIMARY_GROUPS, REFUSALS, REPORT_KEYS } from '../../compiler/index.js';
import { commandNamed, type Option, SUBCOMMANDS } from './commands.js';

export interface Entry {
  /** Each way to write it, with placeholders in capitals. */
  readonly terms: readonly string[];
  readonly commands?: readonly string[];
  readonly help: string;
}

export interface List {
  readonly title?: string;
  readonly columns: readonly string[];
  readonly entries: readonly Entry[];
}

function optionEntry({ spellings, placeholder, help }: Option): Entry {
  const withValue = (spelling: string): string =>
    `${spelling}${spelling.startsWith('--') ? '=' : ' '}${placeholder ?? ''}`;
  return { terms: placeholder === undefined ? spellings : spellings.map(withValue), help };
}

/** Each option once, with the commands that take it. */
function sharedOptions(): Entry[] {
  const entries = new Map<string, Entry>();
  for (const { name, options } of SUBCOMMANDS) {
    for (const entry of options.map(optionEntry)) {
      const key = [...entry.terms, entry.help].join();
      entries.set(key, { ...entry, commands: [...(entries.get(key)?.commands ?? []), name] });
    }
  }
  const longName = ({ terms }: Entry): string => terms.find((term) => term.startsWith('--')) ?? '';
  return [...entries.values()].sort((a, b) => longName(a).localeCompare(longName(b), 'en'));
}

const single = (columns: List['columns'], entries: readonly Entry[]): List[] => [{ columns, entries }];

const byName = ({ name, help }: { name: string; help: string }): Entry => ({ terms: [name], help });

/** By the name that a page gives in its marker, where an argument may follow. */
export const LISTS: Readonly<Record<string, (argument: string) => List[]>> = {
  commands: () =>
    single(
      ['Command', 'Purpose'],
      SUBCOMMANDS.map(({ name, summary }) => ({ terms: [`inoq ${name}`], help: summary })),
    ),
  options: (command) =>
    command
      ? single(['Option', 'Meaning'], commandNamed(command).options.map(optionEntry))
      : single(['Option', 'Commands', 'Meaning'], sharedOptions()),
  primaries: () =>
    PRIMARY_GROUPS.map(({ title, primaries }) => ({
      title,
      columns: ['Primary', 'Meaning'],
      entries: primaries.map((primary) => ({ terms: termsOf(primary), help: primary.help })),
    })),
  refusals: () =>
    single(
      ['Refused', 'Why, and what to use'],
      REFUSALS.map(({ names, reason }) => ({ terms: names, help: reason })),
    ),
  directives: () =>
    single(
      ['Directive', 'Prints'],
      DIRECTIVES.map(({ names, help }) => ({ terms: names, help })),
    ),
  attributes: () => single(['Attribute', 'Value'], JSON_ATTRIBUTES.map(byName)),
  'report-keys': () => single(['Key', 'Groups by'], REPORT_KEYS.map(byName)),
};
