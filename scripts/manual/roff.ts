import type { List } from './lists.js';

/** Each of these is otherwise typeset as a character that a shell does not take. */
const ESCAPES: Readonly<Record<string, string>> = {
  '\\': '\\e',
  '-': '\\-',
  "'": '\\(aq',
  '’': '\\(cq',
  '^': '\\(ha',
};

const escape = (text: string): string => text.replace(/[\\\-'’^]/g, (found) => ESCAPES[found] ?? found);

/** Bold, with the placeholders in italics. */
const term = (text: string): string =>
  `\\fB${escape(text).replace(/(?<=[ =:[])[A-Z]+\b/g, '\\fI$&\\fB')}\\fR`.replace('\\fB\\fR', '\\fR');

/** mandoc's lint wants lines of at most 80 bytes. */
const wrap = (text: string): string[] =>
  (text.match(/\S.{0,75}(?= |$)|\S+/g) ?? []).map((line) => line.replace(/^\./, '\\&.'));

const sentence = (text: string): string =>
  text
    .replace(/^[a-z]+\b(?![_-])/, (word) => word.charAt(0).toUpperCase() + word.slice(1))
    .replace(/(?<!\.)$/, '.');

export const roffList = ({ title, entries }: List): string[] => [
  ...(title === undefined ? [] : [`.SS ${title}`]),
  ...entries.flatMap(({ terms, help }) => [
    '.TP',
    terms.map(term).join(', \\\n'),
    ...wrap(escape(sentence(help))),
  ]),
];

export const roffSynopsis = (usages: readonly string[]): string[] => [
  '.nf',
  ...usages.map((usage) =>
    escape(usage)
      .replace(/\b[A-Z]+\b/g, '\\fI$&\\fR')
      .replace(/^\w+(?: [a-z]+)?/, '\\fB$&\\fR'),
  ),
  '.fi',
];
