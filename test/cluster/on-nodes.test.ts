// --output-on-nodes: the parts add up to the lists of one host, and nothing else is touched.
import { createHash } from 'node:crypto';
import {
  existsSync,
  lchownSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join, relative } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { compile, savePlan, sourceFromWords } from '../../compiler/index.js';
import { Cluster } from '../../runtime/cluster/cluster.js';
import { Store } from '../../runtime/cluster/lists/store.js';
import { systemHost } from '../../runtime/host/host.js';
import {
  DEFAULT_TIME,
  type Lustre,
  makeLustre,
  many,
  records,
  requires,
  scratch,
  tool,
} from '../support/index.js';
import { cli, type CliResult } from '../support/run.js';
import { endOfTask, type NodeSpec, Site, withCluster } from './site.js';

const TARGETS = ['testfs-MDT0000', 'testfs-MDT0001', 'testfs-MDT0002'];

const manifestOf = ({ stdout }: CliResult) =>
  String(stdout)
    .split('\n')
    .map((line) => line.split('\t'))
    .filter((cells) => cells.length === 5)
    .slice(1)
    .map(([node, target, file = '', count, sha256]) => ({
      node,
      target,
      file,
      records: Number(count),
      sha256,
    }));

const filesIn = (dir: string) =>
  readdirSync(dir, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(dir, join(entry.parentPath, entry.name)))
    .sort();

