// `inoq scan` and lipe_scan3: saved plans, the ready-made policies and the REPL.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { describe, expect, test } from 'vitest';
import * as s from '../support/index.js';
import { cli, find } from '../support/run.js';
import { fakeClient, write } from './helpers.js';

const fs = s.makeLustre(
  {
    'd/archived': { hsm: s.HSM.archived, size: 9 },
    'd/raw\udcfe': { layout: { count: 2 } },
    'far/': { mdt: 1 },
  },
  { osts: 2 },
);
const mdts = fs.mdts.map(({ path }) => path);
const osts = fs.osts.map(({ path }) => path);
const lipe = { program: 'lipe_scan3' };

async function lines(args, options?) {
  const result = await cli(args, options);
  expect([result.stderr, result.status]).toEqual(['', 0]);
  return s.records(result);
}

const planOf = async (...words) => (await cli(['explain', '--output=-', ...words])).stdout;

describe.concurrent('--plan', () => {
  test('runs from a file, and its ages follow the clock of the run', async () => {
    const plan = write('plan', await planOf('-name', 'archived', '-mtime', '+5'));
    const at = (days) => lines(['scan', `--plan=${plan}`, `--now=${s.DEFAULT_TIME + days * s.DAY}`, ...mdts]);
    expect([await at(5), await at(7)]).toEqual([[], ['d/archived']]);
  });

  test('runs from standard input, with its files and reports', async () => {
    const list = `${s.scratch()}/list`;
    const input = await planOf('-name', 'archived', '-fprint', list, '-count');
    expect(await lines(['scan', '--plan', '-', ...mdts], { input })).toEqual(['1']);
    expect(readFileSync(list, 'utf8')).toBe('d/archived\n');
  });

  test.each([
    ['its checksum is wrong', (plan) => plan.with(40, plan[40] ^ 1)],
    ['cut short', (plan) => plan.subarray(0, 24)],
    ['newer release', (plan) => plan.with(8, 99)],
    ['not a saved plan', () => '-type f\n'],
  ])('is refused: %s', async (reason, spoil) => {
    const plan = write('nightly', spoil(await planOf('-type', 'f')));
    const result = await cli(['scan', '--plan', plan, ...mdts]);
    expect([result.stdout.length, result.status]).toEqual([0, 2]);
    expect(result.stderr).toMatch(new RegExp(`^inoq: ${plan}: .*${reason}.*\n$`));
  });
});

describe.concurrent('a ready-made policy', () => {
  const client = fakeClient();

  test.each([
    ['--print-file-fid', ['-print-file-fid']],
    ['--print-self-fid', ['-print-self-fid']],
    ['--print-relative-path', ['-print']],
    ['--print-absolute-path', ['-print-absolute-path']],
    ['--print-json', ['-print-json']],
    ['--print-json=size,[hsm],path', ['-print-json', 'size,[hsm],path']],
  ])('%s is the action of find, also with --required-attrs', async (policy, action) => {
    const mount = `--client-mount-path=${client}`;
    const [all, found, some, foundSome] = await Promise.all([
      lines([mount, policy, ...mdts], lipe),
      find(mdts, action, { clientMount: client }).then(s.records),
      lines(['scan', mount, '--required-attrs=lov,file-fid', policy, ...mdts]),
      find(mdts, ['-type', 'f', ...action], { clientMount: client }).then(s.records),
    ]);
    expect([all.length, some.length]).toEqual([fs.paths.length, 2]);
    expect([all, some]).toEqual([found, foundSome]);
  });

  test('lists the owners of the objects on several OSTs', async () => {
    const found = await lines(['--print-relative-path', `--with=${mdts[0]}`, ...osts], lipe);
    expect(found).toEqual(['d/archived', 'd/raw\udcfe', 'd/raw\udcfe']);
  });
});

test.concurrent.each([
  [[], 'nothing to run'],
  [['--print-file-fid', '--print-json', mdts[0]], 'only one of --print-file-fid and --print-json'],
  [['--print-file-fid'], 'no device'],
  [['--print-file-fid', mdts[0], '-type', 'f'], 'takes no expression'],
  [['--print-json=szie', mdts[0]], 'szie'],
  [['--print-absolute-path', mdts[0]], 'needs a client mount'],
  [['--print-file-fid', '--required-attrs=szie', mdts[0]], '"szie" is not an attribute'],
  [['--print-file-fid', '--required-attrs=0x10', mdts[0]], 'not a mask'],
  [
    ['--plan=x', '--required-attrs=som', mdts[0]],
    '--plan=x cannot also be provided when using --required-attrs',
  ],
  [['--plan=/nowhere', mdts[0]], 'cannot read /nowhere'],
])('bad command line %#: %j', async (args, message) => {
  const result = await cli(args, lipe);
  expect([result.stdout.length, result.status]).toEqual([0, 2]);
  expect(result.stderr).toMatch(/^lipe_scan3: /);
  expect(result.stderr).toContain(message);
});

test('lipe_scan3 uses half of the CPUs unless it is told otherwise', async () => {
  const threads = async (...args) =>
    /threads: (\d+)/.exec(
      (await cli(['--debug-scan', '--print-self-fid', ...args, mdts[0]], lipe)).stderr,
    )[1];
  expect(await threads()).toBe(String(Math.max(1, availableParallelism() >> 1)));
  expect(await threads('--thread-count=7')).toBe('7');
});

test('-i has the library and the command line, and takes piped lines in turn', async () => {
  const input = `
    let count = 0;
    for await (const file of scan(devices, { ...options, where: '-type f' })) {
      count++;
    }
    nonsense
    console.log(count, options.threads, parseFid('[0x1:0x2:0x0]').oid)`;
  const result = await cli(['-i', '--thread-count=3', ...mdts], { ...lipe, input });
  expect(result.stdout.toString()).toMatch(/nonsense is not defined\n(.*\n)*2 3 2\n$/);
  expect([result.stderr, result.status]).toEqual(['', 0]);
});

s.requires('script').test('-i works on a terminal', async () => {
  const wrapper = ['sh', '-c', 'script -qec "$*" /dev/null', 'sh'];
  const result = await cli(['scan', '-i'], { wrapper, input: 'formatFid(5, 6)\n.exit\n' });
  expect(result.stdout.toString()).toMatch(/inoq> [^]*\[0x5:0x6:0x0\]/);
  expect(result.status).toBe(0);
});
