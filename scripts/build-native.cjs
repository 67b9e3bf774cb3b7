// Builds the addon. Plain JavaScript, because it also runs where the package is installed.
const { spawnSync } = require('node:child_process');
const { existsSync } = require('node:fs');
const { join } = require('node:path');

const root = join(__dirname, '..');

/** Points node-gyp at the running Node's own headers, where it has them, so that nothing is downloaded. */
function buildEnvironment() {
  const prefix = join(process.execPath, '../..');
  const hasHeaders = existsSync(join(prefix, 'include/node/node_api.h'));
  return { JOBS: 'max', ...(hasHeaders && { npm_config_nodedir: prefix }), ...process.env };
}

function run(command, args) {
  const { status, error } = spawnSync(command, args, {
    cwd: root,
    env: buildEnvironment(),
    stdio: 'inherit',
  });
  if (error) console.error(`cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

// npm puts node-gyp on the PATH of its scripts.
const build = () => run('node-gyp', ['configure', 'build', '--loglevel=error']);
const prebuild = () =>
  run('prebuildify', ['--napi', '--strip', '--tag-libc', '--target', process.versions.node]);

if (require.main === module) (process.argv.includes('--prebuild') ? prebuild : build)();

module.exports = { build };
