// Operands whose meaning is defined by GNU's tools, checked against those tools.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test, vi } from 'vitest';
import { parseDate, quoteWord, toBytes } from '../../compiler/index.js';
import { endOfDay, parseNow } from '../../runtime/host/clock.js';
import { cleanUp, scratch } from '../support/scratch.js';
import { compileText, SECOND } from './helpers.js';
import { decode, execute, type ModelFile } from './machine.js';

afterAll(() => {
  cleanUp();
  vi.unstubAllEnvs();
});

const run = (command: string, words: string[], TZ = 'UTC') =>
  execFileSync(command, words, {
    encoding: 'utf8',
    env: { ...process.env, TZ },
    stdio: 'pipe',
    maxBuffer: 2 ** 26,
  });

/** Asks one run of find about all the tests. */
function expectAgreement(
  dir: string,
  files: Map<string, ModelFile>,
  tests: string[][],
  options: string[] = [],
) {
  const words = tests.flatMap((test, index) => [',', ...test, '-printf', `${index} %f\n`]).slice(1);
  const found = new Set(
    run('find', [dir, '-mindepth', '1', '-maxdepth', '1', ...options, ...words]).split('\n'),
  );
  for (const [index, test] of tests.entries()) {
    const program = decode(compileText(test.map(quoteWord).join(' ')).plan.program);
    const ours = [...files].filter(([, file]) => execute(program, file).ran.length > 0).map(([name]) => name);
    expect(ours, test.join(' ')).toEqual([...files.keys()].filter((name) => found.has(`${index} ${name}`)));
  }
}

test('ages agree to the nanosecond, in the future too', async () => {
  // -daystart gives find a clock that is known exactly, as long as the day does not end meanwhile.
  const left = 86_400_000 - (Date.now() % 86_400_000);
  if (left < 30_000) await new Promise((resolve) => setTimeout(resolve, left + 100));
  const midnight = BigInt(Math.floor(Date.now() / 86_400_000) + 1) * 86_400n * SECOND;
  const dir = scratch();
  const files = new Map<string, ModelFile>();
  for (const seconds of [
    -86_400, -60, -30, 0, 1, 30, 60, 90, 120, 43_200, 86_400, 86_401, 129_600, 129_601, 172_800, 216_000,
  ]) {
    for (const age of [-1n, 0n, 1n].map((offset) => BigInt(seconds) * SECOND + offset)) {
      const time = midnight - age;
      run('touch', [
        '-d',
        `@${time / SECOND}.${String(time % SECOND).padStart(9, '0')}`,
        join(dir, `age${age}`),
      ]);
      files.set(`age${age}`, { mtime: [age] });
    }
  }
  const operands = ['', '+', '-'].flatMap((sign) =>
    ['0', '1', '2', '1.5', '.5', '1e0'].map((number) => sign + number),
  );
  expectAgreement(
    dir,
    files,
    ['-mtime', '-mmin'].flatMap((name) => operands.map((operand) => [name, operand])),
    ['-daystart'],
  );
});

test('sizes agree', () => {
  const dir = scratch();
  const files = new Map<string, ModelFile>();
  for (const size of [0, 1, 2, 3, 511, 512, 513, 1024, 1025, 2048, 2049, 2 ** 20, 2 ** 20 + 1]) {
    writeFileSync(join(dir, `s${size}`), Buffer.alloc(size));
    files.set(`s${size}`, { size: [BigInt(size)] });
  }
  const numbers = ['', '+', '-'].flatMap((sign) => ['0', '1', '2'].map((number) => sign + number));
  expectAgreement(
    dir,
    files,
    numbers.flatMap((number) => ['', 'c', 'w', 'b', 'k', 'M', 'G'].map((unit) => ['-size', number + unit])),
  );
});

