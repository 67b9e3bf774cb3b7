// Wherever a name is shown, it cannot drive the terminal, hide a part of itself, or reorder its line.
import { describe, expect, test } from 'vitest';
import { replaceUnprintable } from '../../compiler/index.js';
import { write } from '../library/helpers.js';
import { onTerminal } from '../reports/helpers.js';
import { makeExt, mount, records, requires } from '../support/index.js';
import { cli, find, ROOT } from '../support/run.js';

const UNSAFE = /[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}]/u;
const characters = (first: number, last: number) =>
  Array.from({ length: last - first + 1 }, (_, n) => String.fromCodePoint(first + n));

const NAME = 'é日🙂a\u202eb\u2028c\u200bd\u00ade\u{e0041}f\u009b';
const ESCAPED = String.raw`é日🙂a\342\200\256b\342\200\250c\342\200\213d\302\255e\363\240\201\201f\302\233`;
const image = makeExt({ [NAME]: {} });

test('the table of unprintable characters has all that this Node knows of', () => {
  const unsafe = characters(0, 0x10ffff).filter((character) => UNSAFE.test(character));
  expect(unsafe.filter((character) => replaceUnprintable(character, () => '') !== '')).toEqual([]);
});

test('native code escapes the same characters', async () => {
  const sample = [
    ...characters(0x80, 0x3200),
    ...characters(0xfd00, 0x13500),
    ...characters(0xdff00, 0xe1100),
  ];
  const names = sample.join('').match(/.{1,60}/gsu) ?? [];
  const { path } = makeExt(Object.fromEntries(names.map((name) => [name, {}])));
  const shown = records(await find(path, ['-type', 'f'], { terminal: true }));
  expect(shown.map((name) => name.replace(/\\\d{3}/g, '')).sort()).toEqual(
    names.map((name) => replaceUnprintable(name, () => '')).sort(),
  );
});

test('a pipe gets the name as it is', async () => {
  expect(records(await find(image.path, ['-type', 'f']))).toEqual([NAME]);
});

test('a message has it escaped', async () => {
  expect((await cli(['find', NAME])).stderr).toContain(ESCAPED);
});

requires('script').describe('on a terminal', () => {
  async function show(words: string) {
    const screen = await onTerminal(`'${process.execPath}' '${ROOT}/bin/inoq.cjs' ${words}`, {
      NO_COLOR: '1',
    });
    expect(screen.replace(/[\r\n]/g, '')).not.toMatch(UNSAFE);
    return screen;
  }
  const files = (words: string, options = '') =>
    show(`find --no-progress ${options} ${image.path} -type f ${words}`);

  describe.concurrent('it is escaped', () => {
    test.each(['-print', '-fprintf /dev/stderr %f', '-print-csv path', '-top 1 size'])(
      'by %s',
      async (words) => {
        expect(await files(words, '--report-format=csv')).toContain(ESCAPED);
      },
    );

    test('in a table', async () => {
      expect(await files('-top 1 size')).toContain(String.raw`a\342\200\256`);
    });

    test.each(['-print-json path', '-top 1 size'])(
      'in the JSON of %s, which keeps its value',
      async (words) => {
        expect(JSON.parse(await files(words, '--report-format=json')).path).toBe(NAME);
      },
    );

    test('in the JSON of -fncdu', async () => {
      expect(JSON.parse(await files('-fncdu /dev/stdout'))[3][1].name).toBe(NAME);
    });

    test('by a script', async () => {
      const source = `export const where = '-type f';
        export default ({ path }, scan) => { scan.print(path); console.log(path); };`;
      expect(await show(`scan -s ${write('p.mjs', source)} ${image.path}`)).toBe(`${ESCAPED}\n${ESCAPED}\n`);
    });

    test.each(['', '--json'])('by explain %s', async (option) => {
      expect(await show(`explain ${option} -name '${NAME}' -fprint '${NAME}'`)).toContain('é日🙂a');
    });
  });

  requires('mount').test('it is escaped by a dry run', async () => {
    const copy = image.copy();
    mount(copy, 'rw');
    expect(await show(`find --dry-run ${copy.path} -type f -delete`)).toContain(ESCAPED);
  });
});
