// Runs the bundles in dist/ from V8's code cache, which saves parsing and compiling them at every start.
const { readFileSync } = require('node:fs');
const { Script } = require('node:vm');

const dist = `${__dirname}/../dist`;
const MAIN_BUNDLE = 'cli.cjs';
const loaded = new Map();

// V8 checks its own version, but two releases of Node can share one.
const cacheOf = (name) => `${dist}/${name}.${process.version}-${process.arch}.cache`;

function readCache(name) {
  try {
    return readFileSync(cacheOf(name));
  } catch {
    return undefined;
  }
}

const requireInBundle = Object.assign(
  (id) => (id.startsWith('./') ? load(id.slice(2)) : require(id)),
  require,
);

function load(name) {
  if (!loaded.has(name)) {
    const filename = `${dist}/${name}`;
    const source = `(function (module, exports, require, __dirname) {${readFileSync(filename, 'utf8')}\n})`;
    const bundle = { exports: {}, script: new Script(source, { filename, cachedData: readCache(name) }) };
    loaded.set(name, bundle);
    bundle.script.runInThisContext()(bundle, bundle.exports, requireInBundle, dist);
  }
  return loaded.get(name).exports;
}

const run = (program, argv) => load(MAIN_BUNDLE).main(program, argv);

// Exiting at once saves Node's own clean-up.
const launch = (program) => run(program, process.argv.slice(2)).then((status) => process.exit(status));

module.exports = { cacheOf, dist, launch, loaded, MAIN_BUNDLE, run };
