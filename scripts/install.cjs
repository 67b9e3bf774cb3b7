// npm's install step: builds the addon unless one loads, then makes the code cache for this Node.
const { spawnSync } = require('node:child_process');
const { existsSync } = require('node:fs');
const { join } = require('node:path');
const { cacheOf, dist, MAIN_BUNDLE } = require('../bin/inoq.cjs');
const { build } = require('./build-native.cjs');
const { writeCodeCache } = require('./code-cache.cjs');

// In a process of its own, since a binary for another system may do worse than fail.
const addonLoads = () =>
  spawnSync(process.execPath, ['-e', 'require("node-gyp-build")(".")'], { cwd: join(__dirname, '..') })
    .status === 0;

if (!addonLoads()) build();
if (existsSync(join(dist, MAIN_BUNDLE)) && !existsSync(cacheOf(MAIN_BUNDLE))) writeCodeCache();
