// Random expressions in the language that inoq shares with GNU find.
import fc from 'fast-check';
import { AGES_IN_MINUTES, IDS, MODES } from './random-tree.js';

export type Words = fc.Arbitrary<string[]>;

const { constantFrom: oneOf } = fc;

/** A primary, from a choice for each of its words. */
export const primary = (...choices: (string | fc.Arbitrary<string>)[]): Words =>
  fc.tuple(...choices.map((choice) => (typeof choice === 'string' ? oneOf(...choice.split(' ')) : choice)));

const joined = (...parts: fc.Arbitrary<string | number>[]): fc.Arbitrary<string> =>
  fc.tuple(...parts).map((pieces) => pieces.join(''));

export const compared = (numbers: readonly number[], units = ['']): fc.Arbitrary<string> =>
  joined(oneOf('', '+', '-'), oneOf(...numbers), oneOf(...units));

/** Primaries joined by every operator. Few have parentheses, so that precedence counts. */
export function expressionOf(leaf: Words): Words {
  const operator = oneOf([], [], ['-a'], ['-and'], ['-o'], ['-o'], ['-o'], ['-or'], [',']);
  const negation = oneOf([], [], [], [], ['!'], ['-not'], ['!', '!']);
  const sequence = (term: Words): Words =>
    fc
      .array(fc.tuple(operator, negation, term), { minLength: 1, maxLength: 4 })
      .map((terms) => terms.flatMap(([between, not, words], n) => [...(n ? between : []), ...not, ...words]));
  const orGroup = (inner: Words): Words =>
    fc.oneof(
      { weight: 5, arbitrary: leaf },
      inner.map((words) => ['(', ...words, ')']),
    );
  return sequence(orGroup(sequence(orGroup(sequence(leaf)))));
}

const GLOB_PIECES = [
  ...[
    '?',
    '?',
    'a',
    'A',
    'b',
    'x',
    'e',
    'l',
    '.',
    '.c',
    'h',
    ' ',
    '\n',
    'é',
    'É',
    '語',
    '\udcfe',
    '\udcc3',
    'n',
    '/',
  ],
  ...[
    '[a-c]',
    '[!a-m]',
    '[^x]',
    '[[:upper:]]',
    '[[:alpha:]]',
    '[[:space:][:digit:]]',
    '[é*]',
    '[]s]',
    '[',
    ']',
  ],
  ...['\\*', '\\?', '\\[', '\\\\', '\\a', '*', '*'],
];

const glob = (wholes: readonly string[]): fc.Arbitrary<string> =>
  fc.oneof(
    oneOf(...wholes),
    joined(
      oneOf('', '*', '*'),
      fc.array(oneOf(...GLOB_PIECES), { minLength: 1, maxLength: 2 }).map((pieces) => pieces.join('')),
      oneOf('', '*', '*'),
    ),
    oneOf(
      '',
      '*',
      '?',
      '??',
      '???',
      '?????',
      '??????',
      '*\\',
      'a*a',
      'a*b',
      'h*o',
      '.*',
      '*.*.*',
      '*/*/*',
      'a/*',
    ),
  );

const REGEXES = {
  emacs: [
    '.*\\.\\(c\\|h5\\)',
    '[^/]*',
    '.*/a+b?',
    '.*h.llo',
    '.*\\w+ \\w+',
    '.*new.line.*',
    '.*(false)',
    'wide/w*1.*',
  ],
  'posix-extended': [
    '.*\\.(c|h5)',
    '([^/]+/){2}[^/]+',
    '.*/.{3}',
    '.*[[:digit:]]+',
    '(.*/)?a|b',
    '.*(.)\\1.*',
  ],
  'posix-basic': ['.*/.\\{1,2\\}', '.*1+1', '.*\\(ab\\)*e', '^a.*$'],
  egrep: ['.*(README|core)', '.*\\<space', '.*new.line'],
  'posix-awk': ['.*\\.[ch]5?', '[^/]*/[^/]*'],
  grep: ['.*a\\|.*b', '.*t\\+'],
};

const regex: Words = fc.oneof(
  primary('-regex', oneOf('.*new.line.*', '.*')),
  ...Object.entries(REGEXES).map(([type, patterns]) =>
    primary('(', '-regextype', type, '-regex -iregex', oneOf(...patterns), ')'),
  ),
);

const SYMBOLIC_MODES =
  'u+w g=r o+x a+r u=rw,go=r u+s g+s +t a=rwx ug+x,o-x u=rwx,g=u,o=g a+X u+x,g+X = 0 4000 111 22';

