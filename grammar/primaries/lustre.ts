// Tests on layouts and the rest of what Lustre records.
import { chain, operation, type Expr } from '../ast.js';
import { choose, chooseEach, flagBits, listItems, type Choices } from '../operands/choices.js';
import {
  compare,
  fid,
  integer,
  isInteger,
  MAX_U64,
  roundedUp,
  size,
  splitSign,
  targetIndices,
} from '../operands/numbers.js';
import { glob, literal } from '../operands/patterns.js';
import { ascending, type Interval } from '../operands/ranges.js';
import type { Operation } from '../vocabulary.js';
import { bits, counted, match, oneOf, primary, range, type Context, type Primary } from './primary.js';

export const PATTERNS: Choices<number> = {
  raid0: 0x1,
  parity: 0x4,
  mdt: 0x100,
  overstriped: 0x200,
  overstriping: 0x200,
  foreign: 0x400,
  compress: 0x800,
  hole: 0x40000000,
  released: 0x80000000,
};

export const COMPONENT_FLAGS: Choices<number> = {
  init: 0x10,
  stale: 0x1,
  prefer: 0x6,
  prefrd: 0x2,
  prefwr: 0x4,
  offline: 0x8,
  nosync: 0x20,
  extension: 0x40,
  parity: 0x80,
  compress: 0x100,
  partial: 0x200,
  nocompr: 0x400,
};

const HSM_FLAGS: Choices<number> = {
  exists: 0x1,
  dirty: 0x2,
  released: 0x4,
  archived: 0x8,
  norelease: 0x10,
  noarchive: 0x20,
  lost: 0x40,
  pccrw: 0x80,
  pccro: 0x100,
};

const LAYOUT_KINDS: Choices<number> = { none: 0, plain: 1, composite: 2, foreign: 3 };
const MIRROR_STATES: Choices<number> = { ro: 1, wp: 2, sp: 3 };
const SOM_STATES: Choices<number> = { strict: 1, lazy: 4, stale: 2, none: 0 };
const FOREIGN_TYPES: Choices<number> = { none: 0, posix: 1, pccrw: 2, pccro: 3, s3: 4, symlink: 0xda05 };

const HASH_TYPE_MASK = 0xffffn;
const HASHES: Choices<bigint> = {
  none: 0n,
  all_char: 1n,
  fnv_1a_64: 2n,
  crush: 3n,
  crush2: 4n,
  overstriped: 0x01000000n,
  fixed: 0x02000000n,
  merging: 0x04000000n,
  splitting: 0x08000000n,
  lost_lmv: 0x10000000n,
  bad_type: 0x20000000n,
  migrating: 0x80000000n,
};

/** No stripe is under 4096 bytes, so lfs find takes a smaller bare number for KiB. */
function stripeBytes(text: string): Interval {
  const parsed = size(text, 1n);
  return roundedUp(!parsed.suffixed && parsed.bytes < 4096n ? size(text, 1024n) : parsed);
}

function componentEnd(text: string): Interval {
  const [sign, rest] = splitSign(text === '-1' ? 'eof' : text);
  return rest.toLowerCase() === 'eof' ? compare(sign, [MAX_U64, MAX_U64]) : roundedUp(size(text, 1n));
}

const component = (part: Operation): Operation => operation('component', 'none', { parts: [part] });

function mirrorState(text: string): Operation {
  const negated = text.startsWith('^');
  const listed = chooseEach(negated ? text.slice(1) : text, 'a mirror state', MIRROR_STATES);
  return oneOf('mirrorState', negated ? [0, 1, 2, 3].filter((state) => !listed.includes(state)) : listed);
}

function foreignType(text: string | undefined): Operation {
  if (text === undefined) return range('foreignType', [[0n, 0xffffffffn]]);
  return oneOf('foreignType', [
    isInteger(text) ? integer(text, 0xffffffffn) : choose(text, 'a foreign type', FOREIGN_TYPES),
  ]);
}

function directoryHash(text: string, context: Context): Operation | Expr {
  const items = listItems(text);
  if (items.length > 1)
    return chain(
      'or',
      items.map((item) => context.expand('-mdt-hash', item)),
    );
  const value = choose(items.join(), 'a hash type or flag', HASHES);
  return bits('mdtHash', [value > HASH_TYPE_MASK ? value : HASH_TYPE_MASK, value]);
}

