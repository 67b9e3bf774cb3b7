import type { Entry, List } from './lists.js';

const code = (text: string): string => `\`${text}\``;

const prose = (text: string): string => text.replace(/[\\*<[]/g, '\\$&');

const row = (cells: readonly string[]): string =>
  `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;

const entryRow = ({ terms, commands, help }: Entry): string =>
  row([terms.map(code).join(', '), ...(commands ? [commands.join(', ')] : []), prose(help)]);

/** Prettier aligns the columns afterwards. */
export const markdownList = ({ title, columns, entries }: List): string[] => [
  ...(title === undefined ? [] : ['', `### ${title}`]),
  '',
  row(columns),
  row(columns.map(() => '---')),
  ...entries.map(entryRow),
  '',
];
