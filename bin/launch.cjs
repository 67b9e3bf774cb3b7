// Runs the bundle from V8's code cache, which saves parsing and compiling it at every start.
const { readFileSync } = require('node:fs');
const { Script } = require('node:vm');

const dist = `${__dirname}/../dist`;
const bundleFile = `${dist}/cli.cjs`;
// V8 checks its own version, but two releases of Node can share one.
const cacheFile = `${dist}/cli-${process.version}-${process.arch}.cache`;

function readCache() {
  try {
    return readFileSync(cacheFile);
  } catch {
    return undefined;
  }
}

function load(cachedData) {
  const source = `(function (module, require, __dirname) {${readFileSync(bundleFile, 'latin1')}\n})`;
  const script = new Script(source, { filename: bundleFile, cachedData });
  const bundle = {};
  script.runInThisContext()(bundle, require, dist);
  return { script, main: bundle.exports.main };
}

function launch(program) {
  load(readCache())
    .main(program, process.argv.slice(2))
    .then((status) => process.exit(status));
}

module.exports = { bundleFile, cacheFile, launch, load };
