// Errors, closed pipes and signals.
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { BULKY_FILES, bulkyImage } from '../library/helpers.js';
import * as s from '../support/index.js';
import { finished, startCli } from '../support/run.js';
import { each, lines, lipe, scheme } from './helpers.js';

function isRunning(pid: string): boolean {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

s.requires('guile').describe('the end of a Scheme script', () => {
  const bulky = bulkyImage().path;
  const start = (input) => startCli(['-s', '-', bulky], { ...lipe, input });

  test.concurrent('every file of many batches is seen once, also around those that are skipped', async () => {
    const body =
      '(if (odd? (uid)) (lipe-scan-continue)) (if (= (type) #o100000) (format #t "~a ~a\\n" (uid) (name)))';
    const expected = Array.from({ length: BULKY_FILES / 2 }, (_, n) => `${2 * n} f${2 * n}`);
    expect(await lines(scheme(each(body), [bulky]))).toEqual(expected.sort());
  });

  test.concurrent.each([
    ['\n(car 5)', 2, /^lipe_scan3: standard input:2: .*car[^\n]*\n$/],
    ['(define (f)', 2, /^lipe_scan3: .*standard input:1:\d+: /],
    ['(uid)', 2, /uid: there is no current file/],
    ["(catch '*lipe-no-context* print-json (lambda _ (exit 7)))", 7, /^$/],
    ['(lipe-scan "/nowhere" #t list 0 1)', 2, /^lipe_scan3: \/nowhere: /],
    ['(false-if-exception (lipe-scan "/nowhere" #t list 0 1))', 1, /^$/],
    [`(lipe-scan "${bulky}" #t list 16 1)`, 2, /the mask 16/],
    [`(lipe-scan "${bulky}" #t 5 0 1)`, 2, /a procedure without arguments/],
    [each('(uidd)'), 1, /^lipe_scan3: [^\n]*Unbound variable: uidd\n$/],
    [each('(print-json "szie")'), 1, /szie/],
    [each('(print-absolute-path)'), 1, /to be mounted/],
    [each('(lipe-delete)'), 1, /to be mounted/],
    [each(each('1')), 1, /cannot be called from a policy/],
    [each('(exit 3)'), 3, /^$/],
    [each('(primitive-exit 0)'), 1, /in the middle of a scan/],
    [each('(kill (getpid) SIGKILL)'), 1, /ended by SIGKILL/],
    [
      '(let ((ends (pipe))) (close-port (car ends)) (newline (cdr ends)) (force-output (cdr ends)))',
      2,
      /Broken pipe/,
    ],
  ])('%#: status and message', async (script, status, message) => {
    const result = await scheme(script, [bulky], { env: { LC_ALL: 'C' } });
    expect([result.stderr, result.status]).toEqual([expect.stringMatching(message), status]);
  });

  test.concurrent('a reader that leaves is no error', async () => {
    const child = start(`(let loop () ${each('(print-relative-path)')} (loop))`);
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect(await finished(child)).toMatchObject({ stderr: '', status: 0 });
  });

  test.concurrent('a full disk is one', async () => {
    const stdout = openSync('/dev/full', 'w');
    const result = await scheme('(display 1)', [], { stdout, env: { LC_ALL: 'C' } });
    closeSync(stdout);
    expect([result.stderr, result.status]).toEqual([expect.stringContaining('No space left'), 1]);
  });

  test.concurrent.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
  ])('%s ends Guile and its commands', async (signal, status) => {
    const child = start(each(`(system (format #f "trap '' TERM; echo ~a $$; exec sleep 60" (getpid)))`));
    const pids = String((await once(child.stdout, 'data'))[0])
      .trim()
      .split(' ');
    expect(pids.map(isRunning)).toEqual([true, true]);
    child.kill(signal);
    expect(await finished(child)).toMatchObject({ stderr: '', status });
    await vi.waitFor(() => expect(pids.map(isRunning)).toEqual([false, false]));
  });
});
