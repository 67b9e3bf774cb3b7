// Which language a script is in.
import { expect, test } from 'vitest';
import { languageOfScript } from '../../runtime/scheme/language.js';
import { cli } from '../support/run.js';
import { lipe, scheme } from './helpers.js';

test.each([
  '(use-modules (lipe))',
  '(print-file-fid)',
  '(uid)',
  '(+ 1 2)',
  '( define x 1)',
  '(let* () 1)',
  '(delete-file "x")',
  '(import (lipe))',
  '\ufeff(define x 1)',
  ';; export const where\n\n(display 1)',
  ';(display 0)\n(display 1)',
  '; nothing yet\n',
  '#| a\nb |# (if #t 1)',
  '#!/usr/bin/lipe_scan3 -s\n!#\n(load "x")',
  '(system "\nexport A=1\n")',
])('%j is Scheme', (text) => {
  expect(languageOfScript('-', text)).toBe('scheme');
});

test.each([
  '',
  'export default () => {};',
  '// (define x 1)\nconsole.log(1)',
  '#!/usr/bin/env node\nconsole.log(1)',
  '(async () => {})()',
  ';(async () => {})()',
  ';(async () => {\n(work)()\n})()',
  ';console.log(1)',
  '(function () {})()',
  '(() => {})()',
  '(await import("inoq")).scan',
  '(console.log)(1)',
  '(main)();\nfunction main() {}',
  '(scan(devices))',
  '(fs).statSync(".")',
  'const text = `\n(define x 1)`',
])('%j is JavaScript', (text) => {
  expect(languageOfScript('-', text)).toBe('javascript');
});

test('the name of the file decides first', () => {
  expect([languageOfScript('a.scm', '1'), languageOfScript('a.mjs', '(a-b)')]).toEqual([
    'scheme',
    'javascript',
  ]);
});

test.concurrent.each([{ PATH: '/nowhere', INOQ_GUILE: '' }, { INOQ_GUILE: '/nowhere/guile' }])(
  'without Guile, the error says what to install, and JavaScript runs: %j',
  async (env) => {
    const refused = await scheme('(display 1)', [], { env });
    expect([refused.stderr, refused.status]).toEqual([expect.stringContaining('install guile-3.0'), 2]);
    const other = await cli(['-s', '-'], { ...lipe, input: 'console.log(1)', env });
    expect([other.stdout.toString(), other.status]).toEqual(['1\n', 0]);
  },
);
