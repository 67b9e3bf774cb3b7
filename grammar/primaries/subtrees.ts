// Primaries about whole directories: what a file lies in, and how much a directory holds.
import { operation } from '../ast.js';
import { toBytes } from '../bytes.js';
import { cite } from '../diagnostics.js';
import { OperandError } from '../operands/operand-error.js';
import { counted, primary, type Primary } from './primary.js';

const LONGEST_NAME = 255;

const under =
  (isList: boolean): Primary['lower'] =>
  ([text], { name }) => {
    if (text === '')
      throw new OperandError(`${name} needs a ${isList ? 'file' : 'directory'}, but this is empty`);
    const places = operation('places', 'none', { numbers: [BigInt(isList), 1n], strings: [text] });
    return operation('under', 'none', { parts: [places] });
  };

const underMarker: Primary['lower'] = ([name]) => {
  if (/^\.{0,2}$|[/\0]/.test(name) || toBytes(name).length > LONGEST_NAME)
    throw new OperandError(`no file can be called ${cite(name)}; a marker is one name, such as .nopurge`);
  return operation('underMarker', 'none', { strings: [name] });
};

export const SUBTREE_PRIMARIES: readonly Primary[] = [
  primary('-prune', 'true; if it is a directory, leave out all that is below it', () => operation('prune')),
  primary('-under DIR', 'DIR itself, or anything below it; DIR is no pattern, and must exist', under(false)),
  primary(
    '-under-from FILE',
    'at or below one of the files and directories in FILE, one a line',
    under(true),
  ),
  primary('-under-marker NAME', 'at or below a directory that has an entry NAME', underMarker),
  primary(
    '-allow-missing',
    'wherever it stands, let -delete and -exec run although lines of -under-from name nothing',
    (_, { settings }) => void (settings.allowsMissing = true),
  ),
  primary('-entries N', 'a directory that holds N names, not counting . and ..', counted('entries')),
];
