// What to say about a word that is neither an operator nor a primary.
import { cite } from '../diagnostics.js';
import { isLfsOption } from '../lfs/options.js';
import { OPERATORS } from '../tokens.js';
import { isPrimary, PRIMARIES } from '../primaries/index.js';
import { REFUSALS } from '../primaries/refused.js';
import { nearest } from '../spelling.js';
import { findLookalike } from './typography.js';

const FOREIGN_OPERATORS = new Map([
  ['&&', '-a'],
  ['||', '-o'],
  ['and', '-a'],
  ['or', '-o'],
  ['not', '!'],
]);

/** The short options of lfs find. */
const LFS_LETTERS = new Map(
  Object.entries({
    A: '-atime',
    b: '-blocks',
    B: '-btime',
    c: '-stripe-count',
    C: '-ctime',
    D: '-maxdepth',
    E: '-component-end',
    g: '-gid',
    G: '-group',
    H: '-mdt-hash',
    i: '-stripe-index',
    L: '-layout',
    m: '-mdt',
    M: '-mtime',
    n: '-name',
    N: '-mirror-count',
    O: '-ost',
    s: '-size',
    S: '-stripe-size',
    t: '-type',
    T: '-mdt-count',
    u: '-uid',
    U: '-user',
  }),
);

const USE_LFS = 'put --dialect=lfs first to use the options of lfs find';

function explainDashed(word: string): string {
  const [name = ''] = word.split('=', 1);
  const bare = name.replace(/^--/, '-');
  const refusal = REFUSALS.find(({ names }) => names.includes(bare));
  if (refusal) return `${bare} is not supported: ${refusal.reason}`;
  if (isPrimary(bare)) {
    const usage = [bare, ...(PRIMARIES.get(bare)?.operands ?? [])].join(' ');
    return `${cite(word)} is not a test or action; write it as ${usage}${isLfsOption(name) ? `, or ${USE_LFS}` : ''}`;
  }
  if (isLfsOption(name)) return `${cite(word)} is not a test or action; ${USE_LFS}`;
  if (word.startsWith('--') || /^-(?:[hv]|help|version)$/.test(word)) {
    return `${cite(word)} looks like an option, and options go before the expression`;
  }
  const guess = LFS_LETTERS.get(name.slice(1)) ?? nearest(name, [...PRIMARIES.keys(), ...OPERATORS.keys()]);
  return `${cite(word)} is not a test or action${guess === undefined ? '' : `; did you mean ${guess}?`}`;
}

/** `previous` is the operator or primary before it. */
export function explainStray(word: string, previous: string | undefined): string {
  const lookalike = findLookalike(word);
  if (lookalike) return lookalike.message;
  if (word.startsWith('-')) return explainDashed(word);
  const expected = `expected a test, an action or an operator, found ${cite(word)}`;
  const meant = FOREIGN_OPERATORS.get(word.toLowerCase()) ?? (isPrimary(`-${word}`) ? `-${word}` : undefined);
  if (meant !== undefined) return `${expected}; did you mean ${meant}?`;
  if (/^[(!]./.test(word)) return `${expected}; put a space after ${word.charAt(0)}`;
  if (previous === undefined) return `${expected}; give only the expression here, with no command or device`;
  if (PRIMARIES.get(previous)?.operands.includes('PATTERN')) {
    return `${expected}; quote the pattern of ${previous}, so that the shell neither expands nor splits it`;
  }
  return word.startsWith('/') ? `${expected}; devices go before the expression` : expected;
}
