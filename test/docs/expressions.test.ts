import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ALL_COMMANDS } from '../../scripts/manual/commands.js';
import { scratch } from '../support/index.js';
import { cli } from '../support/run.js';
import { expressionsOfCode, expressionsOfMarkdown, expressionsOfPage } from './expressions.js';
import { MAN_PAGES, MARKDOWN_PAGES } from './pages.js';

test('expressions are found wherever a page can hold one', () => {
  const page = [
    'Try `-uid 1`, `! -uid 2` or `inoq find d -uid 3`, but neither `-uid N` nor `-uid`.',
    '```sh',
    "inoq find --with a b -name 'x | y' \\",
    '  -exec rm {} \\; 2>log | xargs -0 rm',
    "cat >a.find <<'END'\n-uid 4\nEND",
    '```',
    '```console\n$ lipe_find3 d -uid 5\ninoq find d -output\n```',
    "```js\nscan([d], { where: '-uid 6' });\n```",
    '```find\n-uid 7\n```',
  ].join('\n');
  expect(expressionsOfMarkdown(page).map((text) => text.trim())).toEqual([
    "-name 'x | y' -exec rm {} \\;",
    ...['-uid 4', '-uid 5', '-uid 6', '-uid 7', '-uid 1', '! -uid 2', '-uid 3'],
  ]);
  expect(() => expressionsOfCode('inoq find --whith=a b')).toThrow('unknown option');
});

test('every expression of the manual and of --help passes explain --check', async () => {
  const found = new Map([
    ['help', expressionsOfCode(ALL_COMMANDS.flatMap(({ examples }) => examples).join('\n'))],
  ]);
  for (const page of [...MARKDOWN_PAGES, ...MAN_PAGES]) found.set(page, expressionsOfPage(page));
  for (const page of ['help', 'README.md', 'docs/recipes.md', 'man/inoq-find.1'])
    expect(found.get(page), page).not.toHaveLength(0);

  const cwd = scratch();
  const files = [...found].flatMap(([page, expressions]) =>
    expressions.map((expression, index) => {
      const file = `${page.replace('/', '_')}.${index}`;
      writeFileSync(join(cwd, file), expression);
      return file;
    }),
  );
  const { stdout, status } = await cli(['explain', '--check', ...files], { cwd });
  expect(stdout.toString().match(/.*error: .*\n.*/g)).toBeNull();
  expect(status).toBe(0);
});
