import type { Entry, List } from './lists.js';

/** A primary, an option or a directive in running text, or a quoted example. */
const LITERAL = /((?<![\w'"])(?:--?[a-zA-Z][\w=-]*|%[\w@]+|'[^']*'|"[^"]*"|\{\}))/;

const code = (text: string): string => `\`${text}\``;

const prose = (text: string): string =>
  text
    .split(LITERAL)
    .map((piece, index) => (index % 2 === 1 ? code(piece) : piece.replace(/[\\*_<[]/g, '\\$&')))
    .join('');

const row = (cells: readonly string[]): string =>
  `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;

const entryRow = ({ terms, help }: Entry): string => row([terms.map(code).join(', '), prose(help)]);

/** Prettier aligns the columns afterwards. */
export const markdownList = ({ title, columns, entries }: List): string[] => [
  ...(title === undefined ? [] : ['', `### ${title}`]),
  '',
  row(columns),
  row(['---', '---']),
  ...entries.map(entryRow),
  '',
];
