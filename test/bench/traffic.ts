// Counts the bytes that the servers exchange, with a real clush and sshd on loopback addresses and a node for each
// MDT. Counts need no idle machine. Usage: tsx test/bench/traffic.ts [NODES]...
import { Site } from '../cluster/site.js';
import { spreadTree } from '../cluster/spread-tree.js';
import { makeLustre } from '../support/lustre.js';

const REMOTE_PER_MDT = 200;
const OSTS = 2;
const counts = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [4, 16, 64];

/** Before base64: into the calling host, and out of it. */
async function traffic(site: Site, words: readonly string[]): Promise<[number, number]> {
  const nodes = `--nodes=n[1-${site.nodes.length}]`;
  const { status, stderr } = await site.find([nodes, '--fs=testfs', '--debug-scan', ...words, '-count']);
  if (status !== 0) throw new Error(stderr);
  const lines = [...stderr.matchAll(/traffic of \w+: (\d+) bytes to it, (\d+) from it/g)];
  const sum = (column: number): number => lines.reduce((total, line) => total + Number(line[column]), 0);
  return [sum(2), sum(1)];
}

const cells = (bytes: readonly number[], items: number): string =>
  bytes.map((total) => `${Math.round(total / 1000)} kB, ${Math.round(total / items)} each`).join(' | ');

console.log('| Nodes | Remote directories | Paths: in | Paths: out | Objects | --join: in | --join: out |');
for (const count of counts) {
  const { mdts, osts } = makeLustre(spreadTree(count, REMOTE_PER_MDT, OSTS), { osts: OSTS });
  const site = await Site.start(count);
  try {
    const targetsOf = (n: number) => [...mdts.slice(n, n + 1), ...osts.slice(n, n + 1)];
    site.arrange(Object.fromEntries(site.nodes.map((node, n) => [node, { mounted: targetsOf(n) }])));
    const remote = count * REMOTE_PER_MDT;
    const paths = await traffic(site, ['-path', '*/file']);
    const sizes = await traffic(site, ['--join', '-size', '+1M']);
    console.log(
      `| ${count} | ${remote} | ${cells(paths, remote)} | ${2 * remote} | ${cells(sizes, 2 * remote)} |`,
    );
  } finally {
    await site.stop();
  }
}