withCluster.describe('lists on the nodes', () => {
  let site: Site;
  let fs: Lustre;
  let dir: string;
  const onNodes = (words: string[], options = {}) =>
    site.find(['--nodes=@mds', '--fs=testfs', `--output-on-nodes=${dir}`, ...words], options);
  const alone = (words: string[], options = {}) =>
    cli(['find', ...fs.mdts.map(({ path }) => path), ...words], options);
  const joined = (name: string) =>
    Buffer.concat(
      TARGETS.map((target) => join(dir, target, name))
        .filter(existsSync)
        .map((file) => readFileSync(file)),
    );
  const arrange = (first: NodeSpec = {}, second: NodeSpec = {}) => {
    site.arrange({
      n1: { mounted: fs.mdts.slice(0, 1), ...first },
      n2: { mounted: fs.mdts.slice(1), ...second },
    });
  };

  beforeAll(async () => {
    site = await Site.start(2);
    fs = makeLustre(
      {
        'a/': { mdt: 1 },
        'a/b/': { mdt: 2 },
        'a/b/striped/': { shards: [0, 1, 2] },
        ...many(60, (n) => [
          `a/b/striped/f${n}`,
          { size: 10 + n, uid: [0, 1, 61234][n % 3], atime: DEFAULT_TIME - n },
        ]),
      },
      { fsname: 'testfs' },
    );
  });
  afterAll(() => site.stop());
  beforeEach(() => {
    dir = join(scratch(), 'lists');
    arrange();
  });

  test('every kind of list is there, with the owners and dates of the calling host', async () => {
    const script = 'export TZ=YYY+3; real';
    arrange({ script }, { script });
    const words = [
      ...'-print -fprint0 sub/zero -fprintf ./owners %u:%TF.%TT\\n -fls long -fprint-csv t.csv path,user'.split(
        ' ',
      ),
      ...'-fprint-json j.json path -fprintf-each user by/user %p\\n -nouser -fprint strays -false -fprint empty'.split(
        ' ',
      ),
      ...[',', '-fsummarize', 'report.csv', 'uid', '-count'],
    ];
    const [far, near, env] = [scratch(), scratch(), { TZ: 'XXX-5:45' }];
    mkdirSync(join(near, 'sub'));
    const [spread, local] = [await onNodes(words, { cwd: far, env }), await alone(words, { cwd: near, env })];
    expect(spread).toMatchObject({ status: 0, stderr: '' });
    expect(site.commandOn('n1')).toBe(`inoq scan --writing-agent=${dir}`);
    expect(readdirSync(dir)).toEqual(TARGETS);
    expect(filesIn(far)).toEqual(['report.csv']);
    expect(readFileSync(join(far, 'report.csv'))).toEqual(readFileSync(join(near, 'report.csv')));
    expect(String(spread.stdout).endsWith(`\n${fs.paths.length}\n`)).toBe(true);

    expect(records(joined('stdout'))).toEqual(records(local).filter((line) => !/^\d+$/.test(line)));
    const lists = filesIn(near).filter((name) => name !== 'report.csv');
    expect(lists).toContain('by/user/daemon');
    for (const name of lists) {
      const lines = (data: Buffer) => records(data, name === 'sub/zero' ? '\0' : '\n');
      const headers = name === 't.csv' ? ['path,user\r', 'path,user\r'] : [];
      expect(lines(joined(name)), name).toEqual(
        [...lines(readFileSync(join(near, name))), ...headers].sort(),
      );
    }

    const manifest = manifestOf(spread);
    expect(manifest.map(({ file }) => relative(dir, file)).sort()).toEqual(
      filesIn(dir).filter((name) => !/SHA256SUMS|\.inoq-part/.test(name)),
    );
    for (const { node, target, file, records: count, sha256 } of manifest) {
      const data = readFileSync(file);
      expect([node, file.includes(`/${target}/`)]).toEqual([target === TARGETS[0] ? 'n1' : 'n2', true]);
      expect(sha256).toBe(createHash('sha256').update(data).digest('hex'));
      expect(count, file).toBe(
        data.filter((byte) => byte === 0 || byte === 10).length - Number(file.endsWith('.csv')),
      );
    }
    for (const target of TARGETS)
      tool('env', ['-C', join(dir, target), 'sha256sum', '--check', '--strict', 'SHA256SUMS']);
  });

  test('each part of a sorted list is in order, and a second run replaces the first', async () => {
    expect((await onNodes(['-fprint', 'old'])).status).toBe(0);
    const words = ['--sorted', '-type', 'f', '-oldest-until', '900c', '-print'];
    const result = await onNodes(['--report-format=json', ...words]);
    expect(result).toMatchObject({ status: 0, stderr: '' });
    expect(filesIn(dir).filter((name) => name.endsWith('old'))).toEqual([]);
    expect(records(joined('stdout'))).toEqual(records(await alone(words)));
    const rows = records(result).map((line) => JSON.parse(line) as { file: string; records: number });
    expect(rows).toHaveLength(3);
    for (const row of rows) {
      const lines = readFileSync(row.file, 'utf8').split('\n').slice(0, -1);
      expect([lines.length, lines]).toEqual([row.records, lines.toSorted()]);
    }
  });

  test('each part of a Parquet list is a file by itself, which says what it covers', async () => {
    const [near, words] = [scratch(), ['-fparquet', 'files.parquet', 'path,size,user']];
    const result = await onNodes(words);
    expect(result).toMatchObject({ status: 0, stderr: '' });
    await alone(words, { cwd: near });
    const database = await (await DuckDBInstance.create()).connect();
    onTestFinished(() => database.closeSync());
    const ask = async (sql: string) => (await database.runAndReadAll(sql)).getRowsJson();
    const rows = await ask(`select * from '${dir}/*/files.parquet' order by path`);
    expect(rows).toHaveLength(fs.paths.length);
    expect(rows).toEqual(await ask(`select * from '${near}/files.parquet' order by path`));
    const metadata = (file: string) =>
      ask(
        `select decode(value) from parquet_kv_metadata('${file}') where key in ('inoq.targets', 'inoq.complete')`,
      );
    for (const { target, file, records: count } of manifestOf(result)) {
      expect(await ask(`select count(*)::int from '${file}'`)).toEqual([[count]]);
      expect(await metadata(file)).toEqual([[`["${target}"]`], ['true']]);
    }

    arrange({}, { diesBefore: endOfTask(2) });
    expect((await onNodes(words)).status).toBe(1);
    expect(await metadata(`${dir}/*/files.parquet`)).toEqual([['["testfs-MDT0000"]'], ['false']]);
  });

  test.each([
    ['in mid-list', /"kind":"question"/],
    ['with its part in place', /"stream":"files"/],
  ])('a partner writes the parts of a node that dies %s', async (_, diesBefore) => {
    arrange({ failover: fs.mdts.slice(1) }, { diesBefore });
    const words = ['-printf', '%p %u\\n'];
    const result = await onNodes(words);
    expect(result.stderr).toMatch(/^(inoq: warning: n2: .*; n1 takes over testfs-MDT000[12]\n){2}$/);
    expect([result.status, manifestOf(result).map(({ node }) => node)]).toEqual([0, ['n1', 'n1', 'n1']]);
    expect(readdirSync(dir)).toEqual(TARGETS);
    expect(records(joined('stdout'))).toEqual(records(await alone(words)));
  });

  test('without a partner, its targets have no part, not even that of an earlier run', async () => {
    await onNodes([]);
    arrange({}, { diesBefore: endOfTask(1) });
    const result = await onNodes(['-print-file-fid']);
    expect([result.status, manifestOf(result).map(({ target }) => target)]).toEqual([1, TARGETS.slice(0, 1)]);
    expect(readdirSync(dir)).toEqual(TARGETS.slice(0, 1));
  });

  test('a node whose targets have moved away keeps no earlier part on its own disk', async () => {
    const own = join(scratch(), 'lists');
    const script = `ARGUMENTS="scan --writing-agent=${own}"; real`;
    const failOver = async () => {
      arrange({ mounted: fs.mdts }, { mounted: [], script });
      expect((await onNodes(['-print'])).status).toBe(0);
    };
    await failOver();
    expect(existsSync(own)).toBe(false);
    arrange({}, { script });
    await onNodes(['-print']);
    expect(readdirSync(own).sort()).toEqual(TARGETS.slice(1));
    await failOver();
    expect([readdirSync(own), readdirSync(dir).sort()]).toEqual([[], TARGETS]);
  });

  test('a write that fails leaves nothing of the part', async () => {
    arrange({}, { script: 'trap "" XFSZ; ulimit -f 8; real' });
    const result = await onNodes(['-printf', '%-9000{fid}\\n']);
    expect(result.stderr).toMatch(
      /n2: cannot write to .*stdout: file too large; the answer is incomplete for testfs-MDT0001/,
    );
    expect([result.status, readdirSync(dir)]).toEqual([1, TARGETS.slice(0, 1)]);
  });

  test('what is in the way stops the run, and nothing is removed', async () => {
    await onNodes(['-print-file-fid']);
    expect((await onNodes(['-print', '-fsummarize', join(dir, 'no', 'report'), 'uid'])).status).toBe(2);
    writeFileSync(join(dir, 'testfs-MDT0002', 'notes'), 'mine');
    const before = filesIn(dir);
    const result = await onNodes([]);
    expect(result.stderr).toContain('testfs-MDT0002/notes is not from an earlier run');
    expect([result.status, filesIn(dir)]).toEqual([2, before]);
  });

  test.each([
    [['-delete'], 'cannot go with -delete'],
    [['-exec', 'true', ';'], 'cannot go with -exec'],
    [['-print', '-limit', '3'], 'one count for all nodes'],
    [['-count'], 'has only reports'],
    [['-fprint', '/tmp/x'], 'plain relative names'],
    [['-fprintf-each', 'uid', 'a/../../x', '%p'], 'plain relative names'],
    [['-print', '-fprint', './stdout'], 'the name stdout is taken'],
    [['-fprint', 'x/1', '-fprintf-each', 'uid', 'x', '%p'], 'the name x/1 is taken'],
    [['-fprint', 'x', '-fsummarize', 'x', 'uid'], 'a list and a report in one file'],
  ])('%j is refused', async (words, message) => {
    const result = await onNodes(['-name', 'x', ...words]);
    expect(result.stderr).toContain(message);
    expect([result.status, existsSync(dir)]).toEqual([2, false]);
  });

  test.each(['lists', '/a/../b', '/a b', '/a;b', '/%hosts'])('so is the directory %s', async (name) => {
    dir = name;
    expect(await onNodes([])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`"${name}"`) as string,
    });
  });

  test('a request cannot make an agent write where its command line does not say', async () => {
    vi.stubEnv('CLUSTERSHELL_CFGDIR', site.dir);
    onTestFinished(() => void vi.unstubAllEnvs());
    const top = join(dir, '..');
    const settings = { now: '0', endOfDay: '0', mountIds: [], locale: undefined };
    const peers = { self: 0, listsObjects: false, joins: false };
    const devices = [{ path: fs.mdt.path, listed: true }];
    for (const outputDirectory of [undefined, dir]) {
      const cluster = await Cluster.connect('n1', 'testfs', { outputDirectory });
      const ask = async (words: string[], target?: string) => {
        const data = savePlan(compile(sourceFromWords(words), { host: systemHost(undefined) }));
        const lists = target === undefined ? undefined : { target, outputs: [1], start: 0, problems: [] };
        const order = { mode: 'scan', settings, devices, quiet: false, lists, peers } as const;
        await cluster.nodes[0]?.run('scan', order, [{ label: 'plan', data }]).collect();
      };
      const refusal = (why: string) => (outputDirectory ? why : 'only reads, and refuses to write');
      await expect(ask(['-fprint', '../../x'], TARGETS[0])).rejects.toThrow(refusal('plain relative names'));
      await expect(ask(['-fprint', join(top, 'x')], TARGETS[0])).rejects.toThrow(
        refusal('plain relative names'),
      );
      await expect(ask(['-fprint', 'x'], '../testfs-MDT0000')).rejects.toThrow(
        refusal('no name of a target'),
      );
      await expect(ask(['-exec', 'touch', join(top, 'x'), ';'])).rejects.toThrow('refuses to run -exec');
      await ask(['-fprint', join(top, 'x')]);
      await cluster.close();
      expect(readdirSync(top, { recursive: true })).toEqual(outputDirectory ? ['lists'] : []);
    }
    expect((await cli(['scan', '--agent', `--writing-agent=${dir}`])).status).toBe(2);
  });
});

