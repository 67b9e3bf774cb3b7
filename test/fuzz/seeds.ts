// Writes the fixtures that the fuzzers read, and each fuzzer's first inputs, below the directory given.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { compile, type Plan, sourceFromText, toBytes } from '../../compiler/index.js';
import type { NativeRequest } from '../../runtime/addon/types.js';
import { systemHost } from '../../runtime/host/host.js';
import { NativeRun } from '../../runtime/scan/native-run.js';
import { buildRequest } from '../../runtime/scan/request.js';
import type { Image } from '../support/image.js';
import { journalSamples } from './journal-samples.js';
import { EXPRESSIONS, largeImages, smallImages, XATTRS } from './samples.js';

const [directory = ''] = process.argv.slice(2);
if (directory === '') throw new Error('usage: seeds.ts DIRECTORY');

function save(name: string, ...parts: (Uint8Array | number[])[]): void {
  const path = join(directory, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, Buffer.concat(parts.map((part) => Buffer.from(part))));
}

async function sent(plan: Plan, image: Image, options: Partial<NativeRequest>): Promise<Buffer[]> {
  const request = buildRequest(
    plan,
    [{ path: toBytes(image.path), listed: true }],
    [() => undefined],
    options,
  );
  const messages: Buffer[] = [];
  for await (const { data } of new NativeRun(request)) messages.push(data);
  return messages;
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

const journal = journalSamples();
save('crashed', readFileSync(journal.image.path));
journal.logs.forEach((log, n) => save(`seeds/journal/${n}`, log));

const XATTR_NAMES = ['lma', 'link', 'lov', 'lmv', 'som', 'hsm', 'fid', 'dmv'];
XATTRS.forEach(([name, value], n) => {
  for (const kind of [0, 8, 16]) save(`seeds/xattr/${n}-${kind}`, [XATTR_NAMES.indexOf(name) | kind], value);
});

for (const [n, plan] of plans.slice(0, 3).entries()) {
  const records = Buffer.concat(await sent(plan, small.mdt0, { mode: 'relay' }));
  for (let at = 0, end; at < records.length; at = end) {
    end = at + 4 + records.readUInt32LE(at);
    save(`seeds/message/record-${n}-${at}`, [n, 0], records.subarray(at, end));
  }
  for (const [asker, holder, receiver] of [
    [small.mdt0, small.mdt1, 2],
    [small.ost0, small.mdt0, 128],
  ] as const) {
    const exchange = await sent(plan, asker, { mode: 'wanted' });
    const known = await sent(plan, holder, { mode: 'export', exchange });
    save(`seeds/message/wanted-${n}-${receiver}`, [n, 1], ...exchange);
    save(`seeds/message/known-${n}-${receiver}`, [n, receiver], ...known);
  }
}
