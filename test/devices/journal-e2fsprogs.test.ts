// The crashed images of e2fsprogs' own tests, some written by kernels of twenty years ago.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scan } from '../scan/harness.js';
import { Image, records, requires, scratch, tool } from '../support/index.js';
import { EVERYTHING, recoveredByE2fsck } from './journal-images.js';

function unpacked(name: string, file: string): string | undefined {
  for (const [extension, program] of Object.entries({ gz: 'gzip', bz2: 'bzip2' })) {
    const archive = join(process.env.INOQ_E2FSPROGS_TESTS ?? '', name, `${file}.${extension}`);
    if (!existsSync(archive)) continue;
    const path = join(scratch(), file);
    writeFileSync(path, tool(program, ['-dc', archive]).stdout);
    return path;
  }
  return undefined;
}

requires('e2fsprogs-images').describe('the replay agrees with e2fsck', () => {
  test.each([
    ['f_ext_journal', 'replayed 1 transaction from'],
    ['f_jnl_32bit', 'replayed 4 transactions'],
    ['f_jnl_64bit', 'replayed 3 transactions'],
    ['j_corrupt_commit_csum', 'it has a checksum mismatch'],
    ['j_corrupt_commit_tid', 'replayed 0 transactions'],
    ['j_corrupt_descr_csum', 'a descriptor block has a checksum mismatch'],
    ['j_corrupt_descr_tid', 'replayed 0 transactions'],
    ['j_corrupt_journal_block', '1 of its blocks'],
    ['j_corrupt_revoke_block', 'replayed 1 transaction'],
    ['j_corrupt_revoke_csum', 'replayed 1 transaction'],
    ['j_corrupt_revoke_rcount', 'a revoke block has an impossible length'],
    ['j_corrupt_sb_csum', 'its superblock has a checksum mismatch'],
    ['j_corrupt_sb_magic', 'it has no superblock'],
    ['j_recover_csum2_32bit', 'replayed 1 transaction'],
    ['j_recover_csum2_64bit', 'replayed 1 transaction'],
    ['j_recover_csum3_64bit', 'replayed 2 transactions'],
  ])('on %s: %s', async (name, message) => {
    const image = new Image(unpacked(name, 'image') ?? '');
    const journals = [unpacked(name, 'journal') ?? []].flat();
    const result = await scan(image, EVERYTHING, { journals });
    const oracle = await scan(
      recoveredByE2fsck(image, ...journals.flatMap((path) => ['-j', path])),
      EVERYTHING,
    );
    expect(result.stderr).toContain(message);
    expect(records(result)).toEqual(records(oracle));
    expect(result.status).toBe(message.startsWith('replayed') ? oracle.status : 1);
  });

  test('except on fast commits, which it names', async () => {
    const result = await scan(new Image(unpacked('j_recover_fast_commit', 'image') ?? ''));
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('fast_commit') });
  });
});
