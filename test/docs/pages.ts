// Reads the manual: its pages, their sections and their examples.
import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { pagesIn } from '../../scripts/manual/pages.js';
import { ROOT } from '../support/run.js';

const fromRoot = (path: string): string => relative(ROOT, path);

export const MARKDOWN_PAGES = ['README.md', ...pagesIn('docs').map(fromRoot)];
export const MAN_PAGES = pagesIn('man').map(fromRoot);

export const read = (page: string): string => readFileSync(join(ROOT, page), 'utf8');

export interface Block {
  readonly language: string;
  readonly code: string;
}

const FENCE = /^```(\w*)\n([^]*?)^```$/gm;

export const blocksOf = (markdown: string): Block[] =>
  Array.from(markdown.matchAll(FENCE), ([, language, code]) => ({ language, code }));

export const proseOf = (markdown: string): string => markdown.replace(FENCE, '');

export const examplesOfManPage = (roff: string): string[] =>
  Array.from(roff.matchAll(/^\.EX\n([^]*?)^\.EE$/gm), ([, code]) =>
    code.replaceAll('\\-', '-').replaceAll('\\(aq', "'").replaceAll('\\e', '\\'),
  );

/** The text under a second-level heading. */
export function sectionOf(page: string, heading: string): string {
  const section = read(page)
    .split(/^## /m)
    .find((text) => text.startsWith(`${heading}\n`));
  if (section === undefined) throw new Error(`${page} has no section "${heading}"`);
  return section;
}

/** The commands of a `console` block, each with the output that follows it. */
export const exchangesOf = (transcript: string): { command: string; output: string }[] =>
  Array.from(transcript.matchAll(/^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)/gm), ([, command, output]) => ({
    command,
    output,
  }));
