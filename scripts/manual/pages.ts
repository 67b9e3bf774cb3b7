// Fills the generated regions of the docs, the man pages and the completion scripts. A region runs from a
// comment `generated: NAME [ARGUMENT]` to a comment `/generated`; all else in a page is written by hand.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { commandNamed, SUBCOMMANDS } from './commands.js';
import { completionHelp, completionTables } from './completion.js';
import { LISTS } from './lists.js';
import { markdownList } from './markdown.js';
import { roffList, roffSynopsis } from './roff.js';

const ROOT = join(import.meta.dirname, '../..');

const REGION =
  /^(?<open>(?<indent> *)\S+ generated: (?<name>[\w-]+)(?: (?<argument>\w+))?.*\n)[^]*?^(?= *\S+ \/generated)/gm;

/** Absolute paths. */
export const pagesIn = (...folders: string[]): string[] =>
  folders.flatMap((folder) => readdirSync(join(ROOT, folder)).map((name) => join(ROOT, folder, name)));

export const generatedPages = (): string[] => pagesIn('docs', 'man', 'completions');

function regionLines(page: string, name: string, argument: string): string[] {
  if (name === 'completion-tables') return completionTables();
  if (name === 'completion-help') return completionHelp();
  if (name === 'synopsis')
    return roffSynopsis((argument ? [commandNamed(argument)] : SUBCOMMANDS).flatMap(({ usages }) => usages));
  const lists = LISTS[name]?.(argument);
  if (!lists) throw new Error(`${page}: there is no list named "${name}"`);
  return lists.flatMap(page.endsWith('.md') ? markdownList : roffList);
}

/** What the page should hold, given what it holds. */
export async function regenerate(page: string, text: string): Promise<string> {
  if (text.search(REGION) < 0) return text;
  const filled = text.replace(
    REGION,
    (_, open: string, indent: string, name: string, argument: string | undefined) =>
      open +
      regionLines(page, name, argument ?? '')
        .map((line) => `${indent}${line}\n`)
        .join(''),
  );
  return page.endsWith('.md') ? format(filled, { ...(await resolveConfig(page)), filepath: page }) : filled;
}
