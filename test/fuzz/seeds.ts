// Writes the fixtures that the fuzzers read, and each fuzzer's first inputs, below the directory given.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { compile, type Plan, sourceFromText, toBytes } from '../../compiler/index.js';
import type { NativeChunk, NativeRequest, ScanMode } from '../../runtime/addon/types.js';
import { Mail } from '../../runtime/cluster/mail.js';
import { systemHost } from '../../runtime/host/host.js';
import { NativeRun } from '../../runtime/scan/native-run.js';
import { buildRequest } from '../../runtime/scan/request.js';
import type { Image } from '../support/image.js';
import { KiB } from '../support/tree.js';
import { makeLikeLab } from '../verify/specimens.js';
import { journalSamples } from './journal-samples.js';
import { EXPRESSIONS, largeImages, smallImages, XATTRS } from './samples.js';

const [directory = ''] = process.argv.slice(2);
if (directory === '') throw new Error('usage: seeds.ts DIRECTORY');

function save(name: string, ...parts: (Uint8Array | number[])[]): void {
  const path = join(directory, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, Buffer.concat(parts.map((part) => Buffer.from(part))));
}

async function sent(
  plan: Plan,
  image: Image,
  options: Partial<NativeRequest>,
  feed: readonly Buffer[] = [],
): Promise<NativeChunk[]> {
  const request = buildRequest(
    plan,
    [{ path: toBytes(image.path), listed: true }],
    [() => undefined],
    options,
  );
  const chunks: NativeChunk[] = [];
  for await (const chunk of new NativeRun(request, { feed })) chunks.push(chunk);
  return chunks;
}

/** Runs the rounds on three shares, and returns what is fed to each, by the fuzzer's number for the receiver. */
async function exchanged(
  plan: Plan,
  images: readonly Image[],
  listsObjects: boolean,
): Promise<[number, Buffer][]> {
  const mail = new Mail();
  const fed: [number, Buffer][] = [];
  const run = async (
    mode: ScanMode,
    self: number,
    receiver: number,
    input: Iterable<Buffer>,
  ): Promise<void> => {
    const feed = [...input];
    fed.push([receiver, Buffer.concat(feed)]);
    const peers = { self, listsObjects, joins: mode === 'wanted' && !listsObjects };
    for (const chunk of await sent(plan, images[self] as Image, { mode, peers }, feed))
      if (chunk.stream === 'directories') mail.add(mode, chunk);
  };
  for (const self of listsObjects ? [0, 1, 2] : [0, 1]) await run('wanted', self, 0, []);
  await run('route', 0, 4, mail.read(['holdings', 'facts', 'needs']));
  for (const self of [0, 1]) await run('export', self, 1, mail.read(['export'], [self]));
  await run('deliver', 0, 5, mail.read(['holdings', 'facts', 'needs']));
  await run('objects', 2, 128 + 3, mail.read(['objects']));
  fed.push([
    listsObjects ? 128 + 2 : 64 + 2,
    Buffer.concat([...mail.read(['scan'], [listsObjects ? 2 : 0])]),
  ]);
  return fed.filter(([, bytes]) => bytes.length > 0);
}

for (const part of ['programs', 'seeds']) rmSync(join(directory, part), { recursive: true, force: true });

const plans = EXPRESSIONS.map((text) => compile(sourceFromText(text), { host: systemHost() }).plan);
plans.forEach(({ program }, n) => {
  save(`programs/${n}`, program);
  for (const options of [0, 32, 64]) save(`seeds/plan/${n}-${options}`, program, [options]);
});

const small = smallImages();
const SIBLINGS: Record<string, number> = { mdt0: 0b1110, mdt1: 0b1101, ost0: 0b1011 };
for (const [name, image] of Object.entries(small)) {
  const bytes = readFileSync(image.path);
  save(`small/${name}`, bytes);
  plans.forEach((_, n) => {
    save(`seeds/image/${name}-${n}`, [n, 0, n % 2 ? 0 : (SIBLINGS[name] ?? 0), 0], bytes.subarray(4));
  });
}
for (const [name, image] of Object.entries(largeImages())) save(`large/${name}`, readFileSync(image.path));

const tiny = { bytes: 640 * KiB, inodes: 96, inodeSize: 512 };
const sound = makeLikeLab({ mdtShape: tiny, ostShape: tiny });
for (const [role, disks] of Object.entries({ mdt: sound.mdts, ost: sound.osts }))
  disks.forEach(({ path }, n) => save(`sound/${role}${n}`, readFileSync(path)));
for (const [n, { path }] of [sound.mdts[0], sound.osts[0]].entries())
  save(`seeds/image/sound-${n}`, [0, 0, n, 128], readFileSync(path).subarray(4));

const journal = journalSamples();
save('crashed', readFileSync(journal.image.path));
journal.logs.forEach((log, n) => save(`seeds/journal/${n}`, log));

const XATTR_NAMES = ['lma', 'link', 'lov', 'lmv', 'som', 'hsm', 'fid', 'dmv'];
XATTRS.forEach(([name, value], n) => {
  for (const kind of [0, 8, 16]) save(`seeds/xattr/${n}-${kind}`, [XATTR_NAMES.indexOf(name) | kind], value);
});

for (const [n, plan] of plans.slice(0, 3).entries()) {
  const records = Buffer.concat((await sent(plan, small.mdt0, { mode: 'relay' })).map(({ data }) => data));
  for (let at = 0, end; at < records.length; at = end) {
    end = at + 4 + records.readUInt32LE(at);
    save(`seeds/message/record-${n}-${at}`, [n, 0], records.subarray(at, end));
  }
  for (const listsObjects of [false, true]) {
    const messages = await exchanged(plan, [small.mdt0, small.mdt1, small.ost0], listsObjects);
    for (const [at, [receiver, bytes]] of messages.entries())
      save(`seeds/message/mail-${n}-${Number(listsObjects)}-${at}`, [n, receiver], bytes);
  }
}
