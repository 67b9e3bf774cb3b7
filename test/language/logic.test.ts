// The compiled program, optimized or not, does what three-valued logic says of the expression.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { explainJson } from '../../compiler/index.js';
import { leavesOf } from '../../grammar/ast.js';
import { FIELDS, OPS } from '../../grammar/vocabulary.js';
import { compileText, SECOND } from './helpers.js';
import { act, decode, type Effects, execute, judge, type ModelFile, type Truth } from './machine.js';
import { SEED } from '../support/seed.js';

fc.configureGlobal({ seed: SEED });

type Tree = string | { not: Tree } | { operator: '-a' | '-o' | ','; operands: Tree[] };

const BINDING = { ',': 0, '-o': 1, '-a': 2 };

/** With only the parentheses that precedence needs. */
function write(tree: Tree, binding = 0): string {
  if (typeof tree === 'string') return tree;
  if ('not' in tree) return `! ${write(tree.not, 3)}`;
  const own = BINDING[tree.operator];
  const text = tree.operands.map((operand) => write(operand, own + 1)).join(` ${tree.operator} `);
  return own < binding ? `( ${text} )` : text;
}

const and = (a: Truth, b: Truth): Truth => (a === false || b === false ? false : a && b);
const negate = (a: Truth): Truth => (a === undefined ? a : !a);

const lowered = new Map<string, ReturnType<typeof leavesOf>[number] | undefined>();

function interpret(tree: Tree, file: ModelFile, reached: Truth, effects: Effects): Truth {
  if (typeof tree === 'string') {
    if (tree === '-true' || tree === '-false') return tree === '-true';
    if (!lowered.has(tree)) lowered.set(tree, leavesOf(compileText(tree).parsed)[0]);
    const leaf = lowered.get(tree);
    if (!leaf) throw new Error(`${tree} is no single primary`);
    return leaf.acts ? act(leaf.operation, reached === true, effects) : judge(leaf.operation, file);
  }
  if ('not' in tree) return negate(interpret(tree.not, file, reached, effects));
  if (tree.operator === ',')
    return tree.operands.map((operand) => interpret(operand, file, reached, effects)).at(-1);
  const flip = tree.operator === '-o' ? negate : (truth: Truth) => truth;
  let goesOn: Truth = true;
  for (const operand of tree.operands) {
    if (goesOn !== false) goesOn = and(goesOn, flip(interpret(operand, file, and(reached, goesOn), effects)));
  }
  return flip(goesOn);
}

const numeric = (name: string, unit = '') =>
  ['', '+', '-'].flatMap((sign) => [0, 1, 2].map((number) => `${name} ${sign}${number}${unit}`));

/** Tests of one family can be merged, so an expression draws on few families. */
const FAMILIES = [
  numeric('-uid'),
  numeric('-size', 'c'),
  numeric('-mdt-count'),
  [...numeric('-mtime'), '-mmin +5'],
  ['-type f', '-type d', '-type f,l', '-perm -1', '-perm /6'],
  ['-ost 0', '-ost 1-2', '-ost 0,2'],
  ['-mdt 0', '-mdt 1', '-mdt 0-1'],
  ['-name a', '-name b', '-iname A', "-name 'a*'", '-path a', '-regex a', '-unknown size'],
  ['-fid 0:1:0', '-fid 0:2:0', '-fid 0:0:0,0:1:0'],
  ['( -comp-flags stale )', '( -comp-flags prefrd )', '( -comp-flags stale -comp-flags ^prefrd )'],
];
const ACTIONS = ['-printf A', '-printf B', '-printf C', '-exec true ;', '-exec false ;', '-delete'];

const trees = (extra: readonly string[] = []) =>
  fc.subarray(FAMILIES, { minLength: 1, maxLength: 3 }).chain((families) => {
    const atom = fc.oneof(
      { weight: 12, arbitrary: fc.constantFrom(...families.flat(), ...extra) },
      { weight: 3, arbitrary: fc.constantFrom(...ACTIONS) },
      { weight: 1, arbitrary: fc.constantFrom('-true', '-false') },
    );
    const operator = fc.constantFrom('-a', '-a', '-a', '-o', '-o', '-o', ',');
    const level = (below: fc.Arbitrary<Tree>): fc.Arbitrary<Tree> => {
      const plain = fc.oneof(atom, below);
      const operand = fc.oneof(plain, plain, fc.record({ not: plain }));
      return fc.record({ operator, operands: fc.array(operand, { minLength: 2, maxLength: 4 }) });
    };
    return level(level(level(atom)));
  });

