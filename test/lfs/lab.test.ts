// The oracle is the real lfs find, on the file system that Lustre 2.17 wrote.
import { constants } from 'node:fs';
import { expect, test } from 'vitest';
import { scan } from '../scan/harness.js';
import { realLab, records, requires } from '../support/index.js';

/** The client had the key to these names. A scan lists such files by FID. */
const isEncrypted = (path: string): boolean => path.startsWith('secret/');

requires('real-images').describe('lfs find on lab', () => {
  const { mdts, osts, client, queries } = realLab();
  const pathsWhere = (holds) => client.filter(holds).map(({ path }) => path);
  const answerTo = (line: string) => queries.find(({ args }) => args.join(' ') === line).paths;
  const byFid = new Map(client.map(({ path, printf }) => [`.lustre/fid/[${printf.LF}]`, path]));

  // A FID's sequence tells its MDT. lfs assumes that a symbolic link is on the MDT of its directory.
  const onMdt1 = ({ printf }) => printf.LF.startsWith('0x24');
  const isLink = ({ mode }) => (mode & constants.S_IFMT) === constants.S_IFLNK;
  const links = new Set(pathsWhere(isLink));
  const onMdt = (index: number) => [
    ...answerTo(`-mdt ${index}`).filter((path) => !links.has(path)),
    ...pathsWhere((file) => isLink(file) && onMdt1(file) === (index === 1)),
  ];
  // It has no objects, and lfs takes the bytes after its layout for their OSTs.
  const RELEASED = 'hsm/released_pfl';
  const lessReleased = (line: string) => answerTo(line).filter((path) => path !== RELEASED);

  /** docs/lfs-find.md lists these. */
  const CORRECTED = {
    '-ost 0': lessReleased('-ost 0'),
    '-ost 1,3': lessReleased('-ost 1,3'),
    '-ost 2-3': lessReleased('-ost 2-3'),
    '! -ost 0': [...answerTo('! -ost 0'), RELEASED],
    '-mdt 0': onMdt(0),
    '-mdt 1': onMdt(1),
    '! -mdt 0': onMdt(1),
    '-foreign': ['layout/foreign', 'layout/foreign_dir'],
    '-attrs No_Dump': ['attrs/nodump'],
  };

  test('there are 94 queries, and each correction changes an answer', () => {
    expect(queries).toHaveLength(94);
    for (const [line, paths] of Object.entries(CORRECTED))
      expect(paths.toSorted(), line).not.toEqual(answerTo(line).toSorted());
  });

  test.each(queries.map((query) => [query.args.join(' '), query]))(
    '%s',
    async (line, { args, now, paths }) => {
      const result = await scan(mdts, [...args, '--print0'], { dialect: 'lfs', with: osts, now });
      const readsNames = args.includes('-name');
      expect(result.status, result.stderr).toBe(readsNames ? 1 : 0);
      const found = records(result, '\0').map((path) => byFid.get(path) ?? path);
      const wanted = (CORRECTED[line] ?? paths).filter((path) => !(readsNames && isEncrypted(path)));
      expect(found.sort()).toEqual(wanted.toSorted());
    },
  );
});
