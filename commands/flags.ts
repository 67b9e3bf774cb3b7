// The options that several commands share, and their meaning for the runtime.
import type { Interfaces } from '@oclif/core';
import * as Flags from '@oclif/core/flags';
import { DIALECTS, JSON_ATTRIBUTES } from '../compiler/index.js';
import { parseNow } from '../runtime/host/clock.js';
import { parseMemory, parseRate, parseThreadCount } from '../runtime/text/quantities.js';
import type { ScanOptions } from '../runtime/scan/run-plan.js';
import { EXIT } from '../runtime/scan/verdict.js';
import { print } from './oclif/print.js';

const now = Flags.custom<bigint>({ parse: (text) => Promise.resolve(parseNow(text)) })({
  helpValue: 'TIME',
  summary: 'Count ages from TIME: epoch seconds or ISO 8601.',
});

const quantity = (
  helpValue: string,
  summary: string,
  read: (text: string) => number,
): Interfaces.OptionFlag<number | undefined> =>
  Flags.custom<number>({ parse: (text) => Promise.resolve(read(text)) })({ helpValue, summary });

export const fileFlag = Flags.string({
  multiple: true,
  helpValue: 'FILE',
  summary: 'Read an expression from FILE; - is stdin. May be repeated.',
});

export const journalFlag = Flags.string({
  multiple: true,
  helpValue: 'DEVICE',
  summary: 'An external journal, to replay after a crash. May be repeated.',
});

/** For commands that compile an expression. */
export const expressionFlags = {
  'no-optimize': Flags.boolean({ summary: 'Run the tests in the order in which you typed them.' }),
  now,
  dialect: Flags.option({ options: DIALECTS })({
    helpValue: 'NAME',
    summary: 'With lfs or lipe, behave as lfs find or lipe_find3.',
  }),
};

/** For commands that scan. */
export const scanFlags = {
  'thread-count': quantity('N', 'The number of scanning threads.', parseThreadCount),
  with: Flags.string({
    multiple: true,
    helpValue: 'DEVICE',
    summary: 'Also read this target, for sizes or paths, but do not list it.',
  }),
  journal: journalFlag,
  'client-mount': Flags.string({
    helpValue: 'DIR',
    summary: 'Where the file system is mounted; found by default.',
  }),
  'all-inodes': Flags.boolean({ summary: 'Also list internal inodes, and OST objects of no file.' }),
  now,
  'allow-unknown': Flags.boolean({ summary: 'Exit with 0 even if some files are undecided.' }),
  'report-format': Flags.option({ options: ['table', 'json', 'csv', 'prometheus'] as const })({
    helpValue: 'NAME',
    summary: 'How reports look: table, json, csv or prometheus.',
  }),
  sorted: Flags.boolean({ summary: 'Print each list in the byte order of its paths.' }),
  'dry-run': Flags.boolean({ summary: 'Print what -delete and -exec would do.' }),
  direct: Flags.boolean({ summary: 'Bypass the page cache: read with O_DIRECT.' }),
  'rate-limit': quantity('BYTES', 'Read at most this much a second, such as 200M.', parseRate),
  memory: quantity('SIZE', 'Use at most this much memory, such as 2G.', parseMemory),
  stats: Flags.boolean({ summary: 'Show the work done, and how often each test was true.' }),
  progress: Flags.boolean({ allowNo: true, summary: 'Show progress; the default on a terminal.' }),
  debug: Flags.boolean({ summary: 'Describe the plan and the devices.' }),
  'debug-scan': Flags.boolean({ summary: 'Describe the devices and the work done.' }),
  'list-json-attrs': Flags.boolean({ summary: 'List the attributes of -print-json.' }),
};

export const scanOptions = (flags: Interfaces.InferredFlags<typeof scanFlags>): ScanOptions => ({
  with: flags.with,
  journals: flags.journal,
  clientMount: flags['client-mount'],
  allowUnknown: flags['allow-unknown'],
  reportFormat: flags['report-format'],
  stats: flags.stats,
  progress: flags.progress,
  debug: flags.debug,
  debugScan: flags['debug-scan'],
  request: {
    threads: flags['thread-count'],
    now: flags.now,
    allInodes: flags['all-inodes'],
    sorted: flags.sorted,
    dryRun: flags['dry-run'],
    direct: flags.direct,
    rateLimit: flags['rate-limit'],
    memory: flags.memory,
  },
});

/** For --list-json-attrs. */
export function listAttributes(): number {
  print(JSON_ATTRIBUTES.map(({ name }) => `${name}\n`).join(''));
  return EXIT.complete;
}
