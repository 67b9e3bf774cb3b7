// A policy's deletions. The scan reads a copy of the image, so a change on the mount lies between scan and action.
import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { OLD, stage } from '../act/harness.js';
import { write } from '../library/helpers.js';
import { DEFAULT_TIME, many, records, requires } from '../support/index.js';
import { each, scheme } from './helpers.js';

requires('guile', 'mount').describe('a Scheme policy that deletes', () => {
  const run = (fs, body, ...args) => scheme(each(body), [`--client-mount=${fs.dir}`, ...args, fs.scanned]);
  const ifOld = (action) => `(when (and (< (mtime) ${DEFAULT_TIME - 100}) (= (uid) 0)) ${action})`;

  test.each(['(lipe-delete)', '(for-each delete-file (absolute-paths))'])(
    '%s spares what has changed since the policy saw it',
    async (action) => {
      const names = ['d/moved', 'd/raw\udcfe', 'given', 'replaced', 'touched'];
      const fs = stage({
        ...many(50, (n) => [`old${n}`, OLD]),
        ...many(5, (n) => [names[n], OLD]),
        young: {},
      });
      fs.change('touch touched; chown 5 given; cp -p replaced new; mv new replaced; mv d/moved d/kept');
      const result = await run(fs, ifOld(action));
      expect([result.stderr, result.status]).toEqual([expect.stringContaining('4 files left alone'), 0]);
      expect(fs.left()).toEqual(['d', 'd/kept', 'given', 'replaced', 'touched', 'young']);
    },
  );

  test('delete-file takes one link, and lipe-delete all', async () => {
    const fs = stage({ a: { uid: 1 }, a2: { linkTo: 'a' }, b: { uid: 2 }, b2: { linkTo: 'b' } });
    const one = `(delete-file "${fs.dir}/a2")`;
    const result = await run(fs, `(case (uid) ((1) ${one}) ((2) (lipe-delete)))`);
    expect([result.stderr, result.status, fs.left()]).toEqual(['', 0, ['a']]);
  });

  test('directories go after their files', async () => {
    const fs = stage({ 'd/e/f': {}, keep: {} });
    const result = await run(fs, '(and (fnmatch? "d*" (relative-path)) (mtime) (lipe-delete))');
    expect([result.stderr, result.status, fs.left()]).toEqual(['', 0, ['keep']]);
  });

  test('a dry run deletes nothing at all', async () => {
    const [fs, other] = [stage({ a: OLD }), write('other', '')];
    const result = await run(
      fs,
      ifOld(`(delete-file (absolute-path)) (delete-file "${other}")`),
      '--dry-run',
    );
    expect(records(result)).toEqual([`delete ${fs.dir}/a`, `delete ${other}`].sort());
    expect([fs.left(), existsSync(other)]).toEqual([['a'], true]);
  });

  test('an error drops what is pending, and a break does not', async () => {
    const fs = stage({ a: OLD });
    const failed = await run(fs, ifOld('(lipe-delete) (error "no")'));
    expect([failed.stderr, failed.status, fs.left()]).toEqual([
      expect.stringContaining('1 file not deleted'),
      1,
      ['a'],
    ]);
    const stopped = await run(fs, ifOld('(lipe-delete) (lipe-scan-break 0)'));
    expect([stopped.status, fs.left()]).toEqual([0, []]);
  });
});
