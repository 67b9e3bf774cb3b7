// Primaries that are always true, and change how others are read.
import { unknownChoice } from '../operands/choices.js';
import { integer } from '../operands/numbers.js';
import { OperandError } from '../operands/operand-error.js';
import { REGEX_SYNTAXES } from '../vocabulary.js';
import { primary, type Primary, type Settings } from './primary.js';

const setting =
  (read: (operand: string) => Partial<Settings>): Primary['lower'] =>
  ([operand], { settings }) => {
    Object.assign(settings, read(operand));
    return undefined;
  };

function regexSyntax(name: string): number {
  const index = REGEX_SYNTAXES.findIndex((syntax) => syntax === name);
  if (index < 0) throw unknownChoice(name, 'a type of regular expression', REGEX_SYNTAXES);
  return index;
}

export const OPTIONS: readonly Primary[] = [
  primary(
    '-mindepth LEVELS',
    'wherever it stands, leave out files fewer than LEVELS below the root, or the starting point',
    setting((levels) => ({ minDepth: integer(levels) })),
  ),
  primary(
    '-maxdepth LEVELS',
    'wherever it stands, leave out files more than LEVELS below the root, or the starting point',
    setting((levels) => ({ maxDepth: integer(levels) })),
  ),
  primary(
    '-daystart',
    'measure the ages that follow from the end of today',
    setting(() => ({ dayStart: true })),
  ),
  primary(
    '-regextype TYPE',
    'the syntax of the regular expressions that follow, such as posix-extended',
    setting((name) => ({ regexSyntax: regexSyntax(name) })),
  ),
  primary(
    '-depth -d',
    'makes -prune do nothing, as in GNU find; a scan has no order',
    setting(() => ({ depthFirst: true })),
  ),
  primary(
    '-files0-from FILE',
    'read the starting points from FILE, with a NUL byte after each; - is stdin',
    ([file], { settings, fromDirectories }) => {
      if (!fromDirectories)
        throw new OperandError('-files0-from gives starting points, and cannot go with devices');
      settings.startsList = file;
      return undefined;
    },
  ),
  primary(
    '-xdev -mount',
    'do not warn of other file systems below a starting point; a scan never enters them',
    setting(() => ({ staysOnDevice: true })),
  ),
  primary(
    '-noleaf -ignore_readdir_race -noignore_readdir_race -warn -nowarn -lazy',
    'accepted and ignored: a scan always warns, and always uses lazy sizes',
    () => undefined,
  ),
];
