// File systems that a real Lustre wrote, with a node for each target: every answer is that of one host.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Image, realHurt, realLab, records, requires, scratch } from '../support/index.js';
import { cli } from '../support/run.js';
import { Site } from './site.js';

const NOW = '--now=2030-01-01T00:00:00Z';
/** Each part writes a file of its own, so that one run answers many questions. */
const QUESTIONS = [
  '-fprint-json json all',
  '-fprintf stat %p|%s|%b|%n|%A@|%T@|%C@\\n',
  '-size +100k -atime +90 -fprint large',
  '-empty -fprint empty',
  '-path */*1* -links 1 -fprint named',
  '-summarize uid,dir:1 -top 20 size',
]
  .join(' , ')
  .split(' ');

requires('clush', 'cluset', 'sshd', 'ssh', 'real-images').describe('a node for each target', () => {
  let site: Site;
  beforeAll(async () => {
    site = await Site.start(6);
  });
  afterAll(() => site.stop());

  async function answer(run: typeof cli, args: readonly string[]) {
    const cwd = scratch();
    const { status, stdout, stderr } = await run(['find', NOW, ...args], { cwd });
    const files = readdirSync(cwd).map((name) => [name, records(readFileSync(join(cwd, name)))] as const);
    const counts = stderr.match(/\d+ (files? undecided|paths? printed|damaged)/g);
    return { status, counts, stdout: String(stdout), files: Object.fromEntries(files) };
  }

  function compare(fsname: string, { mdts, osts }: { mdts: Image[]; osts: Image[] }) {
    const all = [...mdts, ...osts];
    site.arrange(Object.fromEntries(all.map((image, n) => [`n${n + 1}`, { local: [image] }])));
    return async (role: 'mdt' | 'ost', words: readonly string[]) => {
      const [listed, others] = role === 'mdt' ? [mdts, osts] : [osts, mdts];
      const devices = [...others.map(({ path }) => `--with=${path}`), ...listed.map(({ path }) => path)];
      const nodes = [`--nodes=n[1-${all.length}]`, `--fs=${fsname}`, `--role=${role}`, '--join'];
      const alone = await answer(cli, [...devices, ...words]);
      expect(await answer((...call) => site.inoq(...call), [...nodes, ...words])).toEqual(alone);
      return alone.files;
    };
  }

  test('lab', async () => {
    const lab = realLab();
    const same = compare('lab', lab);
    expect((await same('mdt', QUESTIONS)).large?.length).toBeGreaterThan(0);
    expect((await same('ost', QUESTIONS)).named?.length).toBeGreaterThan(0);

    const partial = await site.find(['--nodes=n[1,3-5]', '--fs=lab', '--join', '-size', '+1', '-count']);
    expect(partial.status).toBe(1);
    expect(partial.stderr).toMatch(/has lab-MDT0001; the answer is incomplete\n.*has lab-OST0003\n/);
  }, 120_000);

  test('hurt', async () => {
    const same = compare('hurt', realHurt());
    expect((await same('mdt', ['--each-link', ...QUESTIONS])).stat?.join()).toContain('faults/missing_link/');
    expect((await same('ost', QUESTIONS)).stat?.join()).toContain('faults/missing_link/');
  }, 120_000);
});