export const LUSTRE_TESTS: readonly Primary[] = [
  primary(
    '-fid FIDS',
    'the file’s FID is in the list; on an OST, the FID of the object’s file counts too',
    ([fids]) => operation('fid', 'none', { numbers: [...new Set(listItems(fids).map(fid))].sort(ascending) }),
  ),
  primary('-pool NAME', "a component is in that pool; '*' is any pool, and '' none", ([name]) =>
    match('pool', name === '*' ? glob('?*') : literal(name)),
  ),
  primary(
    '-ost -obd -stripe-index OSTS',
    'has an object on one of these OSTs, given as indices such as 0,2-5, or as names; only a name’s index is compared',
    ([list]) => range('ost', targetIndices(list, 'OST')),
  ),
  primary(
    '-stripe-count N',
    'the number of stripes in the last instantiated component',
    counted('stripeCount'),
  ),
  primary(
    '-stripe-size SIZE',
    'the stripe size of the last instantiated component; a bare number is bytes, or KiB if under 4096',
    ([text]) => range('stripeSize', [stripeBytes(text)]),
  ),
  primary(
    '-layout PATTERNS',
    'a component has one of raid0, mdt, released, overstriped, parity, compress, hole and foreign',
    ([list]) =>
      operation('anyBits', 'pattern', {
        numbers: [
          chooseEach(list, 'a layout pattern', PATTERNS).reduce((mask, bit) => mask | BigInt(bit), 0n),
        ],
      }),
  ),
  primary('-layout-kind KINDS', 'the layout is one of none, plain, composite and foreign', ([list]) =>
    oneOf('layoutKind', chooseEach(list, 'a kind of layout', LAYOUT_KINDS)),
  ),
  primary(
    '-component-count -comp-count N',
    'the number of components; a plain layout has one',
    counted('componentCount'),
  ),
  primary(
    '-component-start -comp-start SIZE',
    'a component starts at that offset; component tests side by side must be true for the same component',
    ([text]) => component(range('componentStart', [roundedUp(size(text, 1n))])),
  ),
  primary(
    '-component-end -comp-end SIZE',
    'a component ends at that offset; write eof for the end of the file',
    ([text]) => component(range('componentEnd', [componentEnd(text)])),
  ),
  primary(
    '-component-flags -comp-flags FLAGS',
    'a component has all these flags, such as init or stale; ^FLAG means not set',
    ([list]) => component(bits('componentFlags', flagBits(list, 'a component flag', COMPONENT_FLAGS))),
  ),
  primary('-extension-size -ext-size SIZE', 'a self-extending component grows by that much', ([text]) =>
    range('extensionSize', [roundedUp(size(text, 1n))]),
  ),
  primary('-mirror-count N', 'the number of mirrors; a plain layout has one', counted('mirrorCount')),
  primary(
    '-mirror-state STATE',
    'the mirrors are ro (in sync), wp (write pending) or sp (resync pending); ^STATE means any other state',
    ([state]) => mirrorState(state),
  ),
  primary(
    '-mirror-without OSTS',
    'a mirror that is not stale holds all the data, and has no object on these OSTs; a plain layout is one mirror',
    ([list]) =>
      operation('mirrorWithout', 'none', { numbers: range('ost', targetIndices(list, 'OST')).numbers }),
  ),
  primary(
    '-foreign [TYPE]',
    'has a foreign layout, of that type if one is given: none, symlink or a number',
    (operands) => foreignType(operands.at(0)),
  ),
  primary('-mdt -mdt-index MDTS', 'the inode is on one of the MDTs: indices or names', ([list]) =>
    range('mdtIndex', targetIndices(list, 'MDT')),
  ),
  primary('-mdt-count N', 'a directory with that many stripes; 0 if it is not striped', counted('mdtCount')),
  primary(
    '-mdt-hash HASHES',
    'a directory with one of the hash types or flags, such as crush and migrating',
    ([list], context) => directoryHash(list, context),
  ),
  primary('-som STATES', 'size-on-MDT is one of strict, lazy, stale and none', ([list]) =>
    oneOf('somState', chooseEach(list, 'a size-on-MDT state', SOM_STATES)),
  ),
  primary(
    '-hsm-state FLAGS',
    'has all these HSM flags, such as archived or released; ^FLAG means not set, and none means no flags',
    ([list]) =>
      list === 'none' ? oneOf('hsmFlags', [0]) : bits('hsmFlags', flagBits(list, 'an HSM flag', HSM_FLAGS)),
  ),
];
