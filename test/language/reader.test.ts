// Expression files as people save them, and input that nobody would.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  compile,
  explainText,
  ExpressionError,
  formatDiagnostic,
  fromBytes,
  loadPlan,
  OPERATORS,
  PRIMARIES,
  savePlan,
  type Source,
  sourceFromFile,
  sourceFromText,
  sourceFromWords,
} from '../../compiler/index.js';
import { Rules } from '../../grammar/rules.js';
import { wordsOf } from '../../grammar/words.js';
import { errorsOf, host } from './helpers.js';
import { SEED } from '../support/seed.js';

fc.configureGlobal({ seed: SEED });

const texts = (source: Source) => Array.from(wordsOf(source), ({ text }) => text);
const compileFile = (bytes: string | Buffer) => compile(sourceFromFile(Buffer.from(bytes), 'f'), { host });

const SAMPLE = `# Old scratch – it's “big”\n-type f \\\n\n\t-name "é *.h5" # data\n-printf '%p\n'\n`;
const WORDS = ['-type', 'f', '-name', 'é *.h5', '-printf', '%p\n'];
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

test.each([
  ['UTF-8', Buffer.from(SAMPLE)],
  ['a byte-order mark', Buffer.from(`\ufeff${SAMPLE}`)],
  ['CRLF', Buffer.from(SAMPLE.replaceAll('\n', '\r\n'))],
  ['CR', Buffer.from(SAMPLE.replaceAll('\n', '\r'))],
  ['CR CR LF', Buffer.from(SAMPLE.replaceAll('\n', '\r\r\n'))],
  ['blanks after the backslash', Buffer.from(SAMPLE.replace('\\\n', '\\  \n'))],
  ['Ctrl-Z at the end', Buffer.from(`${SAMPLE}\x1a`)],
  ['UTF-16LE', utf16(`\ufeff${SAMPLE.replaceAll('\n', '\r\n')}`)],
  ['UTF-16BE', utf16(`\ufeff${SAMPLE}`).swap16()],
  ['UTF-16LE without a mark', utf16(SAMPLE)],
  ['UTF-16BE without a mark', utf16(SAMPLE).swap16()],
])('a file with %s', (_, bytes) => {
  expect(texts(sourceFromFile(bytes, 'f'))).toEqual(WORDS);
});

test.each([
  [String.raw`\( a\ b \) \;`, ['(', 'a b', ')', ';']],
  [String.raw`"a\"\$\n" 'b\' c'd'"e" ''`, ['a"$\\n', 'b\\', 'cde', '']],
  ['a#b #c\n$x *', ['a#b', '$x', '*']],
  ['a\\\nb c\\', ['ab', 'c']],
  [String.raw`$'\xfe\303\251\t\''`, ["\udcfeé\t'"]],
  ["'“a” – b\u00a0'", ['“a” – b\u00a0']],
])('%s is split as a shell would', (text, words) => {
  expect(texts(sourceFromText(text))).toEqual(words);
});

test.each([
  [
    '-true\n  -name “*.c”',
    'f:2:9: error: found a typographic character, the left double quotation mark (U+201C)',
  ],
  ['–name a', 'f:1:1: error: found a typographic character, the en dash (U+2013)'],
  ['-size\u00a0+1', 'f:1:6: error: found a typographic character, the no-break space (U+00A0)'],
  [Buffer.from('-name \x93a\x94', 'latin1'), 'left double quotation mark (byte 0x93 in Windows-1252)'],
  ["-name 'a’\n", 'f:1:7: error: this quote is never closed: found a typographic character'],
  ['\r\n\r\n-size 1Q', 'f:3:7: error: "Q"'],
  [String.raw`-name $'a\0'`, 'NUL'],
  [Buffer.from('fffe00002d000000', 'hex'), 'UTF-32'],
  [Buffer.from('fffe2d0074', 'hex'), 'half a character'],
  ['find /mnt -name a', 'no command or device'],
])('%j is refused', (contents, message) => {
  expect(errorsOf(() => compileFile(contents)).map(formatDiagnostic)[0]).toContain(message);
});

test('bytes that are not UTF-8 are kept, with a warning unless they are escaped', () => {
  const raw = compileFile(Buffer.from('-name caf\xe9', 'latin1'));
  const escaped = compileFile(String.raw`-name $'caf\xe9'`);
  expect(raw.plan.program).toEqual(escaped.plan.program);
  expect([raw.warnings[0]?.message, escaped.warnings]).toEqual([expect.stringContaining('not UTF-8'), []]);
});

test('a file with only comments gets a warning', () => {
  expect(compileFile('# nothing\n').warnings[0]?.message).toContain('no expression');
});

describe('any input', () => {
  const byteString = fc.uint8Array({ min: 1, maxLength: 8 }).map(fromBytes);
  const operand = fc.oneof(
    fc.string({
      unit: fc.constantFrom(
        ...'0 1 9 + - , . / ^ [ ] % \\ { } : @ = k d e x u T L * eof all uid dir: 0x __proto__'.split(' '),
      ),
      maxLength: 5,
    }),
    fc.constantFrom(';', '{}', '+', 'ref', '1', '9'.repeat(400), '999999999 years ago', '2024-01-01'),
    fc.string({ unit: 'binary' }),
    byteString,
  );
  const phrase = fc.oneof(
    fc.constantFrom(...OPERATORS.keys()).map((operator) => [operator]),
    fc
      .tuple(
        fc.constantFrom(...new Set(PRIMARIES.values())),
        fc.array(operand, { minLength: 3, maxLength: 3 }),
      )
      .map(([{ names, operands }, words]) => [names.at(-1) ?? '', ...words.slice(0, operands.length)]),
    fc.array(operand, { maxLength: 1 }),
  );

  function expectPlanOrDiagnostics(read: () => Source) {
    try {
      const compiled = compile(read(), { host });
      expect(explainText(compiled)).toContain('done');
      expect(loadPlan(savePlan(compiled))).toEqual(compiled.plan);
    } catch (error) {
      if (!(error instanceof ExpressionError)) throw error;
      expect(error.diagnostics.length).toBeGreaterThan(0);
    }
  }

  test('survives quoting', () => {
    fc.assert(
      fc.property(fc.array(operand.filter((word) => !word.includes('\0'))), (words) => {
        expect(texts(sourceFromText(sourceFromWords(words).text))).toEqual(words);
      }),
      { numRuns: 500 },
    );
  });

  test('as words gives a plan or diagnostics', () => {
    fc.assert(
      fc.property(fc.array(phrase, { maxLength: 3 }), (phrases) => {
        expectPlanOrDiagnostics(() => sourceFromWords(phrases.flat()));
      }),
      { numRuns: 5000 },
    );
  });

  test('as a file gives a plan or diagnostics', () => {
    const piece = fc.oneof(
      fc
        .constantFrom("'", '"', '\\', "$'", '#', '\r', '\n', ' ', '\ufeff', '-name ', '( ', ' )', '\\x', '“')
        .map((text) => Buffer.from(text)),
      fc.uint8Array({ maxLength: 3 }),
    );
    fc.assert(
      fc.property(fc.array(piece), (pieces) => {
        expectPlanOrDiagnostics(() => sourceFromFile(Buffer.concat(pieces), 'f'));
      }),
      { numRuns: 3000 },
    );
  });
});

test('Chevrotain finds no fault in the rules, such as an ambiguity', () => {
  const rules = new Rules({ validate: true }).getGAstProductions();
  expect(Object.keys(rules)).toEqual(['list', 'alternation', 'sequence', 'negation', 'group', 'primary']);
});
