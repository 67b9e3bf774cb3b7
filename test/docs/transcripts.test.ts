// The output that the manual shows is the output that a reader gets on the images of `npm start`.
import { readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { scratch, tool } from '../support/index.js';
import { ROOT } from '../support/run.js';
import { blocksOf, exchangesOf, read } from './pages.js';
import { bash, sortedLines } from './shell.js';

const PAGES = [
  'README.md',
  ...['commands', 'expressions', 'output', 'reports'].map((name) => `docs/${name}.md`),
];
const DEMO = join(ROOT, '.cache/demo');

let cwd: string;

beforeAll(() => {
  tool(join(ROOT, 'node_modules/.bin/tsx'), ['scripts/demo.ts'], { cwd: ROOT });
  cwd = scratch();
  for (const image of readdirSync(DEMO)) symlinkSync(join(DEMO, image), join(cwd, image));
});

test.each(PAGES)('%s', (page) => {
  const exchanges = blocksOf(read(page))
    .filter(({ language }) => language === 'console')
    .flatMap(({ code }) => exchangesOf(code));
  expect(exchanges).not.toHaveLength(0);
  for (const { command, output } of exchanges)
    expect(sortedLines(bash(command, cwd).output), command).toEqual(sortedLines(output));
});
