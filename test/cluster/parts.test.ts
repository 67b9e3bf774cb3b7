// The parts of a cluster run that need no cluster.
import { expect, onTestFinished, test, vi } from 'vitest';
import { compile, relayPlan, sourceFromWords, toBytes } from '../../compiler/index.js';
import { assignTargets } from '../../runtime/cluster/assignment.js';
import { Channel } from '../../runtime/cluster/channel.js';
import { formatLine, parseLine } from '../../runtime/cluster/frames.js';
import { adoptLocale } from '../../runtime/cluster/locale.js';
import type { Offer } from '../../runtime/cluster/protocol.js';
import { systemHost } from '../../runtime/host/host.js';
import { NativeRun } from '../../runtime/scan/native-run.js';
import { buildRequest } from '../../runtime/scan/request.js';
import { makeLustre } from '../support/index.js';

test('a numbered line that is cut short, or has gained bytes, passes for none', () => {
  const text = formatLine({ kind: 'x', text: '\tlast\n' }, Buffer.from('data\tlast'), true, 7);
  expect(parseLine(`Welcome${text}`)).toMatchObject({ number: 7, data: Buffer.from('data\tlast') });
  for (let length = 0; length < text.length; length++)
    expect(parseLine(text.slice(0, length))?.number).toBeUndefined();
  expect(parseLine(text.replace('\tlast', 'noise\tlast'))).toBeUndefined();
});

function channels(window: number) {
  const passed = { bytes: 0 };
  const near: Channel<string, never> = new Channel(
    window,
    (header, data = Buffer.alloc(0), isLast = true) => {
      passed.bytes += data.length;
      far.receive({ header, data, isLast });
    },
  );
  const far = new Channel<never, string>(window, (header) => {
    near.receive({ header, data: Buffer.alloc(0), isLast: true });
  });
  return { near, far, passed };
}

test.each([0, 1, 45 * 1024, 45 * 1024 + 1, 500_000])(
  '%d bytes arrive whole, a window at a time',
  async (size) => {
    const data = Buffer.from(Array.from({ length: size }, (_, index) => index % 251));
    const { near, far, passed } = channels(90 * 1024);
    void near.send('first', data);
    void near.send('second');
    void near.end();
    await new Promise((resume) => setImmediate(resume));
    expect(passed.bytes).toBe(Math.min(size, 90 * 1024));
    const arrived = [];
    for await (const frame of far) arrived.push([frame.label, frame.data.equals(data)]);
    expect(arrived).toEqual([
      ['first', true],
      ['second', size === 0],
    ]);
  },
);

const server = (name: string, ...offers: (Partial<Offer> & { name: string })[]) => ({
  name,
  inventory: {
    offers: offers.map((offer) => ({ path: '/dev/a', presence: 'local' as const, ...offer })),
    configured: [],
    otherFileSystems: [],
  },
});

test('a partner stands in for a server that cannot read its target', () => {
  const unreadable = server('a', { name: 'fs-MDT0000', presence: 'mounted', problem: 'no permission' });
  const partner = server('b', { name: 'fs-MDT0000', presence: 'failover' });
  expect(assignTargets([unreadable, partner], 'fs', 'mdt', false)).toMatchObject({
    assigned: [{ node: partner }],
    problems: [],
  });
  expect(assignTargets([unreadable], 'fs', 'mdt', false).problems).toEqual([
    'fs-MDT0000 cannot be read: on a, no permission',
  ]);
});

test('two devices under one name are pointed out', () => {
  const nodes = ['a', 'b'].map((name) => server(name, { name: 'fs-MDT0000', uuid: name }));
  expect(assignTargets(nodes, 'fs', 'mdt', false).warnings).toEqual([
    'two different devices are fs-MDT0000; scanning /dev/a on a, not /dev/a on b',
  ]);
});

test('OSTs may have gaps, and the MDTs count only if names are read', () => {
  const nodes = [server('a', { name: 'fs-OST000a' }, { name: 'fs-MDT0001' })];
  expect(assignTargets(nodes, 'fs', 'ost', false)).toMatchObject({
    assigned: [{ role: 'ost' }],
    problems: [],
  });
  expect(assignTargets(nodes, 'fs', 'ost', true).problems).toEqual([expect.stringContaining('fs-MDT0000')]);
});

test('a node relays for -nouser by the accounts of the calling host, not by its own', async () => {
  const { mdt } = makeLustre({ 'has-root': { uid: 0 }, 'has-stranger': { uid: 61234 } });
  const compiled = compile(sourceFromWords(['-nouser']), { host: systemHost(undefined) });
  const plan = relayPlan(compiled, () => [61234, 7, 7]);
  const request = buildRequest(plan, [{ path: toBytes(mdt.path), listed: true }], [() => undefined], {
    mode: 'relay',
  });
  let relayed = '';
  for await (const { data } of new NativeRun(request)) relayed += data.toString('latin1');
  expect(relayed).toContain('has-root');
  expect(relayed).not.toContain('has-stranger');
});

test('a node without the locale takes one with the same characters, and says if that is not enough', () => {
  for (const name of ['LC_ALL', 'LC_CTYPE', 'LC_COLLATE']) vi.stubEnv(name, 'C');
  onTestFinished(() => void vi.unstubAllEnvs());
  const locale = { LC_CTYPE: 'xx_XX.UTF-8', LC_COLLATE: 'xx_XX.UTF-8' };
  expect(adoptLocale({ locale, keywords: ['charmap'], values: 'UTF-8\n' })).toBeUndefined();
  expect(process.env).toMatchObject({ LC_ALL: '', LC_CTYPE: 'C.UTF-8' });
  const collating = { locale, keywords: ['charmap', 'collate-nrules'], values: 'UTF-8\n4\n' };
  expect(adoptLocale(collating)).toContain('xx_XX.UTF-8 is not installed');
});
