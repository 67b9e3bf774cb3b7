// Lays out what all the packages hold, as the bin/, lib/ and share/ of a prefix such as /usr.
import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, extname, join, relative } from 'node:path';
import { gzipSync } from 'node:zlib';
import manifest from '../../package.json' with { type: 'json' };
import { ROOT } from '../chunks.js';
import { notice } from '../notices.js';
import { compileLauncher, copyStripped } from './compile.js';
import { commandFor, type Node } from './node.js';
import { type Command, PackagingError, run } from './tools.js';

export const HOME = 'lib/inoq';
export const DOCS = 'share/doc/inoq';
export const LICENCES = 'share/licenses/inoq';
export const BASH_COMPLETIONS = 'share/bash-completion/completions';
export const ZSH_COMPLETIONS = 'share/zsh/site-functions';

export const NODE = `${HOME}/libexec/node`;
export const SCANNER = `${HOME}/build/Release/inoq.node`;
export const LAUNCHER = `${HOME}/bin/inoq`;

const NOTICES = 'dist/THIRD-PARTY-NOTICES.txt';

/** What only builds the scanner, is in dist/ already, or fits only the Node that made it. */
const LEFT_OUT =
  /^(binding\.gyp|native\/|prebuilds\/|scripts\/|node_modules\/(node-addon-api|node-gyp-build)\/)|\.cache$/;
/** These are put in their places one by one. */
const PLACED = new Set([...manifest.man, 'completions/inoq.bash', 'completions/_inoq', 'LICENSE', NOTICES]);
const TO_READ = /^(README\.md|docs\/|examples\/)/;

/** The lipe packages have commands and man pages of these names. */
const isLipeName = (name: string): boolean => name.startsWith('lipe_');

export const LIPE_COMMANDS = Object.keys(manifest.bin).filter(isLipeName);

export class Tree {
  constructor(readonly prefix: string) {}

  /** The whole path. Its folder is made. */
  place(path: string): string {
    const whole = join(this.prefix, path);
    mkdirSync(dirname(whole), { recursive: true });
    return whole;
  }

  write(path: string, content: string | Buffer, mode = 0o644): void {
    writeFileSync(this.place(path), content, { mode });
  }

  copy(source: string, path: string): void {
    copyFileSync(source, this.place(path));
    chmodSync(this.place(path), statSync(source).mode & 0o100 ? 0o755 : 0o644);
  }

  /** Relative, so that the tree can be moved. */
  link(target: string, path: string): void {
    symlinkSync(relative(dirname(path), target), this.place(path));
  }
}

function filesOfNpmPackage(): string[] {
  const listing = run(['npm', 'pack', '--dry-run', '--json', '--ignore-scripts', '--silent'], { cwd: ROOT });
  const [{ files }] = JSON.parse(listing) as [{ files: { path: string }[] }];
  return files.map(({ path }) => path);
}

function addCommands(tree: Tree, { architecture }: Node): void {
  compileLauncher(tree.place(LAUNCHER), architecture);
  for (const [name, script] of Object.entries(manifest.bin)) {
    const launcher = join(HOME, script.replace(/\.cjs$/, ''));
    if (!existsSync(tree.place(launcher))) tree.copy(tree.place(LAUNCHER), launcher);
    tree.link(launcher, `bin/${name}`);
    // Its first line would run it with whichever Node is in PATH.
    const path = tree.place(join(HOME, script));
    writeFileSync(path, readFileSync(path, 'utf8').replace(/^#!.*/, ''));
    chmodSync(path, 0o644);
  }
}

function addHelp(tree: Tree): void {
  for (const page of manifest.man) {
    // man finds lipe_find3.1inoq too, and it is not in the way of lipe's page.
    const suffix = isLipeName(basename(page)) ? 'inoq' : '';
    const text = readFileSync(join(ROOT, page), 'utf8').replace(/^\.TH \S+ \d/m, `$&${suffix}`);
    const path = `share/man/man${extname(page).slice(1)}/${basename(page)}${suffix}.gz`;
    tree.write(path, gzipSync(text, { level: 9 }));
  }
  tree.link('share/man/man1/inoq.1.gz', 'share/man/man1/inoq-node.1.gz');
  tree.copy(join(ROOT, 'completions/_inoq'), `${ZSH_COMPLETIONS}/_inoq`);
  tree.copy(join(ROOT, 'completions/inoq.bash'), `${BASH_COMPLETIONS}/inoq`);
  for (const name of LIPE_COMMANDS) tree.link(`${BASH_COMPLETIONS}/inoq`, `${BASH_COMPLETIONS}/${name}`);
}

function addLicences(tree: Tree, node: Node): void {
  tree.copy(join(ROOT, 'LICENSE'), `${LICENCES}/LICENSE`);
  tree.link(`${LICENCES}/LICENSE`, `${DOCS}/LICENSE`);
  tree.write(`${LICENCES}/NODE-LICENSE.txt`, node.licence);
  const inScanner = notice(join(ROOT, 'node_modules/node-addon-api'));
  tree.write(
    `${LICENCES}/${basename(NOTICES)}`,
    `${readFileSync(join(ROOT, NOTICES), 'utf8')}\n${inScanner}\n`,
  );
}

/** Only the Node that will read a cache can write it. */
function addCodeCache(tree: Tree, { architecture }: Node): void {
  const node = commandFor(tree.place(NODE), architecture);
  const { writeCodeCache } = createRequire(import.meta.url)('../code-cache.cjs') as {
    writeCodeCache: (node: Command, home: string) => boolean;
  };
  if (!writeCodeCache(node, tree.place(HOME))) throw new PackagingError('inoq does not start with this Node');
}

/** Shows that Node, the scanner and the bundles fit each other. */
export function tryScan(tree: Tree, { architecture }: Node, image: string): void {
  run(['mke2fs', '-q', '-F', image, '1M']);
  run([...commandFor(tree.place(NODE), architecture), tree.place(`${LAUNCHER}.cjs`), 'find', image]);
}

export function layOut(prefix: string, node: Node, scanner: string): Tree {
  const tree = new Tree(prefix);
  for (const file of filesOfNpmPackage()) {
    if (!LEFT_OUT.test(file) && !PLACED.has(file))
      tree.copy(join(ROOT, file), join(TO_READ.test(file) ? DOCS : HOME, file));
  }
  tree.copy(node.path, NODE);
  copyStripped(scanner, tree.place(SCANNER), node.architecture);
  chmodSync(tree.place(SCANNER), 0o644);
  addCommands(tree, node);
  addHelp(tree);
  addLicences(tree, node);
  addCodeCache(tree, node);
  return tree;
}
