// A crashed image, and logs for it in each form.
import { crashed, history, Log } from '../devices/journal-images.js';
import { makeExt } from '../support/ext.js';
import type { Image } from '../support/image.js';
import { KiB, MiB } from '../support/tree.js';

/** As in journal_fuzzer.cc. So short a ring wraps around at the least change. */
const LOG_BLOCKS = 64;

export function journalSamples(): { image: Image; logs: Buffer[] } {
  const blank = makeExt(
    { file: { content: 'x'.repeat(5 * KiB) } },
    {
      blockSize: KiB,
      bytes: 3 * MiB,
      blocksPerGroup: 8192,
      features: 'has_journal,orphan_file,^metadata_csum,^64bit',
    },
  );
  const forms = [
    { incompat: 0x1 },
    { incompat: 0x3 },
    { incompat: 0x7, compat: 0x1 },
    { incompat: 0x9 },
    { incompat: 0x13 },
  ];
  const logs = forms.flatMap(({ incompat, compat = 0 }) => {
    const start = new Log(blank.copy()).patch(0, (header) => header.writeUInt8(4, 80));
    start.setHeader('compat', compat).setHeader('incompat', incompat);
    const states = history(
      start.image,
      ['mkdir d'],
      ['sif file size 1', `ssv last_orphan ${blank.ino('file')}`],
    );
    const log = new Log(crashed(states, '', `journal_write -r ${blank.blocks('file').join()}`));
    const bytes = (): Buffer =>
      Buffer.concat(Array.from({ length: LOG_BLOCKS }, (_, place) => log.read(place)));
    log.setHeader('blocks', LOG_BLOCKS);
    const straight = bytes();
    log.wrap(5);
    const wrapped = bytes();
    log.patch(0, (header) => header.writeUInt32BE(2, 84)).setHeader('blocks', LOG_BLOCKS + 2);
    log.setHeader('incompat', incompat | 0x20);
    return [straight, wrapped, bytes()];
  });
  return { image: crashed(history(blank, ['mkdir d'])), logs };
}