test('symbolic modes agree, on files and on directories', () => {
  const letters = (alphabet: string) => fc.subarray(alphabet.split('')).map((chosen) => chosen.join(''));
  const joined = (parts: fc.Arbitrary<string[]>, separator = '') =>
    parts.map((texts) => texts.join(separator));
  const step = joined(
    fc.tuple(
      fc.constantFrom('+', '+', '=', '-'),
      fc.oneof(letters('rwxXst'), letters('rwxXst'), fc.constantFrom('u', 'g', 'o')),
    ),
  );
  const clause = joined(fc.tuple(letters('ugoa'), joined(fc.array(step, { minLength: 1, maxLength: 2 }))));
  const mode = joined(
    fc.tuple(fc.constantFrom('', '-', '/'), joined(fc.array(clause, { minLength: 1, maxLength: 3 }), ',')),
  );
  // A bare mode that starts with - would be read as the prefix.
  const modes = fc
    .sample(mode, { numRuns: 300, seed: 1 })
    .filter((text) => !/^-[^-+=ugoa]|^-[ugo]?(,|$)/.test(text));
  const dir = scratch();
  const files = new Map<string, ModelFile>();
  const singleBits = Array.from({ length: 12 }, (_, bit) => 1 << bit);
  for (const bits of [0, 0o111, 0o644, 0o7777, ...singleBits, ...singleBits.map((bit) => 0o7777 ^ bit)]) {
    writeFileSync(join(dir, `f${bits}`), '');
    mkdirSync(join(dir, `d${bits}`));
    for (const [name, type] of [
      [`f${bits}`, 8n],
      [`d${bits}`, 4n],
    ] as const) {
      chmodSync(join(dir, name), bits);
      files.set(name, { mode: [BigInt(bits)], type: [type] });
    }
  }
  expectAgreement(
    dir,
    files,
    [...modes, '=644', '-+111', '/000'].map((text) => ['-perm', text]),
  );
});

test.each(['UTC', 'America/New_York'])('dates agree with date(1) in %s', (zone) => {
  vi.stubEnv('TZ', zone);
  const date = (text: string) => BigInt(run('date', ['-d', text, '+%s%N'], zone));
  for (const text of [
    '2024-03-01',
    '20240701',
    '2024/3/1 7:05',
    '2024-07-01 14:30:15.123456789',
    '2024-03-01T14:30:15Z',
    '2024-03-01T14:30+05:30',
    '2024-02-29 23:59:59 -0800',
    '2100-01-01 UTC',
    '1 Mar 2024',
    'March 1, 2024 10:00',
    'Fri, 01 Mar 2024 10:00:00 +0100',
    'Fri Mar  1 10:00:00 UTC 2024',
    '@1709300000.25',
  ]) {
    expect(parseDate(text, 0n), text).toBe(date(text));
  }
  const start = '2024-01-31 12:00:00';
  for (const text of [
    'yesterday',
    '90 minutes ago',
    '2 weeks ago',
    '1 year ago',
    '1 month',
    '1 day ago',
    'last week',
  ]) {
    expect(parseDate(text, date(start)), text).toBe(date(`${start} ${text}`));
  }
  expect(parseDate('08:15', date(start))).toBe(date('2024-01-31 08:15'));
});

test.each(['CET-1CEST,M3.5.0,M10.5.0/3', '<+03>-3', 'Europe/Berlin'])(
  'so do local times under TZ=%s',
  (zone) => {
    vi.stubEnv('TZ', zone);
    const date = (text: string) => BigInt(run('date', ['-d', text, '+%s%N'], zone));
    for (const text of ['2026-12-18 17:06', '2026-07-01 00:00', '2026-03-29 01:59', '2026-03-29 03:00']) {
      expect(parseNow(text), text).toBe(date(text));
      expect(endOfDay(date(text)), text).toBe(date(`${text.slice(0, 10)} 23:59:59`) + SECOND);
    }
  },
);

test('bash reads a quoted word back unchanged', () => {
  const words = [
    '',
    '(',
    ';',
    '!',
    '{}',
    '~',
    '#',
    'a b',
    "it's",
    '$HOME',
    '*',
    'a\\',
    '\n1',
    'é\udcfe0',
    '\u200b',
    '{a,b}',
  ];
  const printed = execFileSync('bash', ['-c', `printf '%s\\0' ${words.map(quoteWord).join(' ')}`]);
  expect(printed).toEqual(toBytes(words.map((word) => `${word}\0`).join('')));
});