function earlierPart() {
  const [dir, victim] = [scratch(), join(scratch(), 'victim')];
  const part = join(dir, 'fs-MDT0000');
  mkdirSync(part);
  writeFileSync(victim, 'precious');
  writeFileSync(join(part, 'SHA256SUMS'), `${'0'.repeat(64)}  list\n`);
  writeFileSync(join(part, '.inoq-part'), '');
  const begin = async (path = dir) => {
    vi.stubEnv('TMPDIR', dir);
    const store = Store.open(path);
    vi.unstubAllEnvs();
    onTestFinished(() => store.close());
    (await store.begin('fs-MDT0000')).directory.close();
  };
  return { dir, part, list: join(part, 'list'), victim, begin };
}

type Scene = ReturnType<typeof earlierPart>;

test.each<[string, (scene: Scene) => void]>([
  ['a link in place of a list', ({ victim, list }) => symlinkSync(victim, list)],
  ['a pipe in place of a list', ({ list }) => tool('mkfifo', [list])],
  ['an image in place of a list', ({ list }) => linkSync(makeLustre({}).mdt.path, list)],
  ['a directory without the mark', ({ part }) => rmSync(join(part, '.inoq-part'))],
  [
    'a link in place of a part',
    ({ part, victim }) => {
      rmSync(part, { recursive: true });
      symlinkSync(join(victim, '..'), part);
    },
  ],
])('%s is left alone', async (_, plant) => {
  const scene = earlierPart();
  plant(scene);
  await expect(scene.begin()).rejects.toThrow('is not from an earlier run');
  expect([readdirSync(scene.dir), readFileSync(scene.victim, 'utf8')]).toEqual([['fs-MDT0000'], 'precious']);
});

test('removing earlier parts follows no link, and empties no file', async () => {
  const { dir, list, victim, begin } = earlierPart();
  const leftover = join(dir, `.fs-MDT0000.partial-${'0'.repeat(36)}`);
  linkSync(victim, list);
  mkdirSync(leftover);
  symlinkSync(join(victim, '..'), join(leftover, 'out'));
  await begin();
  expect([readdirSync(dir, { recursive: true }).length, readFileSync(victim, 'utf8')]).toEqual([
    1,
    'precious',
  ]);
});

requires('root').test(
  'the way to the directory may have links of the administrator, and no others',
  async () => {
    const { dir, begin } = earlierPart();
    const link = join(scratch(), 'link');
    symlinkSync(dir, link);
    await begin(link);
    await begin(join(link, 'new'));
    await expect(begin(join(link, 'no', 'parent'))).rejects.toThrow('no such file');
    lchownSync(link, 61234, 61234);
    await expect(begin(link)).rejects.toThrow("another user's symbolic link");
  },
);
