// The directives of -printf.
import type { Field } from '../vocabulary.js';

export interface Directive {
  /** A `k` after a time's letter stands for @ or a letter of strftime, and NAME for any text. */
  readonly names: readonly string[];
  readonly field: Field;
  readonly help: string;
}

const row = (names: string, field: Field, help: string): Directive => ({
  names: names.split(' '),
  field,
  help,
});

export const DIRECTIVES: readonly Directive[] = [
  row('%p', 'path', 'path, as -print gives it'),
  row('%P', 'pathBelowRoot', 'path below the root, or the starting point; empty for that itself'),
  row('%f', 'baseName', 'last component of the path'),
  row('%h', 'dirName', 'path without its last component'),
  row('%H', 'mountPoint', 'the starting point; for a device, the client mount, or . without one'),
  row('%{absolute-path}', 'absolutePath', 'path under the client mount'),
  row('%d', 'depth', 'depth below the root, or the starting point'),
  row('%l', 'symlinkTarget', 'what a symbolic link points to'),
  row('%i', 'ino', 'inode number on the device; from a starting point, as stat gives it'),
  row('%D', 'deviceNumber', 'device number of the mount'),
  row('%n', 'nlink', 'number of hard links'),
  row('%{entries}', 'entries', 'number of names in a directory'),
  row('%y', 'typeLetter', 'file type, as the letter that -type takes'),
  row(
    '%Y',
    'targetTypeLetter',
    'as %y, of what a symbolic link leads to; N if that is missing, L for a loop',
  ),
  row('%m', 'permissions', 'permission bits, in octal'),
  row('%M', 'modeText', 'type and permissions, as ls -l shows them'),
  row('%u', 'user', 'user name, or the ID if it has none'),
  row('%U', 'uid', 'user ID'),
  row('%g', 'group', 'group name, or the ID if it has none'),
  row('%G', 'gid', 'group ID'),
  row('%s', 'size', 'size in bytes'),
  row('%b', 'blocks', 'space used, in 512-byte blocks'),
  row('%k', 'kibibytes', 'space used, in KiB'),
  row('%S', 'sparseness', 'space used, divided by size'),
  row('%F', 'fsType', 'type of the file system'),
  row('%a %Ak', 'atime', 'last access; k is @ for epoch seconds, or a letter of strftime'),
  row('%t %Tk', 'mtime', 'last modification, likewise'),
  row('%c %Ck', 'ctime', 'last status change, likewise'),
  row('%w %Bk %Wk', 'crtime', 'creation, likewise; %W@ has no fraction'),
  row('%Z', 'xattrValue', 'SELinux context'),
  row('%{xattr:NAME}', 'xattrValue', 'value of the extended attribute NAME'),
  row('%{fid}', 'fileFid', 'FID of the file, in brackets'),
  row('%LF', 'bareFid', 'FID of the file, without brackets'),
  row('%{projid} %LP', 'projid', 'project ID'),
  row('%{mirror-count} %LN', 'mirrorCount', 'number of mirrors'),
  row('%{stripe-count}', 'stripeCount', 'stripes of the last instantiated component'),
  row('%{stripe-size}', 'stripeSize', 'stripe size of that component'),
  row('%{pool} %Lp', 'lastPool', 'pool of that component'),
  row('%Lc', 'lfsStripeCount', 'stripes of that component, or of a directory'),
  row('%LS', 'lfsStripeSize', 'stripe size of that component; nothing for a directory'),
  row('%Li', 'lfsIndex', 'first OST of that component, or the MDT of a directory'),
  row('%Lo', 'lfsIndices', 'OSTs of each component, or the MDTs of a directory'),
  row('%Lh', 'lfsHash', 'hash type of a directory'),
  row('%La', 'flagLetters', 'attribute flags, as letters'),
  row('%LA', 'flagNames', 'attribute flags, as names'),
];
