// Partial results: from several scans, and more than memory holds.
import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { sourceFromWords } from '../../compiler/index.js';
import type { NativeChunk } from '../../runtime/addon/types.js';
import { compileHere } from '../../runtime/find.js';
import { ReportCollector } from '../../runtime/reports/collector.js';
import { Runs } from '../../runtime/reports/runs.js';
import { NativeRun } from '../../runtime/scan/native-run.js';
import { buildRequest } from '../../runtime/scan/request.js';
import { makeExt, many, scratch } from '../support/index.js';
import { find } from '../support/run.js';
import { SEED } from '../support/seed.js';

fc.configureGlobal({ seed: SEED });

afterEach(() => vi.unstubAllEnvs());

test('separate scans merge to what one scan gives', async () => {
  const devices = [3, 5].map(
    (step) =>
      makeExt(many(20, (n) => [`d${n % 3}/f${n}.e${n % step}`, { size: n * step * 99, uid: n % step }])).path,
  );
  const words = '-count -summarize user,extension -summarize size-range -summarize dir:1 -top 7 size'.split(
    ' ',
  );
  const { plan } = compileHere(sourceFromWords(words), {});
  const output: Buffer[] = [];
  const sink = (data: Buffer) => void output.push(data);

  const runs = devices.map(
    (path) => new NativeRun(buildRequest(plan, [{ path: Buffer.from(path), listed: true }], [sink], {}), {}),
  );
  const chunks: NativeChunk[] = [];
  for (const run of runs) for await (const chunk of run) chunks.unshift(chunk);
  const collector = new ReportCollector(plan);
  for (const chunk of chunks) collector.add(chunk);

  const together = await find(devices, words);
  await collector.print(
    { sinks: [sink], write: (_, data) => Promise.resolve(output.push(data) > 0) },
    together.summary,
  );
  expect(String(together.stdout)).toMatch(/^50\n/);
  expect(String(Buffer.concat(output))).toBe(String(together.stdout));
});

test('runs on disk and in memory come out in order, and leave no file', () => {
  const directory = scratch();
  vi.stubEnv('TMPDIR', directory);
  const bytes = fc.uint8Array({ maxLength: 6 }).map((key) => Buffer.from(key));
  const entry = fc.tuple(bytes, fc.constantFrom(0, 5, 7000, 40_000));
  fc.assert(
    fc.property(fc.array(fc.array(entry)), fc.constantFrom(0, 50_000), (batches, budget) => {
      const runs = new Runs(budget);
      for (const batch of batches) {
        for (const [key, length] of batch)
          runs.add({ key: key.toString('latin1'), body: 'b'.repeat(length) });
        // Reading ends the run that is being gathered.
        runs[Symbol.iterator]().next();
      }
      const merged = [...runs].map(({ key, body }) => [Buffer.from(key, 'latin1'), body.length] as const);
      expect(merged.map(([key]) => key)).toEqual(
        batches
          .flat()
          .map(([key]) => key)
          .sort((a, b) => a.compare(b)),
      );
      const hex = ([key, length]: readonly [Buffer, number]) => `${key.toString('hex')} ${length}`;
      expect(merged.map(hex).sort()).toEqual(batches.flat().map(hex).sort());
      expect(readdirSync(directory)).toEqual([]);
      runs.close();
    }),
    { numRuns: 40 },
  );
});

test('a temporary directory that cannot be used is named', () => {
  vi.stubEnv('TMPDIR', `${scratch()}/missing`);
  expect(() => {
    new Runs(0).addRun(Buffer.alloc(8));
  }).toThrow(/cannot keep a large report or sorted list in .*missing: no such file or directory; set TMPDIR/);
});

test('a run that is cut short is refused', () => {
  const runs = new Runs();
  runs.addRun(Buffer.from([9, 0, 0, 0, 1]));
  expect(() => [...runs]).toThrow('cut short');
});
