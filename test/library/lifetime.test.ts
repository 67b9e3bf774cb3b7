// How scans of the library start, wait and end.
import { getEventListeners } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { scan } from 'inoq';
import { expect, test } from 'vitest';
import { BULKY_FILES, bulkyImage, collect, isOpen, node, untilError } from './helpers.js';

const image = bulkyImage();
const bulky = (options = {}) => scan(image.path, { where: '-type f', attrs: ['path', 'uid'], ...options });

test('the threads wait for a slow loop, and lose nothing', async () => {
  const uids = [];
  for await (const { uid } of bulky()) {
    if (uids.push(uid) > 1) continue;
    await setTimeout(300);
    expect(isOpen(image.path)).toBe(true);
  }
  expect(uids.sort((a, b) => a - b)).toEqual([...Array(BULKY_FILES).keys()]);
  expect(isOpen(image.path)).toBe(false);
});

test('leaving the loop ends the threads before the next statement', async () => {
  const files = bulky();
  for await (const file of files) if (file) break;
  expect(isOpen(image.path)).toBe(false);
  expect(files.summary.complete).toBe(false);
});

test('a loop that is left is not complete, even if the threads were done', async () => {
  const files = bulky({ where: '-type f -uid -3' });
  for await (const file of files) if (await setTimeout(100, file)) break;
  expect(files.summary.complete).toBe(false);
});

test('an abort ends the loop at the next record', async () => {
  const controller = new AbortController();
  let seen = 0;
  const loop = async () => {
    for await (const file of bulky({ signal: controller.signal }))
      if (file && ++seen === 3) controller.abort('why');
  };
  await expect(loop()).rejects.toMatchObject({ name: 'InoqError', code: 'aborted', cause: 'why' });
  expect([seen, isOpen(image.path)]).toEqual([3, false]);
  expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
});

test('an abort ends a loop that is waiting for the device', async () => {
  const { error } = await untilError(bulky({ rateLimit: 1000, signal: AbortSignal.timeout(100) }));
  expect([error.code, isOpen(image.path)]).toEqual(['aborted', false]);
});

test('a signal that is already aborted starts nothing', async () => {
  const files = bulky({ signal: AbortSignal.abort() });
  expect(await untilError(files)).toMatchObject({ items: [], error: { code: 'aborted' } });
  expect(files.summary).toBeUndefined();
});

test('the event loop turns between any two batches', async () => {
  let turned = true;
  let batches = 0;
  for await (const { files } of bulky().batches()) {
    expect([turned, files.length > 0]).toEqual([true, true]);
    turned = false;
    setImmediate(() => (turned = true));
    batches++;
  }
  expect(batches).toBeGreaterThan(10);
});

test('several scans run at once, in step or not', async () => {
  const held = bulky()[Symbol.asyncIterator]();
  await held.next();
  const counts = await Promise.all(
    [10, 100, 1000].map(async (limit) => (await collect(bulky({ where: `-type f -uid -${limit}` }))).length),
  );
  expect(counts).toEqual([10, 100, 1000]);
  expect(await collect(held)).toHaveLength(BULKY_FILES - 1);
});

const START = `import { scan } from 'inoq'; const start = () => scan(process.argv[1])[Symbol.asyncIterator]().next();`;
const ended = (result) => [result.stdout.toString(), result.stderr, result.status];

test.each([
  [
    'an abandoned iterator',
    `globalThis.kept = scan(process.argv[1])[Symbol.asyncIterator](); await kept.next();`,
  ],
  ['process.exit in the loop', `await start(); process.exit(0);`],
])('%s lets the process end', async (_, source) => {
  expect(ended(await node(`${START} ${source}`, [image.path]))).toEqual(['', '', 0]);
});

test('an abandoned iterator gives back its threads when it is collected, and one in use does not', async () => {
  const result = await node(
    `${START}
     import { readdirSync } from 'node:fs';
     import { setTimeout } from 'node:timers/promises';
     const threads = () => readdirSync('/proc/self/task').length;
     const collecting = setInterval(gc, 20);
     let files = 0;
     for await (const file of scan(process.argv[1], { where: '-type f', rateLimit: 5e6 })) files++;
     const before = threads();
     await start();
     while (threads() > before) await setTimeout(10);
     clearInterval(collecting);
     console.log(files);`,
    [image.path],
    ['--expose-gc'],
  );
  expect(ended(result)).toEqual([`${BULKY_FILES}\n`, '', 0]);
});

test('scans run in worker threads, which can be terminated in the middle of one', async () => {
  const result = await node(
    `import { once } from 'node:events';
     import { Worker } from 'node:worker_threads';
     const source = \`
       import { parentPort, workerData } from 'node:worker_threads';
       import { scan } from '\${import.meta.resolve('inoq')}';
       const { device, how } = workerData;
       if (how === 'slow') setTimeout(() => parentPort.postMessage(how), 50);
       let files = 0;
       for await (const file of scan(device, { where: '-type f', rateLimit: how === 'slow' ? 1000 : undefined })) {
         files++;
         if (how === 'busy') for (parentPort.postMessage(how);;);
       }
       parentPort.postMessage(files);\`;
     const run = async (how) => {
       const url = new URL('data:text/javascript,' + encodeURIComponent(source));
       const worker = new Worker(url, { execArgv: [], workerData: { device: process.argv[1], how } });
       const [message] = await once(worker, 'message');
       await worker.terminate();
       return message;
     };
     console.log(...(await Promise.all(['busy', 'slow', 'whole', 'whole'].map(run))), await run('whole'));`,
    [image.path],
  );
  expect(ended(result)).toEqual([`busy slow ${BULKY_FILES} ${BULKY_FILES} ${BULKY_FILES}\n`, '', 0]);
});
