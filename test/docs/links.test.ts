import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../support/run.js';
import { MAN_PAGES, MARKDOWN_PAGES, proseOf, read } from './pages.js';

/** As GitHub makes them. */
const anchorsOf = (page: string): string[] =>
  Array.from(proseOf(read(page)).matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

const linksOf = (page: string): string[] =>
  Array.from(proseOf(read(page)).matchAll(/\]\((?!\w+:)([^)\s]+)\)/g), ([, link]) => link);

function resolves(link: string, page: string): boolean {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return existsSync(join(ROOT, target)) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

test.each(MARKDOWN_PAGES)('the links of %s resolve', (page) => {
  expect(linksOf(page).filter((link) => !resolves(link, page))).toEqual([]);
});

test('the README links to every page', () => {
  expect(['README.md', ...linksOf('README.md')]).toEqual(expect.arrayContaining(MARKDOWN_PAGES));
});

test('the pages that the man pages name exist', () => {
  expect(MARKDOWN_PAGES).toEqual(
    expect.arrayContaining(MAN_PAGES.flatMap((page) => read(page).match(/docs\/\w+\.md/g) ?? [])),
  );
});
