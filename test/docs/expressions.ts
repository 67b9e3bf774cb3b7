// Finds the command lines and the expressions that a page shows.
import { COMMANDS } from '../../commands/main.js';
import { InoqCommand } from '../../commands/base.js';
import { OwnOptions } from '../../commands/oclif/own-options.js';
import { splitArguments } from '../../commands/oclif/split-arguments.js';
import { isPrimary, quoteWord, sourceFromText } from '../../compiler/index.js';
import { wordsOf } from '../../grammar/words.js';
import { blocksOf, examplesOfManPage, exchangesOf, proseOf, read } from './pages.js';

/** From the name of a command to the end of its line, or to what the shell takes for itself. */
const COMMAND_LINE =
  /(?<![\w/`-])(?:inoq (find|explain|scan|info)|(lipe_find3|lipe_scan3))( (?:\\[^]|'[^']*'|"[^"]*"|(?!\d>)[^\n'"\\|&;<>)`])*)/g;
const EXPRESSION_FILE = /\.find <<'(\w+)'\n([^]*?)^\1$/gm;
const WHERE = /\bwhere\s*[:=]\s*(['"`])((?:\\.|(?!\1).)*)\1/g;

/** `-type TYPES` and `-exec ... +` are no examples. */
const hasPlaceholder = (text: string): boolean => /(?<=^|[ [=/-])[A-Z]+(?=$|[ ,\]])|\.\.\.|…|\$\{/.test(text);

/** Throws if a command has no such option. */
function expressionsOfCommands(code: string): string[] {
  const found = [];
  for (const [, subcommand, program, rest] of code.matchAll(COMMAND_LINE)) {
    if (rest.includes('--dialect=lfs')) continue;
    const { flags } = COMMANDS[subcommand ?? program] as typeof InoqCommand;
    const words = Array.from(wordsOf(sourceFromText(rest)), ({ text }) => text);
    const allFlags = { ...flags, ...InoqCommand.baseFlags };
    const { options, expression } = splitArguments([...words, 'DEVICE'], allFlags);
    const own = new OwnOptions(allFlags);
    const unknown = options.find((option) => !own.has(option));
    if (unknown !== undefined) throw new Error(`unknown option ${unknown}`);
    if (expression.length > 1) found.push(expression.slice(0, -1).map(quoteWord).join(' '));
  }
  return found;
}

export const expressionsOfCode = (code: string): string[] => [
  ...expressionsOfCommands(code),
  ...Array.from(code.matchAll(EXPRESSION_FILE), (match) => match[2]),
  ...Array.from(code.matchAll(WHERE), (match) => match[2]).filter((text) => !text.includes('${')),
];

export function expressionsOfMarkdown(markdown: string): string[] {
  const found = [];
  for (const { language, code } of blocksOf(markdown)) {
    if (language === 'find') found.push(code);
    else if (language !== 'console') found.push(...expressionsOfCode(code));
    else {
      for (const { command, output } of exchangesOf(code))
        if (!output.includes('error:')) found.push(...expressionsOfCode(command));
    }
  }
  for (const [, span] of proseOf(markdown).matchAll(/`([^`]+)`/g)) {
    if (hasPlaceholder(span)) continue;
    const [first, second] = span.replace(/^(?:[!(] )+/, '').split(/\s/);
    if (isPrimary(first) && second !== undefined) found.push(span);
    else found.push(...expressionsOfCode(span));
  }
  return found;
}

export const expressionsOfPage = (page: string): string[] =>
  page.endsWith('.md')
    ? expressionsOfMarkdown(read(page))
    : expressionsOfCode(examplesOfManPage(read(page)).join(''));
