// The reference lists, in a form that suits both Markdown and man pages.
import {
  DIRECTIVES,
  JSON_ATTRIBUTES,
  PRIMARY_GROUPS,
  REFUSALS,
  REFUSED_DIRECTIVES,
  REPORT_KEYS,
} from '../../compiler/index.js';
import { commandNamed, type Option, SUBCOMMANDS } from './commands.js';

export interface Entry {
  /** Each way to write it, with placeholders in capitals. */
  readonly terms: readonly string[];
  readonly help: string;
}

export interface List {
  readonly title?: string;
  readonly columns: readonly [term: string, help: string];
  readonly entries: readonly Entry[];
}

function optionEntry({ spellings, placeholder, help }: Option): Entry {
  const withValue = (spelling: string): string =>
    `${spelling}${spelling.startsWith('--') ? '=' : ' '}${placeholder ?? ''}`;
  return { terms: placeholder === undefined ? spellings : spellings.map(withValue), help };
}

const optionList = (options: readonly Option[]): List => ({
  columns: ['Option', 'Meaning'],
  entries: options.map(optionEntry),
});

/** Each option once, under the commands that take it. */
function sharedOptionLists(): List[] {
  const groups = new Map<string, Map<string, Option>>();
  const keyOf = ({ spellings, help }: Option): string => [...spellings, help].join();
  for (const option of SUBCOMMANDS.flatMap(({ options }) => options)) {
    const takers = SUBCOMMANDS.filter(({ options }) => options.map(keyOf).includes(keyOf(option)));
    const title = `Options of ${new Intl.ListFormat('en-GB').format(takers.map(({ name }) => name))}`;
    groups.set(title, (groups.get(title) ?? new Map<string, Option>()).set(keyOf(option), option));
  }
  return Array.from(groups, ([title, options]) => ({ title, ...optionList([...options.values()]) }));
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
  options: (command) => (command ? [optionList(commandNamed(command).options)] : sharedOptionLists()),
  primaries: () =>
    PRIMARY_GROUPS.map(({ title, primaries }) => ({
      title,
      columns: ['Primary', 'Meaning'],
      entries: primaries.map(({ names, heading, operands, help }) => ({
        terms: (heading === undefined ? names : [heading]).map((name) => [name, ...operands].join(' ')),
        help,
      })),
    })),
  refusals: () =>
    single(
      ['Refused', 'Why, and what to use'],
      [
        ...REFUSALS.map(({ names, reason }) => ({ terms: names, help: reason })),
        ...Object.entries(REFUSED_DIRECTIVES).map(([name, help]) => ({ terms: [name], help })),
      ],
    ),
  directives: () =>
    single(
      ['Directive', 'Prints'],
      DIRECTIVES.map(({ names, help }) => ({ terms: names, help })),
    ),
  attributes: () => single(['Attribute', 'Value'], JSON_ATTRIBUTES.map(byName)),
  'report-keys': () => single(['Key', 'Groups by'], REPORT_KEYS.map(byName)),
};
