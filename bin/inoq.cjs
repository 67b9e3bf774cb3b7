#!/usr/bin/env node
// Runs the bundles in dist/ from V8's code cache, which saves parsing and compiling them at every start.
// The other programs require this file. inoq itself requires none, as the first would wake Node's resolver.
const { Buffer } = require('node:buffer');
const { closeSync, openSync, readSync } = require('node:fs');
const { join } = require('node:path');
const { Script } = require('node:vm');

if (process.env.INOQ_SWAPPED_ENVIRONMENT) require('./restore-environment.cjs');

const dist = join(__dirname, '../dist');
const MAIN_BUNDLE = 'cli.cjs';
const loaded = new Map();

// V8 checks its own version, but two releases of Node can share one.
const cacheOf = (name) => `${dist}/${name}.${process.version}-${process.arch}.cache`;

let buffer = Buffer.allocUnsafeSlow(1 << 20);

// The bytes last until the next call: touching fresh memory for each file would take longer than reading it.
function read(path) {
  const file = openSync(path, 'r');
  try {
    let length = 0;
    for (let count; (count = readSync(file, buffer, length, buffer.length - length, null)) > 0;) {
      length += count;
      if (length === buffer.length) buffer = Buffer.concat([buffer], 2 * length);
    }
    return buffer.subarray(0, length);
  } finally {
    closeSync(file);
  }
}

function readCache(name) {
  try {
    return read(cacheOf(name));
  } catch {
    return undefined;
  }
}

function requireInBundle(id) {
  if (id.startsWith('./')) return load(id.slice(2));
  // oclif asks for the commands by their whole path.
  return id.startsWith(`${dist}/`) ? load(id.slice(dist.length + 1)) : require(id);
}
Object.assign(requireInBundle, require);

// oclif looks at process.stdout and process.stderr as it loads. That would open them, and so make a pipe
// non-blocking under the scan's threads, the commands of -exec and the other programs that share it.
function withStreamsHidden(work) {
  const originals = ['stdout', 'stderr'].map((name) => [
    name,
    Object.getOwnPropertyDescriptor(process, name),
  ]);
  for (const [name] of originals) Object.defineProperty(process, name, { value: { on() {} } });
  try {
    return work();
  } finally {
    for (const [name, original] of originals) Object.defineProperty(process, name, original);
  }
}

function load(name) {
  if (!loaded.has(name)) {
    const filename = `${dist}/${name}`;
    // A bundle is one function already, since wrapping it here would copy it.
    const source = read(filename).toString();
    const bundle = { exports: {}, script: new Script(source, { filename, cachedData: readCache(name) }) };
    loaded.set(name, bundle);
    bundle.script.runInThisContext()(bundle, bundle.exports, requireInBundle, dist);
  }
  return loaded.get(name).exports;
}

const run = (program, argv) => withStreamsHidden(() => load(MAIN_BUNDLE)).main(program, argv);

function launch(program) {
  // dd answers this signal with its progress. Node would open its debugger to every user of the host.
  process.on('SIGUSR1', () => {});
  // Exiting at once saves Node's own clean-up.
  return run(program, process.argv.slice(2)).then((status) => process.exit(status));
}

module.exports = { cacheOf, dist, launch, loaded, MAIN_BUNDLE, run };

if (require.main === module) launch('inoq');
