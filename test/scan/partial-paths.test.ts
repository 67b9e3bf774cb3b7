// What is known of a path decides a test where it can, and never wrongly.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import * as s from '../support/index.js';
import { realLab } from '../support/real-images.js';
import { SEED } from '../support/seed.js';
import { list, partial, table } from './harness.js';

describe('below an encrypted directory', () => {
  const encrypted = { incompat: s.LMA_INCOMPAT.encrypt, flags: 0x800 };
  const fs = s.makeLustre({
    'home/vault/': encrypted,
    'home/vault/inner/': encrypted,
    'home/vault/inner/f': { ...encrypted, uid: 7 },
    'purge/f': { uid: 7 },
  });
  const [hidden, clear] = [fs.fid('home/vault/inner/f'), fs.fid('purge/f')];

  table(
    fs.mdt,
    (
      [
        ["-path 'purge/*'", [clear]],
        ["! -path 'purge/*'", [hidden]],
        ['-path purge/f', [clear]],
        ["-path 'home/vault/*'", [hidden]],
        ["-path '*/vault/*'", [hidden]],
        ["-ipath 'HOME/*'", [hidden]],
        ["-path '[a-g]*'", []],
        ["-path 'hom?/other/*'", []],
        ["-regex 'purge/.*'", [clear]],
        ["-iregex 'PURGE/.*'", [clear]],
        ['-maxdepth 3', [clear]],
        ['-mindepth 4 -maxdepth 4', [hidden]],
      ] as const
    ).map(([words, fids]) => [`${words} -uid 7 -print-file-fid`, fids]),
  );

  test.each([
    "-path '*/f'",
    "-path 'home/vault/i*'",
    "-path '*x*'",
    "-regex 'home/.*f'",
    "-regex 'purge\\|.*'",
  ])('%s is undecided', async (words) => {
    expect((await partial(fs.mdt, `-uid 7 ${words} -print-file-fid`)).undecided).toBe(1);
  });

  test('a report groups by the directories that are known', async () => {
    const rows = await list(fs.mdt, '-uid 7 -summarize dir:2', { reportFormat: 'csv' });
    expect(rows.filter((row) => /^(home\/vault|purge),1,/.test(row))).toHaveLength(2);
  });
});

describe('below a directory on an MDT that was not given', () => {
  const fs = s.makeLustre({ 'a/b/': { mdt: 1 }, 'a/b/c/': { mdt: 0 }, 'a/b/c/ab.x': { uid: 7 } });
  const isSelected = async (devices: s.Image | s.Image[], words: string[]): Promise<boolean | undefined> => {
    const { lines, undecided } = await partial(devices, ['-uid', '7', ...words, '-print-file-fid']);
    return undecided > 0 ? undefined : lines.length > 0;
  };

  test.each([
    [['-path', '*.x'], true],
    [['-path', '*/c/*'], true],
    [['-path', '*.y'], false],
    [['-regex', '.*/y'], false],
    [['-mindepth', '3'], true],
    [['-maxdepth', '2'], false],
    [['-maxdepth', '4'], undefined],
    [['-path', 'a/*'], undefined],
  ])('%j is %s', async (words, truth) => {
    expect(await isSelected(fs.mdt, words)).toBe(truth);
  });

  test('no answer differs from that of all the MDTs', async () => {
    const wordsFrom = (test: string, ...pieces: string[]) =>
      fc
        .array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 5 })
        .map((chosen) => [test, chosen.join('')]);
    const parts = ['a', 'b', 'c', '/', 'x', '/c/', 'ab.x', 'a/b'];
    const tests = fc.oneof(
      wordsFrom('-path', ...parts, '*', '*', '?', '[a-c]', '[!x]', '\\a'),
      wordsFrom('-ipath', ...parts, '*', '*', 'X', 'C'),
      wordsFrom('-regex', ...parts, '.*', '.*', '.', 'b*', 'x?', '\\w', '[a-c]', '\\|', '$'),
    );
    await fc.assert(
      fc.asyncProperty(tests, async (words) => {
        const truth = await isSelected(fs.mdt, words);
        if (truth !== undefined) expect(truth).toBe(await isSelected(fs.mdts, words));
      }),
      { seed: SEED, numRuns: 300 },
    );
  });
});

s.requires('real-images').test(
  "lab: -path 'purge/*' is decided, whatever is encrypted elsewhere",
  async () => {
    const { mdts, client } = realLab();
    const expected = client.map(({ path }) => path).filter((path) => path.startsWith('purge/'));
    expect(expected).not.toEqual([]);
    expect(await list(mdts, "-path 'purge/*'", { eachLink: true })).toEqual(expected.sort());
  },
);
