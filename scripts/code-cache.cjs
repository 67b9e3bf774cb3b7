// Writes V8's code cache for the running Node. V8 compiles a function when it is first called, so typical
// commands run first. Plain JavaScript, because it also runs where the package is installed.
const { spawnSync } = require('node:child_process');
const { mkdtempSync, renameSync, rmSync, writeFileSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');
const { cachedDataVersionTag, setFlagsFromString } = require('node:v8');

const EXPRESSIONS = [
  '-type f -uid 0 -name *.core',
  '( -size +1G -o -mtime +30 -o ! -user root ) -path a/* -print0',
  '( -uid 1 -o -uid 2 -o -name a -o -iname b? ) ! -gid 0 -links +1',
  '-pool p -stripe-count 4 -print-file-fid',
  '-print-json path,uid,[size] -printf %p:%s\\n',
];

// A cache marks the functions that ran often enough to get machine code, and V8 would make it anew at every start.
async function withoutMachineCode(work) {
  const tag = cachedDataVersionTag();
  setFlagsFromString('--no-sparkplug');
  await work();
  // A cache holds only for the flags that it was written with.
  if (cachedDataVersionTag() !== tag) setFlagsFromString('--sparkplug');
}

async function rehearse(image, home) {
  const { cacheOf, loaded, run } = require(join(home, 'bin/inoq.cjs'));
  await withoutMachineCode(async () => {
    for (const expression of EXPRESSIONS) {
      await run('inoq', ['find', '--thread-count=1', image, ...expression.split(' ')]);
    }
  });
  for (const [name, { script }] of loaded) {
    writeFileSync(`${cacheOf(name)}.new`, script.createCachedData());
    renameSync(`${cacheOf(name)}.new`, cacheOf(name));
  }
}

/** For the inoq in `home`, and the Node that this command starts. Returns whether it worked. */
function writeCodeCache([node, ...args] = [process.execPath], home = join(__dirname, '..')) {
  const folder = mkdtempSync(join(tmpdir(), 'inoq-'));
  const image = join(folder, 'empty.img');
  // Without mke2fs the rehearsal stops at the device, and the cache covers a little less.
  spawnSync('mke2fs', ['-q', image, '1M'], { env: { PATH: `${process.env.PATH}:/usr/sbin:/sbin` } });
  const { status } = spawnSync(node, [...args, __filename, image, home], { stdio: 'ignore' });
  rmSync(folder, { recursive: true });
  if (status !== 0)
    console.warn(`could not write a code cache in ${home}/dist; inoq works without it, but starts slower`);
  return status === 0;
}

if (require.main === module) {
  if (process.argv[2] === undefined) writeCodeCache();
  else rehearse(process.argv[2], process.argv[3]);
}

module.exports = { writeCodeCache };
