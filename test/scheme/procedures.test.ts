// The procedures of (lipe) and (lipe find), mostly against what `inoq find` says of the same files.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { fromBytes } from '../../compiler/index.js';
import { fakeClient, write } from '../library/helpers.js';
import * as s from '../support/index.js';
import { cli, find, ROOT } from '../support/run.js';
import { each, lines, lipe, scanning, scheme } from './helpers.js';

s.requires('guile').describe('Scheme', () => {
  const RAW = 'far/raw\udcfe\x1b\udced\udca0\udc80é\u{10ffff}';
  const fs = s.makeLustre(
    {
      open: { projid: 500, mode: 0o604, uid: 7, gid: 7, size: 2 ** 40, mtime: 1000, hsm: s.HSM.archived },
      'd/é.txt': { uid: 2 ** 32 - 2, gid: 8, size: 5, layout: { count: 2, pool: 'flash' } },
      'd/tagged': { size: 0, xattrs: { 'user.tag': 'blue' } },
      'none/': {},
      'far/': { mdt: 1 },
      [RAW]: { uid: 9, size: 1 },
    },
    { osts: 2 },
  );
  const mdts = fs.mdts.map(({ path }) => path);
  const client = fakeClient();
  const mounted = [`--client-mount-path=${client}`, ...mdts];
  const found = (words, devices = mdts) =>
    find(devices, words, { clientMount: client, dialect: 'lipe' }).then(s.records);
  const say = (...values) => `(format #t "${values.map(() => '~a').join(' ')}\\n" ${values.join(' ')})`;

  test.concurrent.each([
    [
      say('(ino) ', '(uid)', '(gid)', '(projid)', '(nlink)', '(size)', '(blocks)', '(user)', '(group)'),
      ['-printf', '%i %U %G %LP %n %s %b %u %g\\n'],
    ],
    [
      '(format #t "~d ~d ~d ~o ~a ~a\\n" (atime) (mtime) (ctime) (logand (mode) #o7777) (type->char (type)) (name))',
      ['-printf', '%A@ %T@ %C@ %m %y %f\\n'],
    ],
    [
      say('(lov-stripe-count)', '(lov-stripe-size)', '(lov-mirror-count)', '(file-fid)', '(absolute-path)'),
      ['-printf', '%{stripe-count} %{stripe-size} %{mirror-count} %{fid} %{absolute-path}\\n'],
    ],
    [
      '(print-file-fid) (print-self-fid) (print-relative-path) (print-absolute-path)',
      ['-print-file-fid', '-print-self-fid', '-print', '-print-absolute-path'],
    ],
    ['(print-json)', ['-print-json']],
    [
      '(print-json "path,hsm") (print-json \'(uid file-fid))',
      ['-print-json', 'path,hsm', '-print-json', 'uid,file_fid'],
    ],
    ['(for-each (lambda (path) (display path) (newline)) (relative-paths))', ['-print']],
    ['(display (relative-path)) (newline)', ['-print']],
    ['((@ (ice-9 rdelim) write-line) (relative-path))', ['-print']],
    ['(and (empty) (print-realtive-path))', ['-empty']],
    ['(and (member "flash" (pools)) (print-relative-path))', ['-pool', 'flash']],
    ['(and (xattr-match? "user.*" "b*") (print-relative-path))', ['-xattr-match', 'user.*', 'b*']],
    [
      '(and (equal? (xattr-ref "user.tag") (string->utf8 "blue")) (print-relative-path))',
      ['-name', 'tagged'],
    ],
    ['(and (assoc "user.tag" (xattrs)) (print-relative-path))', ['-xattr', 'user.tag']],
    ['(and (call-with-name (lambda (n) (fnmatch-ci? "?.TXT" n))) (print-relative-path))', ['-name', 'é.txt']],
    ['(and (= (round-up-power-of-2 (size) 1024) 1024) (print-relative-path))', ['-size', '1k']],
    ['(if (= (uid) 7) (catch #t lipe-scan-continue list)) (print-relative-path)', ['!', '-uid', '7']],
  ])('%s', async (body, words) => {
    const expected = await found(words);
    expect(expected.length).toBeGreaterThan(0);
    expect(await lines(scheme(each(body), mounted))).toEqual(expected);
  });

  test.concurrent('the example policies of LiPE’s notes', async () => {
    const script = [
      '(lambda () (if (not (= (uid) (gid))) (print-file-fid)))',
      '(lambda () (format #t "~a ~a\\n" (lipe-scan-device-name) (ino)))',
      '(lambda () (if (and (= (projid) 500) (positive? (logand (mode)))) (print-file-fid)))',
    ].map(scanning);
    const places = fs.paths
      .map(fs.locate)
      .map(({ image, ino }) => `testfs-MDT000${fs.mdts.indexOf(image)} ${ino}`);
    expect(await lines(scheme(script.join(''), mdts))).toEqual(
      [...places, ...['d/é.txt', RAW, 'open'].map(fs.fid)].sort(),
    );
  });

  test.concurrent('a program in the form that lipe_find3 generates', async () => {
    const list = join(s.scratch(), 'list');
    const script = `(use-modules (lipe) (lipe find))
      (let* ((port (open-file "${list}" "w")) (print (make-printer port (make-mutex) #\\x00))
             (raw? (lambda (text) (fnmatch? "far/*" text))))
        (dynamic-wind (lambda () #t)
          (lambda () ${each('(and (call-with-relative-path raw?) (call-with-relative-path print))')})
          (lambda () (close-port port))))`;
    expect(await lines(scheme(script, mdts, { env: { LC_ALL: 'C' } }))).toEqual([]);
    expect(fromBytes(readFileSync(list))).toBe(`${RAW}\0`);
  });

  test.concurrent('the examples', async () => {
    const example = (name) => lines(cli(['scan', '-s', join(ROOT, 'examples', name), ...mdts]));
    expect(await example('uid-is-not-gid.scm')).toEqual(['d/é.txt', RAW].map(fs.fid).sort());
    expect(await example('usage-by-user.scm')).toEqual([
      '0 1 0',
      '4294967294 1 5',
      `7 1 ${2 ** 40}`,
      '9 1 1',
    ]);
  });

  test.concurrent('links, FIDs and the facts of the scan', async () => {
    const facts = say(
      '(lipe-scan-fsname)',
      '(lipe-scan-device-path)',
      '(lipe-scan-client-mount-path)',
      '(stat:type (stat (lipe-scan-client-mount-fd)))',
      '(lipe-scan-thread-count)',
      '(< -1 (lipe-scan-thread-index) 3)',
      '(links)',
      '(let ((fid (self-fid))) (equal? (file-fid) (make-fid (fid-seq fid) (fid-oid fid) (fid-ver fid))))',
      '(= (lipe-gettid) (getpid))',
      '(list (lipe-debug-enable #t) (lipe-debug-enable #f) (lipe-debug-enable))',
    );
    expect(
      await lines(scheme(each(`(when (= (gid) 8) ${facts})`), ['--thread-count=3', ...mounted])),
    ).toEqual([`testfs ${mdts[0]} ${client} directory 3 #t ((${fs.fid('d')} . é.txt)) #t #t (#f #t #f)`]);
  });

  test.concurrent('an OST object stands for its file', async () => {
    const osts = fs.osts.map(({ path }) => path);
    expect(await lines(scheme(each('(print-file-fid) (print-self-fid)'), osts))).toEqual(
      await found(['-print-file-fid', '-print-self-fid'], osts),
    );
  });

  test.concurrent('--required-attrs leaves files out', async () => {
    expect(await lines(scheme(each('(print-relative-path)'), ['--required-attrs=hsm', ...mdts]))).toEqual([
      'open',
    ]);
  });

  test.concurrent('lipe-scan-break ends one scan, which returns its status', async () => {
    const scan = `(lipe-scan "${mdts[0]}" #t (lambda () (display "x") (lipe-scan-break 5)) 0 1)`;
    expect(await lines(scheme(`(display ${scan}) (display ${scan}) (newline)`))).toEqual(['x5x5']);
  });

  const helper = write('helper.scm', '(define (show) (print-relative-path))');
  write(
    'site.scm',
    '(define-module (site) #:use-module (lipe) #:export (show)) (define (show) (print-relative-path))',
    dirname(helper),
  );

  test.concurrent.each([
    `(load "helper.scm") ${scanning('show')}`,
    `(add-to-load-path "${dirname(helper)}") (use-modules (site)) ${scanning('show')}`,
    `(use-modules ((lipe) #:prefix l:)) ${scanning('l:print-relative-path')}`,
    each('(eval-string "(print-relative-path)")'),
  ])('a procedure works however it is reached: %#', async (script) => {
    expect(await lines(scheme(script, mdts, { cwd: dirname(helper) }))).toEqual(await found(['-print']));
  });

  test.concurrent('a policy that reads numbers has no directory read', async () => {
    const { stderr } = await scheme(each('(uid)'), ['--debug-scan', ...mdts]);
    expect(stderr.match(/"directories":\d+/g)).toEqual(['"directories":0', '"directories":0']);
  });

  const unsized = s.makeLustre({ a: { size: 1 }, b: { size: 1, som: 'none' }, c: { size: 1 } }).mdt.path;
  const small = '(and (= (type) #o100000) (not (> (size) 5)) (print-relative-path))';

  test.concurrent('an unknown value leaves its file undecided, whatever the script exits with', async () => {
    const result = await scheme(`${each(small)} (exit 0)`, [unsized]);
    expect([s.records(result), result.status]).toEqual([['a', 'c'], 1]);
    expect(result.stderr).toMatch(/^lipe_scan3: 1 file undecided: the size is not known/);
    expect((await scheme(each(small), ['--allow-unknown', unsized])).status).toBe(0);
  });

  test.concurrent('an unknown value can be caught, and does not count unless it is read', async () => {
    const body = "(catch 'lipe-unknown size (lambda _ (print-relative-path))) (if #f (size))";
    expect(await lines(scheme(each(body), [unsized]))).toEqual(['b']);
  });

  test.concurrent('a path through a missing MDT can be printed, but not tested', async () => {
    const {
      mdts: [, second],
    } = s.makeLustre({ 'near/far/': { mdt: 1 }, 'near/far/f': { uid: 9 } });
    const far = (body) => scheme(each(`(when (= (uid) 9) ${body})`), [second.path]);
    const printed = await far('(print-relative-path)');
    expect([printed.stdout.toString(), printed.status]).toEqual([expect.stringMatching(/^\.lustre\/fid/), 0]);
    const tested = await far('(unless (fnmatch? "near/*" (relative-path)) (print-file-fid))');
    expect([tested.stdout.length, tested.status]).toEqual([0, 1]);
  });

  test.concurrent('-i takes piped forms, and goes on after an error', async () => {
    const input = `; a comment\n(+ 1 2)\n(car 5)\n${each('(if (= (uid) 7) (print-relative-path))')}\n(* $1 2)\n`;
    const result = await cli(['-i', ...mdts], { ...lipe, input });
    expect([result.stdout.toString(), result.status]).toEqual(['$1 = 3\nopen\n$2 = 6\n', 1]);
    expect(result.stderr).toMatch(/^lipe_scan3: standard input:3: .*car/);
  });

  s.requires('script').test('-i on a terminal is Guile’s prompt, and names are escaped there', async () => {
    const wrapper = ['sh', '-c', 'script -qec "$*" /dev/null', 'sh'];
    const input = `${each('(if (= (uid) 9) (print-relative-path))')}\n,q\n`;
    const result = await cli(['-i', ...mdts], { ...lipe, wrapper, input });
    expect(result.stdout.toString()).toMatch(/GNU Guile[^]*far\/raw\\376\\033/);
    expect(result.status).toBe(0);
  });
});
