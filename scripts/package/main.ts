// npm run package: builds a tarball, an RPM and a deb that hold inoq and Node. docs/install.md describes them.
import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { ROOT } from '../chunks.js';
import { checkPortable, readBinary } from './binary.js';
import { compileScanner, requireCompiler } from './compile.js';
import { FORMATS } from './formats.js';
import { inspectNode } from './node.js';
import { PackagingError, requireTool, run } from './tools.js';
import { LAUNCHER, layOut, NODE, SCANNER, Tree, tryScan } from './tree.js';

const HELP = `Usage: npm run package -- [OPTION]...

  --formats=LIST        Some of tar, rpm and deb. By default, all three
  --output=DIR          Where to write them. By default, packages/
  --release=NUMBER      The release of the RPM and the deb. By default, 1
  --node=PATH           The Node to include. By default, the one that runs this
  --node-licence=FILE   Its licence, if that is not found beside it
  --scanner=FILE        An inoq.node built from these sources, in place of compiling one
  --allow-unportable    Accept binaries that need more than Enterprise Linux 8 has`;

const OPTIONS = {
  formats: { type: 'string', default: [...FORMATS.keys()].join() },
  output: { type: 'string', default: join(ROOT, 'packages') },
  release: { type: 'string', default: '1' },
  node: { type: 'string', default: process.execPath },
  'node-licence': { type: 'string' },
  scanner: { type: 'string' },
  'allow-unportable': { type: 'boolean', default: false },
  help: { type: 'boolean', short: 'h' },
} as const;

/** npm runs a script in the checkout, wherever the user is. */
const fromCaller = (path: string): string => resolve(process.env['INIT_CWD'] ?? '', path);

function main(): void {
  const { values } = parseArgs({ options: OPTIONS });
  const { release, 'allow-unportable': allowUnportable } = values;
  if (values.help) {
    console.log(HELP);
    return;
  }

  // All that can be refused is, before minutes go into compiling.
  if (!/^\d[a-z\d.+~]*$/i.test(release))
    throw new PackagingError(`"${release}" is no release: use a number such as 2 or 2.site1`);
  const formats = Array.from(new Set(values.formats.split(',')), (name) => {
    const format = FORMATS.get(name);
    if (!format) throw new PackagingError(`"${name}" is no format: use tar, rpm or deb`);
    requireTool(format.tool, `install ${format.toolPackage}, or leave ${name} out of --formats`);
    return { name, format };
  });
  requireTool('readelf', 'install binutils');
  process.env['PATH'] = `${process.env['PATH'] ?? ''}:/usr/sbin:/sbin`;
  requireTool('mke2fs', 'install e2fsprogs');
  const licence = values['node-licence'] && fromCaller(values['node-licence']);
  const node = inspectNode(fromCaller(values.node), licence, allowUnportable);
  requireCompiler(node.architecture);
  const output = fromCaller(values.output);
  mkdirSync(output, { recursive: true });

  console.error(
    `Building inoq for ${node.architecture.gnu} with Node ${node.version}. This can take minutes.`,
  );
  const scanner = values.scanner ? fromCaller(values.scanner) : compileScanner(node.architecture);
  if (readBinary(scanner).architecture !== node.architecture)
    throw new PackagingError(`${scanner} is not for ${node.architecture.gnu}, as ${node.path} is`);
  run(['npm', 'run', '--silent', 'prepare'], { cwd: ROOT });

  // The code cache must be written with the settings that the launcher gives Node.
  delete process.env['NODE_OPTIONS'];
  // Every user may read what is installed.
  process.umask(0o022);
  const work = mkdtempSync(join(tmpdir(), 'inoq-package-'));
  try {
    const tree = layOut(join(work, 'tree'), node, scanner);
    const compiled = [SCANNER, LAUNCHER].map((path) => {
      const binary = readBinary(tree.place(path));
      checkPortable(basename(path), binary, 'Build on Debian 12 or Enterprise Linux 8', allowUnportable);
      return binary;
    });
    tryScan(tree, node, join(work, 'empty.img'));
    const contents = { tree, node, release, binaries: [readBinary(tree.place(NODE)), ...compiled] };
    for (const { name, format } of formats) {
      const file = format.write(contents, new Tree(join(work, name)));
      copyFileSync(file, join(output, basename(file)));
      console.log(join(output, basename(file)));
    }
  } finally {
    rmSync(work, { recursive: true });
  }
}

try {
  main();
} catch (error) {
  // Node's own errors about files and options have a code, and say enough.
  if (!(error instanceof PackagingError || (error instanceof Error && 'code' in error))) throw error;
  console.error(`package: ${error.message}`);
  process.exitCode = 2;
}
