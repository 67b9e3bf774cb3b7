// A healthy file system that is mounted and busy: what changes during a scan is not damage.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { linkSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { find } from '../support/run.js';
import { mount, records, requires, scratch, tool } from '../support/index.js';

/** Makes, links, renames and removes files and directories, also among those that stay. */
const CHURN = `
  const fs = require('node:fs');
  console.log('started');
  for (let n = 0; ; n++) {
    const neighbour = (n) => 'keep/' + (n % 8) + '/' + n + 'x'.repeat(n % 150);
    fs.mkdirSync('busy/' + n + '/sub', { recursive: true });
    fs.writeFileSync('busy/' + n + '/sub/f', '');
    fs.linkSync('busy/' + n + '/sub/f', neighbour(n));
    fs.renameSync('busy/' + n + '/sub/f', 'busy/' + n + '/g');
    if (n < 300) continue;
    fs.unlinkSync(neighbour(n - 300));
    fs.rmSync('busy/' + (n - 300), { recursive: true });
  }`;

for (const [features, options] of [
  ['has_journal', 'rw,lazytime'],
  ['^has_journal', 'rw'],
]) {
  requires('mount').test(`with ${features} and ${options}, every name that stays is listed`, async () => {
    const image = join(scratch(), 'image');
    tool('mke2fs', ['-q', '-t', 'ext4', '-b', '1024', '-N', '8000', '-O', features, image, '32M']);
    const { dir, unmount } = mount(image, options);
    const device = `${tool('findmnt', ['-no', 'SOURCE', dir]).stdout}`.trim();
    const kept = Array.from({ length: 300 }, (_, n) => {
      const [name, link] = [`keep/${n % 8}/kept${n}`, `keep/${(n + 1) % 8}/kept-link${n}`];
      for (const path of [name, link]) mkdirSync(join(dir, path, '..'), { recursive: true });
      writeFileSync(join(dir, name), '');
      linkSync(join(dir, name), join(dir, link));
      return [name, link];
    }).flat();

    const churn = spawn(process.execPath, ['-e', CHURN], { cwd: dir });
    const ended = once(churn, 'close');
    try {
      await once(churn.stdout, 'data');
      for (let round = 0; round < 15; round++) {
        const result = await find(device, [], { eachLink: true });
        expect(result).toMatchObject({ stderr: '', status: 0 });
        expect(records(result).filter((path) => path.includes('/kept'))).toEqual(kept.toSorted());
      }
      expect(churn.exitCode).toBeNull();
    } finally {
      churn.kill();
      await ended;
      unmount();
    }
  });
}
