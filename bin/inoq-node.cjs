#!/usr/bin/env node
// Runs a program that imports 'inoq', wherever it lies, and on a server that has no Node but inoq's own.
const { existsSync } = require('node:fs');
const { runMain } = require('node:module');
const { resolve } = require('node:path');
const { registerHooks } = require('./script-loader.cjs');

if (process.env.INOQ_SWAPPED_ENVIRONMENT) require('./restore-environment.cjs');

const [program, ...args] = process.argv.slice(2);
if (program === undefined || program.startsWith('-')) {
  const isHelp = program === '--help' || program === '-h';
  console[isHelp ? 'log' : 'error'](
    `Usage: inoq-node PROGRAM [ARGUMENT]...\nRuns a JavaScript program that imports 'inoq', with Node ${process.versions.node}.`,
  );
  process.exit(isHelp ? 0 : 2);
}

if (!existsSync(program)) {
  console.error(`inoq-node: ${program}: no such file`);
  process.exit(2);
}

registerHooks({});
process.argv = [process.execPath, resolve(program), ...args];
runMain();