const small = fc.bigInt(0n, 3n);
const perhaps = <Value>(value: fc.Arbitrary<Value>) => fc.option(value, { nil: undefined, freq: 4 });
const some = <Value>(value: fc.Arbitrary<Value>, minLength: number, maxLength: number) =>
  fc.array(value, { minLength, maxLength });
const names = some(perhaps(fc.constantFrom('a', 'b', 'aa')), 1, 2);
const files = some<ModelFile>(
  fc.record({
    uid: some(small, 1, 1),
    mode: some(small, 1, 1),
    type: some(fc.constantFrom(4n, 8n, 10n), 1, 1),
    size: some(perhaps(small), 1, 1),
    mtime: some(perhaps(fc.bigInt(-2n, 12n).map((quarters) => quarters * 21_600n * SECOND)), 1, 1),
    mdtIndex: some(small, 0, 1),
    mdtCount: some(perhaps(small), 0, 1),
    fileFid: some(perhaps(small), 0, 2),
    ost: some(perhaps(small), 0, 3),
    depth: some(perhaps(small), 1, 2),
    componentFlags: some(perhaps(small), 0, 2),
    name: names,
    path: names,
  }),
  8,
  8,
);

const programOf = (text: string, optimize: boolean) => decode(compileText(text, { optimize }).plan.program);

test('the same actions run, and the same are withheld, as in the reference', () => {
  fc.assert(
    fc.property(trees(), fc.boolean(), files, (body, guarded, samples) => {
      const tree: Tree = { operator: guarded ? '-a' : ',', operands: [body, '-printf Z'] };
      for (const program of [programOf(write(tree), true), programOf(write(tree), false)]) {
        for (const file of samples) {
          const expected: Effects = { ran: [], withheld: [] };
          interpret(tree, file, true, expected);
          expect(execute(program, file)).toEqual(expected);
        }
      }
    }),
    { numRuns: 1500 },
  );
});

test('both forms that explain prints parse back to the same meaning', () => {
  const positional = [
    '-daystart',
    '-regextype sed',
    '-regextype findutils-default',
    '-maxdepth 1',
    '-mindepth 1',
  ];
  const fusing = ['-comp-flags stale', '-comp-flags prefrd', '-regex a', '-mtime 1', '-limit 3'];
  fc.assert(
    fc.property(trees([...positional, ...fusing]), files, (tree, samples) => {
      const original = programOf(write(tree), false);
      const { expression, optimized } = explainJson(compileText(write(tree)));
      for (const program of [programOf(expression, false), programOf(optimized, false)]) {
        for (const file of samples) expect(execute(program, file)).toEqual(execute(original, file));
      }
    }),
    { numRuns: 1000 },
  );
});

test('the mask is exactly what the instructions read', () => {
  fc.assert(
    fc.property(trees(), fc.boolean(), (tree, optimize) => {
      const { attrs, instructions } = programOf(write(tree), optimize);
      const all = instructions.flatMap(({ operation }) => [operation, ...operation.parts]);
      expect(new Set(attrs)).toEqual(
        new Set(all.flatMap(({ op, field }) => [...OPS[op].reads, ...FIELDS[field].reads])),
      );
    }),
  );
});

test.each([
  ['-size 0 -delete', [], ['delete']],
  ['-size +0 -o -delete', [], ['delete']],
  ['( -size +1G -o -name a ) -delete', ['delete'], []],
  ['-size +1G -name b -delete', [], []],
  ['-size +10 -size -5 -delete', [], ['delete']],
  ['( -size +1 -o ! -size +1 ) -delete', [], ['delete']],
  ['-size +1 -exec true ; , -delete', ['delete'], ['exec true']],
  ['-unknown size -delete', ['delete'], []],
])('on a file of unknown size, %s', (text, ran, withheld) => {
  expect(execute(programOf(text, true), { size: [undefined], name: ['a'] })).toEqual({ ran, withheld });
});
