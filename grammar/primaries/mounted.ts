// Tests that a mount answers, or bears on.
import { operation } from '../ast.js';
import { chooseEach } from '../operands/choices.js';
import { literal } from '../operands/patterns.js';
import { FILE_TYPES } from './inode.js';
import { match, oneOf, primary, type Primary } from './primary.js';

const access =
  (mode: bigint): Primary['lower'] =>
  () =>
    operation('access', 'none', { numbers: [mode] });

export const MOUNT_TESTS: readonly Primary[] = [
  primary(
    '-xtype TYPES',
    'as -type, of what a symbolic link leads to through the mount; l finds broken links',
    ([types]) => oneOf('targetType', chooseEach(types, 'a file type', FILE_TYPES)),
  ),
  primary('-readable', 'the mount lets this user read the file', access(4n)),
  primary('-writable', 'the mount lets this user write to the file', access(2n)),
  primary('-executable', 'the mount lets this user run the file, or enter the directory', access(1n)),
  primary('-fstype TYPE', 'the type of the file system, as %F prints it', ([type]) =>
    match('fsType', literal(type)),
  ),
];