function format(directives: readonly string[]): fc.Arbitrary<string> {
  const padding = oneOf('', '', '', '', '3', '12', '-12', '.3', '9.2', '-9.20', '012', '#', '+', ' ', '.0');
  const piece = fc.oneof(
    { weight: 5, arbitrary: joined(fc.constant('%'), padding, oneOf(...directives)) },
    oneOf('%%', '\\t', '\\\\', '\\101', '\\a\\b\\f\\r\\v', '\\0', '\\376', 'é', '\udcfe'),
  );
  const pieces = fc.array(piece, { minLength: 1, maxLength: 4 }).map((all) => all.join('|'));
  return joined(oneOf('', '%p '), pieces, oneOf('\\n', '\\n', '\\n', '\\0', '\\n\\cunseen'));
}

export interface Oracle {
  /** GNU find sees the image itself. A copy has other inode numbers, blocks, directory sizes and times. */
  readonly sameInodes: boolean;
  readonly now: number;
  /** Paths in the tree, and absolute paths of reference files. */
  readonly paths: readonly string[];
  readonly references: readonly string[];
}

export function findExpression({ sameInodes, now, paths, references }: Oracle): Words {
  const times = sameInodes ? ['a', 'm', 'c'] : ['m'];
  const forTimes = (spell: (letter: string) => string): string => times.map(spell).join(' ');
  const unlessDirectory = (words: Words): Words =>
    sameInodes ? words : words.map((inner) => ['(', '!', '-type', 'd', ...inner, ')']);
  const names = paths.map((path) => path.slice(path.lastIndexOf('/') + 1));
  const mode = fc.oneof(oneOf(...SYMBOLIC_MODES.split(' ')), oneOf(...MODES.map((bits) => bits.toString(8))));
  const dates = [
    `@${now - 65}`,
    `@${now - 3605}.25`,
    '2001-02-03',
    '1969-12-31 23:00:00',
    '2040-01-01T00:00:00Z',
  ];
  const clockFormats = [...'@+aAbBcdDFHIjklmMprsSTUwWxXyYZ'];

  const tests = [
    primary('-true -false -empty -nouser -nogroup'),
    primary('-type', 'f d l p s b c f,d l,p,s'),
    primary('-name -iname', glob(names)),
    primary('-name -iname', glob(names)),
    primary('-path -ipath -wholename -iwholename', glob(paths)),
    primary('-lname -ilname', glob(['a', '*hosts', 't*t', 'u/*/'])),
    regex,
    primary(
      '-perm',
      joined(oneOf('', '-', '/'), mode).filter((operand) => !operand.startsWith('+')),
    ),
    primary('-uid -gid', compared(IDS)),
    primary('-user -group', 'root daemon 1000 70001'),
    unlessDirectory(primary('-links', compared([0, 1, 2, 3]))),
    unlessDirectory(
      primary('-size', compared([0, 1, 2, 5, 60, 512, 1024], ['', 'c', 'w', 'b', 'k', 'M', 'G'])),
    ),
    primary(
      forTimes((x) => `-${x}time`),
      // To find, -0 days is less than a second ago, and its clock is not that of the scan.
      compared([0, 1, 2, 7, 208, 0.5, 1.5, 20_000]).filter((days) => days !== '-0'),
    ),
    primary(
      forTimes((x) => `-${x}min`),
      compared([...AGES_IN_MINUTES.filter((age) => age >= 0), 3, 61]),
    ),
    primary(
      forTimes((x) => `-newer${x}t`),
      oneOf(...dates),
    ),
    primary(`-newer ${forTimes((x) => `-newer${x}m`)}`, oneOf(...references)),
    ...(sameInodes
      ? [
          primary('-inum', compared([2, 11, 12, 40, 100])),
          primary('-anewer -cnewer -newerma -newerac -samefile', oneOf(...references)),
        ]
      : []),
  ];
  const directives = [...'pfhlmMuUgGyt', 'T@'];
  const actions = [
    primary(sameInodes ? '-print -print0 -ls' : '-print -print0'),
    primary('-printf', format([...directives, ...(sameInodes ? [...'ibkSsnac', 'A@', 'C+'] : [])])),
    primary(
      '-printf',
      format(times.flatMap((x) => clockFormats.map((y) => `${x === 'm' ? 'T' : x.toUpperCase()}${y}`))),
    ),
    unlessDirectory(primary('-printf', format([...'sn']))),
  ];
  return expressionOf(fc.oneof({ weight: 4, arbitrary: fc.oneof(...tests) }, fc.oneof(...actions)));
}
