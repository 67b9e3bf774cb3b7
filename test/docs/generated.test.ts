import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { expect, test } from 'vitest';
import { PRIMARIES } from '../../compiler/index.js';
import { ALL_COMMANDS } from '../../scripts/manual/commands.js';
import { generatedPages, regenerate } from '../../scripts/manual/pages.js';
import { requires, tool } from '../support/index.js';
import { ROOT } from '../support/run.js';
import { MAN_PAGES, read } from './pages.js';

test.each(generatedPages().map((page) => [relative(ROOT, page), page]))(
  '%s is up to date',
  async (_, page) => {
    const text = readFileSync(page, 'utf8');
    expect(text, 'stale: run `npm run generate`').toBe(await regenerate(page, text));
  },
);

test.each(['docs/expressions.md', 'man/inoq-find.1', 'completions/inoq.bash', 'completions/_inoq'])(
  'a primary that is missing from %s is put back',
  async (page) => {
    const stale = read(page).replaceAll('nogroup', 'other');
    expect(await regenerate(`${ROOT}/${page}`, stale)).toContain('nogroup');
  },
);

test('each command has a man page, which the package installs', () => {
  const names = ALL_COMMANDS.map(({ name, isProgram }) => (isProgram ? name : `inoq-${name}`));
  const pages = ['inoq', ...names].map((name) => `man/${name}.1`).sort();
  expect(MAN_PAGES.toSorted()).toEqual(pages);
  expect(JSON.parse(read('package.json')).man.toSorted()).toEqual(pages);
});

requires('mandoc').describe('mandoc', () => {
  test('finds no fault', () => {
    const { stdout, stderr } = tool('mandoc', ['-T', 'lint', ...MAN_PAGES], { cwd: ROOT, tolerate: 6 });
    expect(`${stdout}${stderr}`).toBe('');
  });

  test('shows every primary as it is typed', () => {
    const { stdout } = tool('mandoc', ['-T', 'utf8', 'man/inoq-find.1'], { cwd: ROOT });
    // A backspace overstrikes the character before it.
    const shown = stdout
      .toString()
      .replace(/.[\b]/g, '')
      .split(/[\s,]+/);
    const expected = Array.from(PRIMARIES, ([name, { heading }]) => heading ?? name);
    expect(expected.filter((name) => !shown.includes(name))).toEqual([]);
  });
});
