// Unknown is neither false nor zero.
import { expect, test } from 'vitest';
import { makeLustre, records } from '../support/index.js';
import { partial, scan, wordsOf } from './harness.js';

const { mdt } = makeLustre({
  x: { size: 10, som: 'none' },
  y: { size: 10, som: 'none' },
  known: { size: 10 },
});

test.each([
  ['-size 10c', 'known', 2],
  ['! -size 10c', '', 2],
  ['-size 0', '', 2],
  ['-size +1G -o -name x', 'x', 1],
  ['-name x -o -size +1G', 'x', 1],
  ['-size +1G -name x', '', 1],
  ['-name x -size +1G', '', 1],
  ['! ( -size +1G -name x )', 'known y', 1],
  ['-size +1G -o ! -size +1G', 'known', 2],
  ['-size +1G -o -true', 'known x y', 0],
  ['-size +1G -false', '', 0],
  ['-size +0 -o -print', '', 2],
  ['-size +0 -false -o -print', 'known x y', 0],
  ['-size +0 , -print', 'known x y', 0],
  ['-size 0 -print , -name x -print', 'x', 2],
  ['-size 0 -print -o -print', 'known', 2],
  ['-print -size 0', 'known x y', 0],
  ['-size 0 -quit -o -name known -print', 'known', 2],
  ['-unknown size', 'x y', 0],
  ['! -unknown size -size 10c', 'known', 0],
  ['-unknown size -o -size 0', 'x y', 0],
  ["-printf '%p=%s\\n'", 'known=10 x=? y=?', 0],
  ["-name x -printf '[%3s|%-3s]\\n'", "'[  ?|?  ]'", 0],
])('%s prints "%s" and leaves %i undecided', async (expression, lines, undecided) => {
  for (const optimize of [true, false]) {
    const result = await partial(mdt, `-type f ( ${expression} )`, { optimize });
    expect(result).toEqual({ lines: wordsOf(lines), undecided });
  }
});

test('one line gives the number, the cause and the remedy', async () => {
  const { stderr } = await scan(mdt, '-size +1G');
  expect(stderr.trimEnd().split('\n')).toEqual([expect.stringMatching(/\b2\b.*size.*--with/)]);
});

test('--allow-unknown keeps the warning and clears the status', async () => {
  const result = await scan(mdt, '-size 10c', { allowUnknown: true });
  expect(records(result)).toEqual(['known']);
  expect(result).toMatchObject({ status: 0, stderr: expect.stringContaining('undecided') });
});
