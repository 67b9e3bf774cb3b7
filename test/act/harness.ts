import { cli, find, type FindOptions } from '../support/run.js';
import { DAY, DEFAULT_TIME, type Image, makeExt, mount, records, tool, type Tree } from '../support/index.js';

export const OLD = { time: DEFAULT_TIME - 200 * DAY };

/** Every path below a directory, as GNU find sees it. */
export const contents = (dir: string): string[] =>
  records(tool('find', [dir, '-mindepth', '1', '!', '-name', 'lost+found', '-printf', '%P\\n']));

export const shell = (cwd: string, script: string): string =>
  tool('bash', ['-euc', script], { cwd }).stdout.toString();

/** The scan reads a copy from before the mount, so whatever `change` does lies between scan and action. */
export function stage(source: Tree | Image, options = 'rw') {
  const image = typeof source.copy === 'function' ? (source as Image) : makeExt(source as Tree);
  const scanned = image.copy().path;
  const { dir } = mount(image, options);
  return {
    dir,
    scanned,
    change: (script: string) => shell(dir, script),
    left: () => contents(dir),
    find: (words: string[], more: FindOptions = {}) =>
      find(scanned, words, { clientMount: dir, now: DEFAULT_TIME, ...more }),
    args: (words: string[]) => ['find', `--client-mount=${dir}`, `--now=${DEFAULT_TIME}`, scanned, ...words],
    cli(words: string[], more = {}) {
      return cli(this.args(words), more);
    },
  };
}
