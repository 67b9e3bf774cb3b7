// Tests on layouts and targets. lfs find applies each to some kinds of file only, with or without a `!`.
import { chain, not, operation, type Expr } from '../ast.js';
import { choose, listItems } from '../operands/choices.js';
import { roundedUp } from '../operands/numbers.js';
import { glob, literal } from '../operands/patterns.js';
import { complement, type Interval } from '../operands/ranges.js';
import { PATTERNS } from '../primaries/lustre.js';
import { match, range, type Context } from '../primaries/primary.js';
import { leaf, leafWithSign, signed, type Command, type Meaning } from './command.js';
import { plain } from './inode.js';
import { count, layoutSize, size, targets } from './numbers.js';

const LONGEST_POOL_NAME = 15;
const LFS_PATTERNS = { ...PATTERNS, raid1: 0x2, default: 0xffffffff };
const HASH_TYPES = ['none', 'all_char', 'fnv_1a_64', 'crush', 'crush2'];
/** lfs knows a flag by its first letter. */
const HASH_FLAGS: Readonly<Record<string, string>> = { m: 'migrating', b: 'bad_type', l: 'lost_lmv' };

const both = (...tests: Expr[]): Expr => chain('and', tests);

/** Files that fail the primary `name` with `operand` match neither the test nor its negation. */
const onlyFor =
  (name: string, operand: string, meaning: Meaning): Meaning =>
  (given, context) =>
    both(context.expand(name, operand), meaning(given, context));

const onlyComposite = (meaning: Meaning): Meaning => onlyFor('-layout-kind', 'composite', meaning);

/** An empty item is no error to lfs. */
const itemsOf = (list: string): string[] => listItems(list.replace(/^,+|,+$|,+(?=,)/g, ''));

const layout = plain((list) => {
  const patterns = itemsOf(list).map((name) => BigInt(choose(name, 'a layout pattern', LFS_PATTERNS)));
  return operation('anyBits', 'pattern', { numbers: [patterns.reduce((mask, bit) => mask | bit)] });
});

const pool = plain((name, context) => {
  if (name.length > LONGEST_POOL_NAME)
    context.warn(`the name of a pool has at most ${LONGEST_POOL_NAME} characters, so no file is in this one`);
  return match('instantiatedPool', name === '*' ? glob('?*') : literal(name));
});

/** With `!`: it has no self-extending component, or one of another size. */
const extensionSize: Meaning = (given, context) => {
  const sizes = [roundedUp(size(given.value, 1n))];
  if (!given.negated) return leaf(given, range('extensionSize', sizes));
  const other = leafWithSign(given, range('extensionSize', complement(sizes)));
  return chain('or', [not(context.expand('-extension-size', '+0')), other]);
};

const mirrorState: Meaning = (given, context) => {
  const [, caret, start = ''] = /^(\^)?(.*)$/s.exec(given.value) ?? [];
  const state = ['ro', 'wp', 'sp'].find((name) => start !== '' && name.startsWith(start)) ?? start;
  return context.expand('-mirror-state', (given.negated === Boolean(caret) ? '' : '^') + state);
};

const foreign: Meaning = (given, context) => {
  const any = context.expand('-foreign');
  if (!given.operand) return given.negated ? both(context.expand('-type', 'f,d'), not(any)) : any;
  const typed = context.expand('-foreign', given.value.toLowerCase());
  return given.negated ? both(any, not(typed)) : typed;
};

const onlyOwnDirectories =
  (meaning: Meaning): Meaning =>
  (given, context) =>
    both(context.expand('-type', 'd'), not(context.expand('-foreign')), meaning(given, context));

/** One of the types, one of the flags, and none of the flags that follow a ^. */
function hashTest(list: string, context: Context): Expr {
  const [types, set, clear]: [string[], string[], string[]] = [[], [], []];
  for (const item of itemsOf(list)) {
    const isClear = item.startsWith('^');
    const flag = HASH_FLAGS[item.charAt(isClear ? 1 : 0)];
    if (flag === undefined) types.push((/^\d$/.test(item) ? HASH_TYPES[Number(item)] : undefined) ?? item);
    else (isClear ? clear : set).push(flag);
  }
  const anyOf = (names: string[]): Expr[] =>
    names.length > 0 ? [context.expand('-mdt-hash', names.join())] : [];
  return both(...anyOf(types), ...anyOf(set), ...anyOf(clear).map((test) => not(test)));
}

/** Several lists add up, and the last one's `!` holds for them all. */
function targetTest(command: Command, name: 'ost' | 'mdt'): Expr[] {
  const all = command.all(name);
  const last = all.at(-1);
  if (!last) return [];
  const role = name === 'ost' ? 'OST' : 'MDT';
  const indices = all.flatMap(
    (given): Interval[] => command.read(given, (list) => targets(list, role)) ?? [],
  );
  if (all.some(({ negated }) => negated !== last.negated)) {
    const effect = last.negated ? 'this ! holds for all of it' : 'only the last can have a !';
    command.problems.warn(
      `as in lfs find, all the --${name} options make one list, and ${effect}`,
      last.span,
    );
  }
  const origin = [last.word.text, all.map(({ value }) => value).join()];
  const test = signed(last, { ...leaf(last, range(name === 'ost' ? 'ost' : 'mdtIndex', indices)), origin });
  return [
    name === 'ost' && last.negated
      ? command.lower(
          last,
          onlyFor('-type', 'f', () => test),
        )
      : test,
  ];
}

export const layoutTests = (command: Command): Expr[] => [
  ...targetTest(command, 'ost'),
  ...targetTest(command, 'mdt'),
  ...command.lowerEach({
    'stripe-count': plain((text) => range('stripeCount', [count(text)])),
    'stripe-size': plain((text) => range('stripeSize', [roundedUp(layoutSize(text))])),
    'ext-size': extensionSize,
    layout: (given, context) =>
      (given.negated ? onlyFor('-layout-kind', 'plain,composite', layout) : layout)(given, context),
    pool,
    'mirror-count': onlyComposite(plain((text) => range('mirrorCount', [count(text)]))),
    'mirror-state': onlyComposite(mirrorState),
    foreign,
    'mdt-count': onlyOwnDirectories(plain((text) => range('mdtCount', [count(text)]))),
    'mdt-hash': onlyOwnDirectories((given, context) => signed(given, hashTest(given.value, context))),
  }),
];
