// What `explain` shows of a compiled expression.
import { chain, constant, leavesOf, replacesDefaultPrint, type Expr } from '../grammar/ast.js';
import type { Diagnostic } from '../grammar/diagnostics.js';
import type { Attr } from '../grammar/vocabulary.js';
import { quoteWord } from '../grammar/words.js';
import type { Compiled } from './compile.js';
import { attrMask } from './encode.js';
import { listOperation } from './listing.js';
import { unparse } from './unparse.js';

export interface Explanation {
  /** In find syntax, with the default action. */
  readonly expression: string;
  readonly optimized: string;
  /** `after` is empty for a removal. Long sides are cut short. */
  readonly rewrites: readonly { readonly pass: string; readonly before: string; readonly after: string }[];
  readonly required_attrs: readonly Attr[];
  /** What a scan reads from the device. */
  readonly io: readonly string[];
  /** The first primary that needs a client mount. */
  readonly needs_mount: string | null;
  readonly outputs: readonly string[];
  /** A target equal to the number of instructions means done. */
  readonly program: readonly {
    readonly op: string;
    readonly text: string;
    readonly source: string;
    readonly yes: number;
    readonly no: number;
  }[];
  readonly warnings: readonly Diagnostic[];
}

const REWRITE_LENGTH = 160;
const WIDEST_COLUMN = 56;

/** Reads beyond the inode tables, and the attributes that cause them. */
const EXTRA_READS: readonly (readonly [readonly Attr[], string])[] = [
  [
    ['size', 'fid', 'lov', 'lmv', 'som', 'hsm', 'xattrs'],
    'xattr blocks, for attributes that do not fit in the inode',
  ],
  [['name', 'path'], 'names: link xattrs on an MDT, and every directory block on plain ext'],
  [['path'], 'the map of directories, which is held in memory'],
  [['symlink'], 'the block of each long symbolic link that is reached'],
  [['entries'], 'the first blocks of each directory that is reached'],
  [['extents'], 'the extent tree or indirect blocks of each file that is reached'],
];

/** A tree that lost its last action must not gain the default one when it is read back. */
function writeOut(tree: Expr): string {
  const silent = leavesOf(tree).some(replacesDefaultPrint) || (tree.kind === 'constant' && !tree.value);
  return unparse(silent ? tree : chain('and', [tree, constant(false)]));
}

export function explainJson({
  plan,
  parsed,
  optimized,
  rewrites,
  instructions,
  warnings,
}: Compiled): Explanation {
  const extraReads = EXTRA_READS.filter(([attrs]) => attrs.some((attr) => plan.requiredAttrs.includes(attr)));
  return {
    expression: writeOut(parsed),
    optimized: writeOut(optimized),
    rewrites: rewrites.map(({ pass, before, after }) => ({
      pass,
      before: unparse(before, REWRITE_LENGTH),
      after: after ? unparse(after, REWRITE_LENGTH) : '',
    })),
    required_attrs: plan.requiredAttrs,
    io: ['the inode tables', ...extraReads.map(([, what]) => what)],
    needs_mount: plan.needsMount ?? null,
    outputs: plan.outputs.map(({ file }) => (file === undefined ? '/dev/stdout' : quoteWord(file))),
    program: instructions.map(({ leaf, yes, no }, index) => ({
      op: leaf.operation.op,
      text: listOperation(leaf.operation),
      source: plan.labels[index] ?? '',
      yes,
      no,
    })),
    warnings,
  };
}

function rewriteLines({ pass, before, after }: Explanation['rewrites'][number]): string {
  if (after === '') return `${pass}: ${before} is dropped`;
  return before === after ? `${pass}: ${before} becomes one test` : `${pass}: ${before}  =>  ${after}`;
}

function programLines(program: Explanation['program']): string[] {
  const digits = String(program.length).length;
  const width = program.reduce(
    (most, { text }) => (text.length > WIDEST_COLUMN ? most : Math.max(most, text.length)),
    0,
  );
  const number = (index: number): string => String(index).padStart(digits);
  const lines = program.map(({ text, yes, no }, index) => {
    const jumps = yes === no ? `then ${yes}` : `yes ${yes}  no ${no}`;
    return `${number(index)}  ${text.padEnd(width)}  ${jumps}`;
  });
  return [...lines, `${number(program.length)}  done`];
}

export function explainText(compiled: Compiled): string {
  const {
    expression,
    optimized,
    rewrites,
    required_attrs: attrs,
    io,
    needs_mount: mountUser,
    outputs,
    program,
  } = explainJson(compiled);
  const sections: [string, readonly string[]][] = [
    ['Parsed', [expression]],
    ['Optimized', [optimized]],
    ['Rewrites', rewrites.length > 0 ? rewrites.map(rewriteLines) : ['none']],
    ['Required attrs', [`${attrs.join(' ') || 'none'} (mask 0x${attrMask(attrs).toString(16)})`]],
    ['Reads', io],
    ['Client mount', mountUser === null ? [] : [`needed by ${mountUser}`]],
    ['Outputs', outputs.length > 1 ? outputs.map((file, index) => `${index}  ${file}`) : []],
    ['Program', programLines(program)],
  ];
  return sections
    .filter(([, lines]) => lines.length > 0)
    .map(([title, lines]) => `${title}:\n${lines.map((line) => `  ${line}\n`).join('')}`)
    .join('');
}
