import { expect, test, vi } from 'vitest';
import {
  compile,
  explainJson,
  MAX_EXPRESSION_BYTES,
  sourceFromFile,
  sourceFromText,
  sourceFromWords,
} from '../../compiler/index.js';
import { compileText, host, operations } from './helpers.js';

const list = (length: number, item: (index: number) => string, separator = ' -o ') =>
  Array.from({ length }, (_, index) => item(index)).join(separator);

test('100,000 names become one set', () => {
  expect(operations(list(100_000, (index) => `-name f${index}`)).map(({ parts }) => parts.length)).toEqual([
    100_000, 2,
  ]);
});

test('100,000 primaries that cannot merge each become an instruction', () => {
  const text = list(50_000, (index) => `-name f${index} -uid ${index}`);
  expect(explainJson(compileText(text)).program).toHaveLength(100_001);
});

test('one more is refused before any look-up', () => {
  const userId = vi.fn(() => 1);
  const source = sourceFromText(list(100_001, (index) => `-user u${index}`));
  expect(() => compile(source, { host: { ...host, userId } })).toThrow('limit of 100000 primaries');
  expect(userId).not.toHaveBeenCalled();
});

test.each([true, false])('1,000 levels with every operator on each compile (optimize: %s)', (optimize) => {
  const text = `${'-ls , -uid 1 -o -name a ! ! ! ( '.repeat(1000)}-empty${' ) -print'.repeat(1000)}`;
  const { program, optimized } = explainJson(compileText(text, { optimize }));
  expect(program).toHaveLength(4001);
  expect(compileText(optimized).instructions).toHaveLength(4001);
});

test('1,001 levels are refused', () => {
  expect(() => compileText(`${'( '.repeat(1001)}-true${' )'.repeat(1001)}`)).toThrow('limit of 1000');
});

test('options and outputs are read from left to right at any depth', () => {
  const text = `-daystart -fprint a ${'( '.repeat(500)}-mtime 1 -fprint b${' )'.repeat(500)} -fprint c`;
  const { plan, instructions } = compileText(text);
  expect(plan.outputs.map(({ file }) => file)).toEqual([undefined, 'a', 'b', 'c']);
  expect(instructions[1]?.leaf.operation.flags).toEqual(['dayStart']);
});

test.each([
  [`${'( '.repeat(1000)}-true`, 'never closed'],
  [`${'( -true -o '.repeat(1000)}${') '.repeat(1000)}`, 'after -o'],
  [`${'( '.repeat(1000)}-true${' )'.repeat(1001)}`, 'never opened'],
  [`-true ${'-o '.repeat(100_000)}`, 'before -o'],
  ['( ) '.repeat(100_000), 'between the parentheses'],
])('a syntax error in a deep or long expression is named (%#)', (text, message) => {
  expect(() => compileText(text)).toThrow(message);
});

test('the longest row of operators that can be right is accepted', () => {
  const [open, close] = ['! ! ( '.repeat(1000), ' )'.repeat(1000)];
  expect(operations(`${open}-uid 1${close} -o ${open}! ! -gid 1${close}`)).toHaveLength(3);
});

test('a chain of negations has no limit', () => {
  expect(explainJson(compileText(`${'! '.repeat(100_001)}-empty`)).optimized).toBe('! -empty -print');
});

test('a command can have more words than a call has arguments', () => {
  expect(operations(`-exec ${'a '.repeat(200_000)};`)[0]?.strings).toHaveLength(200_000);
});

test('16 MiB is accepted, and one byte more is not', () => {
  const text = `-name ${'a'.repeat(MAX_EXPRESSION_BYTES - 6)}`;
  expect(operations(text)[0]?.parts[0]?.strings[0]).toHaveLength(MAX_EXPRESSION_BYTES - 6);
  expect(() => sourceFromText(`${text}a`)).toThrow('16 MiB');
  expect(() => sourceFromWords(`${text}a`.split(' '))).toThrow('16 MiB');
  expect(() => sourceFromFile(Buffer.from(`${text}a`), 'f')).toThrow('16 MiB');
});

test('a repeated slip gives a few warnings and a count', () => {
  const { warnings } = compileText(list(500, (index) => `-name a/${index}`));
  expect(warnings).toHaveLength(21);
  expect(warnings.at(-1)?.message).toContain('480 more');
});
