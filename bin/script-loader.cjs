// Imports a user's script. It stays out of the bundle, which runs without Node's ES module loader.
// The hooks give the script this installation as 'inoq', and let its source come from a pipe.
const nodeModule = require('node:module');
const { pathToFileURL } = require('node:url');

const library = pathToFileURL(`${__dirname}/../dist/index.js`).href;
let script;

exports.initialize = (data) => {
  script = data;
};

exports.resolve = (specifier, context, next) => {
  if (specifier === 'inoq') return { url: library, shortCircuit: true };
  return specifier === script.url ? { url: specifier, shortCircuit: true } : next(specifier, context);
};

exports.load = (url, context, next) =>
  url === script.url && script.source !== undefined
    ? { format: 'module', source: script.source, shortCircuit: true }
    : next(url, context);

// Without one, Node's thread for the hooks dies as it starts, and this one would wait for it for ever.
function requireWorkingDirectory() {
  try {
    process.cwd();
  } catch {
    console.error('inoq: JavaScript cannot run in a working directory that has been removed; cd to another');
    process.exit(2);
  }
}

exports.registerHooks = (data) => {
  if (nodeModule.registerHooks) {
    exports.initialize(data);
    nodeModule.registerHooks({ resolve: exports.resolve, load: exports.load });
  } else {
    requireWorkingDirectory();
    nodeModule.register(pathToFileURL(__filename), { data });
  }
};

// With a source, it is an ES module that seems to lie at the URL. Without one, Node reads the file.
exports.importScript = (url, source) => {
  exports.registerHooks({ url, source });
  return import(url);
};
