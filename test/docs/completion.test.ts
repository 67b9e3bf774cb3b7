// Types into real interactive shells on a terminal, and looks at the command that each line became.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { requires, scratch, tool } from '../support/index.js';
import { ROOT } from '../support/run.js';

/** What is typed, and the words that the command then gets. */
const CASES = [
  ['inoq ex\t', 'inoq explain'],
  ['inoq help sc\t', 'inoq help scan'],
  ['inoq find --thr\t4', 'inoq find --thread-count=4'],
  ['inoq find --each\tx', 'inoq find --each-link x'],
  ['inoq find --no-p\t', 'inoq find --no-progress'],
  ['inoq info --thr\t', 'inoq info --thr'],
  ['inoq explain --format=g\t', 'inoq explain --format=github'],
  ['inoq explain --format j\t', 'inoq explain --format json'],
  ['inoq explain --check pur\t', 'inoq explain --check purge.find'],
  ['inoq find --file=pur\t', 'inoq find --file=purge.find'],
  ['inoq find --client-mount=m\tx', 'inoq find --client-mount=mnt/x'],
  ['inoq scan --pl\tpur\t', 'inoq scan --plan=purge.find'],
  ['inoq scan mdt0.img -mirror-c\t', 'inoq scan mdt0.img -mirror-c'],
  ['inoq find md\t', 'inoq find mdt0.img'],
  ['inoq find old\t', 'inoq find old ost.img'],
  ['inoq find --with=md\t', 'inoq find --with=mdt0.img'],
  ['inoq find LA\tfs-M\t', 'inoq find LABEL=fs-MDT0000'],
  ['inoq find --with=LABEL=fs-O\t', 'inoq find --with=LABEL=fs-OST0001'],
  ['inoq info UUID=\t', 'inoq info UUID=0f3c-77'],
  ['inoq find d -mirror-c\t', 'inoq find d -mirror-count'],
  ['lipe_find3 d -print-file\t', 'lipe_find3 d -print-file-fid'],
  ['lipe_scan3 --all-\t', 'lipe_scan3 --all-inodes'],
  ['inoq find d -true --thr\t', 'inoq find d -true --thr'],
  ['inoq find d -true md\t', 'inoq find d -true md'],
  ['inoq find d ! md\t', 'inoq find d ! md'],
  ['inoq find d -name -mirror-c\t', 'inoq find d -name -mirror-c'],
  ["inoq find d -name 'a *]' -emp\t", 'inoq find d -name a *] -empty'],
  ['inoq find d -fid 0x1:0x2:0x0 -emp\t', 'inoq find d -fid 0x1:0x2:0x0 -empty'],
  ['inoq find d -som la\t', 'inoq find d -som lazy'],
  ['inoq find d -som lazy,str\t', 'inoq find d -som lazy,strict'],
  ['inoq find d -unknown size,pa\t', 'inoq find d -unknown size,pa'],
  ['inoq find d -comp-flags init,^sta\t', 'inoq find d -comp-flags init,^stale'],
  ['inoq find d -regextype posix-ex\t', 'inoq find d -regextype posix-extended'],
  ['inoq find d -user roo\t', 'inoq find d -user root'],
  ['inoq find d -print-json path,sym\t', 'inoq find d -print-json path,symlink_target'],
  ['inoq find d -print-json -qui\t', 'inoq find d -print-json -quit'],
  ['inoq find d -summarize dir:1,exte\t', 'inoq find d -summarize dir:1,extension'],
  ['inoq find d -ftop pur\t5 old\t', 'inoq find d -ftop purge.find 5 oldest'],
  ['inoq find d -exec lsbl\t-type pur\t{} + -qui\t', 'inoq find d -exec lsblk -type purge.find {} + -quit'],
];

// completions/inoq.bash says why bash cannot do these.
const ZSH_CASES = [
  ['inoq find d \\( md\t', 'inoq find d ( md'],
  ['inoq find d -exec ls \\; -qui\t', 'inoq find d -exec ls ; -quit'],
];

const SHELLS = {
  bash: { start: 'bash --norc --noprofile -i', load: `source '${ROOT}/completions/inoq.bash'`, cases: CASES },
  zsh: {
    start: 'zsh -f -i',
    load: `bindkey -e; fpath+=('${ROOT}/completions'); autoload compinit; compinit -u -D`,
    cases: [...CASES, ...ZSH_CASES],
  },
};

const LSBLK = `#!/bin/sh
case $2 in LABEL) printf '\\nfs-MDT0000\\nfs-OST0001\\n' ;; UUID) printf '\\n0f3c-77\\n' ;; esac
`;

function typeInto({ start, load, cases }: (typeof SHELLS)['bash']) {
  const home = scratch();
  for (const folder of ['bin', 'mnt']) mkdirSync(join(home, folder));
  for (const file of ['mdt0.img', 'old ost.img', 'purge.find']) writeFileSync(join(home, file), '');
  writeFileSync(join(home, 'bin/lsblk'), LSBLK, { mode: 0o755 });
  for (const program of ['inoq', 'lipe_find3', 'lipe_scan3'])
    writeFileSync(join(home, 'bin', program), `#!/bin/sh\necho ${program} "$@" >>.commands\n`, {
      mode: 0o755,
    });
  const { stdout } = tool('script', ['-qec', start, '/dev/null'], {
    cwd: home,
    input: [`PATH=$HOME/bin:$PATH; ${load}`, ...cases.map(([keys]) => keys), 'exit\n'].join('\n'),
    env: { HOME: home, TERM: 'xterm', SHELL: '/bin/sh', INPUTRC: '/dev/null' },
  });
  return { screen: stdout.toString(), commands: readFileSync(join(home, '.commands'), 'utf8').split('\n') };
}

for (const [name, shell] of Object.entries(SHELLS)) {
  requires(name, 'script').describe(name, () => {
    let session: ReturnType<typeof typeInto>;
    beforeAll(() => void (session = typeInto(shell)));

    test.each(shell.cases.map(([keys, words], line) => [keys, words, line] as const))(
      '%j becomes %j',
      (_, words, line) => {
        expect(session.commands[line]).toBe(words);
      },
    );

    test('prints no error', () => {
      expect(session.screen).not.toMatch(/bash: .*|zsh: .*|_inoq\w*:.*/);
    });
  });
}
