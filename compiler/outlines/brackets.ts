// Bracket expressions such as [a-z], which shell patterns and regular expressions write almost alike.
import { folding, type Piece } from './outline.js';

const CLASSES: Readonly<Record<string, RegExp>> = {
  alnum: /[\da-z]/i,
  alpha: /[a-z]/i,
  blank: /[ \t]/,
  cntrl: /[^ -~]/,
  digit: /\d/,
  graph: /[!-~]/,
  lower: /[a-z]/,
  print: /[ -~]/,
  punct: /[!-/:-@[-`{-~]/,
  space: /\s/,
  upper: /[A-Z]/,
  xdigit: /[\da-f]/i,
};

const SYNTAX = {
  glob: {
    whole: /\[([!^]?)(\]?(?:\[:\w+:\]|\[=.=\]|\[\..\.\]|\\.|[^\]\\])*)\]/suy,
    item: /\[:(\w+):\]|(\[[=.].[=.]\]|\\?.)(?:-(\[\..\.\]|\\?.))?/gsu,
  },
  regex: {
    whole: /\[(\^?)(\]?(?:\[:\w+:\]|\[=.=\]|\[\..\.\]|[^\]])*)\]/suy,
    item: /\[:(\w+):\]|(\[[=.].[=.]\]|.)(?:-(\[\..\.\]|.))?/gsu,
  },
};

/** The character in `a`, `\a`, `[.a.]` or `[=a=]`. */
const bare = (item: string): string => item.replace(/^\[[=.](.)[=.]\]$|^\\(.)$/su, '$1$2');

/** The bracket expression that begins at `at`; undefined if it is never closed. Its text is as it was written. */
export function readBracket(
  pattern: string,
  at: number,
  kind: keyof typeof SYNTAX,
  foldCase: boolean,
): Piece | undefined {
  const { whole, item } = SYNTAX[kind];
  whole.lastIndex = at;
  const [text, negated, body] = whole.exec(pattern) ?? [];
  if (text === undefined || !body) return undefined;
  const singles: string[] = [];
  const groups: Piece['takes'][] = [];
  for (const [, name, first = '', last] of body.matchAll(item)) {
    if (name !== undefined) groups.push((character) => CLASSES[name]?.test(character) === true);
    else if (last === undefined) singles.push(bare(first));
    else groups.push((character) => character >= bare(first) && character <= bare(last));
  }
  const lists = folding((one) => singles.includes(one) || groups.some((holds) => holds(one)), foldCase);
  // Beyond ASCII, the locale decides what a class or a range holds.
  const isDoubtful = (character: string): boolean => groups.length > 0 && character > '\x7f';
  const only = foldCase ? singles.flatMap((one) => [one.toLowerCase(), one.toUpperCase()]) : singles;
  return {
    text,
    repeats: false,
    only: negated || groups.length > 0 ? undefined : [...new Set(only)],
    takes: (character) => isDoubtful(character) || lists(character) === !negated,
  };
}
