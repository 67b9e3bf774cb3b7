// The options of lfs find, and the ways in which getopt_long_only(3) lets them be spelled.
import { alternatives, cite } from '../diagnostics.js';
import { findLookalike } from '../messages/typography.js';
import { isPrimary } from '../primaries/index.js';
import { REFUSALS } from '../primaries/refused.js';
import { nearest } from '../spelling.js';
import { OPERATORS } from '../tokens.js';

/** By usual name: the other spellings, and a placeholder for the value. One in brackets needs an equals sign. */
const OPTIONS = {
  atime: 'A AGE',
  attrs: 'FLAGS',
  blocks: 'b SIZE',
  btime: 'B Btime crtime AGE',
  'comp-count': 'component-count COUNT',
  'comp-end': 'E component-end SIZE',
  'comp-flags': 'component-flags FLAGS',
  'comp-start': 'component-start SIZE',
  ctime: 'C AGE',
  'ext-size': 'z extension-size SIZE',
  foreign: '[TYPE]',
  group: 'g G gid GROUP',
  help: 'h',
  layout: 'L PATTERNS',
  lazy: 'l',
  links: 'COUNT',
  ls: '',
  maxdepth: 'D LEVELS',
  mdt: 'm mdt-index mdt_index MDTS',
  'mdt-count': 'T COUNT',
  'mdt-hash': 'H HASHES',
  mindepth: 'd LEVELS',
  'mirror-count': 'N COUNT',
  'mirror-state': 'STATE',
  mtime: 'M AGE',
  name: 'n PATTERN',
  newer: 'REFERENCE',
  ost: 'O i obd stripe-index stripe_index OSTS',
  perm: 'MODE',
  pool: 'NAME',
  print: 'P',
  print0: '0',
  printf: 'FORMAT',
  projid: 'PROJECT',
  size: 's SIZE',
  skip: 'k PERCENT',
  'stripe-count': 'c stripe_count COUNT',
  'stripe-size': 'S stripe_size SIZE',
  threads: 'COUNT',
  type: 't TYPE',
  user: 'u U uid USER',
  xattr: 'PATTERN',
} as const;

export type OptionName = keyof typeof OPTIONS;

export interface Option {
  readonly name: OptionName;
  /** In full, with two dashes. It is the usual name, except that --newerXY keeps its letters. */
  readonly spelling: string;
  readonly placeholder: string | undefined;
}

/** An option, with the value that was part of its word. */
export interface Spelled extends Option {
  readonly attached: string | undefined;
}

const isPlaceholder = (word: string): boolean => /^\[?[A-Z]{2}/.test(word);

function spellings(): Map<string, Option> {
  const known = new Map<string, Option>();
  for (const name of Object.keys(OPTIONS) as OptionName[]) {
    const words = OPTIONS[name].split(' ').filter(Boolean);
    const option = { name, spelling: `--${name}`, placeholder: words.find(isPlaceholder) };
    for (const word of [name, ...words]) if (!isPlaceholder(word)) known.set(word, option);
  }
  for (const x of 'amcbB') {
    for (const y of 'amcbBt')
      known.set(`newer${x}${y}`, { name: 'newer', spelling: `--newer${x}${y}`, placeholder: OPTIONS.newer });
  }
  return known;
}

let table: Map<string, Option> | undefined;
const bySpelling = (): Map<string, Option> => (table ??= spellings());
const longNames = (): string[] => [...bySpelling().keys()].filter((spelling) => spelling.length > 1);

const needsValue = ({ placeholder }: Option): boolean => placeholder?.startsWith('[') === false;

/** Whether the next word is its value. */
export const awaitsValue = (option: Spelled): boolean => needsValue(option) && option.attached === undefined;

/** `-l0tf` is three options. Undefined if a letter is none. */
function shortOptions(letters: string): Spelled[] | undefined {
  const found: Spelled[] = [];
  for (let at = 0; at < letters.length; at++) {
    const option = bySpelling().get(letters.charAt(at));
    if (!option) return undefined;
    if (needsValue(option)) return [...found, { ...option, attached: letters.slice(at + 1) || undefined }];
    found.push({ ...option, attached: undefined });
  }
  return found;
}

/** The one with that name, or else all whose names begin with it. */
function longOptions(name: string): Option[] {
  const names = longNames().filter((long) => name !== '' && long.startsWith(name));
  const options = (names.includes(name) ? [name] : names).flatMap((long) => bySpelling().get(long) ?? []);
  return [...new Set(options)];
}

const isFindWord = (word: string): boolean =>
  isPrimary(word) || REFUSALS.some(({ names }) => names.includes(word));

const explainFindWord = (word: string): string =>
  `lfs find has no ${word}; leave out --dialect=lfs to write the expression as for GNU find`;

function explainStray(word: string): string {
  return (
    findLookalike(word)?.message ??
    `expected an option of lfs find, found ${cite(word)}; give only the options here, with no command or path`
  );
}

/** The options that a word stands for, or else what is wrong with it. */
export function optionsIn(word: string): Spelled[] | string {
  // -o would pass for an abbreviation of --ost.
  if (OPERATORS.has(word)) return explainFindWord(word);
  if (!word.startsWith('-')) return explainStray(word);
  const hasOneDash = !word.startsWith('--');
  const body = word.slice(hasOneDash ? 1 : 2);
  const letter = hasOneDash && body.length === 1 ? shortOptions(body) : undefined;
  if (letter) return letter;
  const [name = ''] = body.split('=', 1);
  const [option, ...others] = longOptions(name);
  if (option && others.length === 0) {
    const attached = name === body ? undefined : body.slice(name.length + 1);
    const isSurplus = attached !== undefined && option.placeholder === undefined;
    return isSurplus ? `${option.spelling} takes no value` : [{ ...option, attached }];
  }
  // lfs reads -nouser as -n ouser, and -delete as -d elete, which nobody means.
  if (isFindWord(word)) return explainFindWord(word);
  if (option) {
    const meanings = new Set([option, ...others].map((one) => `--${one.name}`));
    return `${cite(word)} is ambiguous; write out ${alternatives([...meanings])}`;
  }
  const cluster = hasOneDash && body !== '' ? shortOptions(body) : undefined;
  if (cluster) return cluster;
  const guess = nearest(name, longNames());
  const advice =
    findLookalike(word)?.message ?? (guess === undefined ? undefined : `did you mean --${guess}?`);
  return `${cite(word)} is not an option of lfs find${advice === undefined ? '' : `; ${advice}`}`;
}

/** Whether lfs find has an option of exactly this long name, such as `--ost`, and inoq none like it. */
export const isLfsOption = (word: string): boolean =>
  word.startsWith('--') && !['--help', '--threads'].includes(word) && longNames().includes(word.slice(2));
