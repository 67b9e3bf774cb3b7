// Primaries that are always true, and change how others are read.
import { unknownChoice } from '../operands/choices.js';
import { integer } from '../operands/numbers.js';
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
    'wherever it stands, leave out files fewer than LEVELS below the root',
    setting((levels) => ({ minDepth: integer(levels) })),
  ),
  primary(
    '-maxdepth LEVELS',
    'wherever it stands, leave out files more than LEVELS below the root',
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
    '-depth',
    'makes -prune do nothing, as in GNU find; a scan has no order',
    setting(() => ({ depthFirst: true })),
  ),
  primary(
    '-xdev -mount -noleaf -ignore_readdir_race -noignore_readdir_race -lazy',
    'accepted and ignored: a scan stays on its devices, has no order, and always uses lazy sizes',
    () => undefined,
  ),
];
