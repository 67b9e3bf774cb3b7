import { expect, test } from 'vitest';
import { InoqCommand } from '../../commands/base.js';
import { COMMANDS } from '../../commands/main.js';
import { splitArguments } from '../../commands/oclif/split-arguments.js';
import { compile, sourceFromText, sourceFromWords } from '../../compiler/index.js';
import { wordsOf } from '../../grammar/words.js';
import { read } from '../docs/pages.js';
import { host } from '../language/helpers.js';

test('the commands in docs/lfs-find.md compile without a warning', () => {
  const commands = [...read('docs/lfs-find.md').matchAll(/^inoq (--dialect=lfs) (\w+) (.*)/gm)];
  expect(commands.length).toBeGreaterThan(3);
  for (const [line, dialect, name, rest] of commands) {
    const words = Array.from(wordsOf(sourceFromText(rest)), ({ text }) => text);
    const flags = { ...COMMANDS[name].flags, ...InoqCommand.baseFlags };
    const { expression } = splitArguments([dialect, ...words], flags);
    expect(compile(sourceFromWords(expression), { host, dialect: 'lfs' }).warnings, line).toEqual([]);
  }
});
