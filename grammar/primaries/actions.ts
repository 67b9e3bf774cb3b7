// Actions on each file.
import { operation } from '../ast.js';
import { STDOUT } from './destinations.js';
import { attributeParts } from '../operands/attributes.js';
import { formatParts, textPart } from '../operands/formats.js';
import { positive } from '../operands/numbers.js';
import { OperandError } from '../operands/operand-error.js';
import type { Field, Flag, Operation } from '../vocabulary.js';
import { primary, type Context, type Operands, type Primary } from './primary.js';

/** Lowers an action whose first operand is the file to write. */
export type Writer = (operands: Operands, context: Context) => Operation;

export const toStdout =
  (writer: Writer): Writer =>
  (operands, context) =>
    writer([STDOUT, ...operands], context);

const write = (
  op: 'print' | 'json' | 'csv' | 'parquet',
  output: number,
  parts: readonly Operation[],
): Operation => operation(op, 'none', { numbers: [BigInt(output)], parts });

const record =
  (field: Field, terminator = '\n'): Writer =>
  ([file], { destinations }) =>
    write('print', destinations.output(file, 'list'), [
      operation('show', field, { flags: field === 'listing' ? [] : ['required'], numbers: [-1n, -1n] }),
      textPart(terminator),
    ]);

const formatted: Writer = ([file, format], context) =>
  write('print', context.destinations.output(file, 'custom'), formatParts(format, context));

const json: Writer = (operands, { destinations }) =>
  write('json', destinations.output(operands[0], 'list'), attributeParts(operands.at(1) ?? '[all]'));

const namesOf = (parts: readonly Operation[]): string[] => parts.flatMap((part) => part.strings);

const csv: Writer = ([file, list], { destinations }) => {
  const parts = attributeParts(list);
  return write('csv', destinations.output(file, 'list', { header: `${namesOf(parts).join()}\r\n` }), parts);
};

const parquet: Writer = ([file, list], { destinations }) => {
  const parts = attributeParts(list);
  return write('parquet', destinations.output(file, 'parquet', { parquet: namesOf(parts) }), parts);
};

/** The last operand is the terminator. */
const exec =
  (...flags: Flag[]): Primary['lower'] =>
  (operands, { name, settings }) => {
    const batch = operands.at(-1) === '+';
    const command = operands.slice(0, batch && operands.at(-2) === '{}' ? -2 : -1);
    if (!command[0]) throw new OperandError(`expected a command after ${name}`, 0);
    const stray = batch ? command.findIndex((word) => word.includes('{}')) : -1;
    if (stray >= 0) throw new OperandError('with +, {} must stand alone, once, just before the +', stray);
    if (flags.includes('asks')) settings.asks = true;
    return operation(batch ? 'execBatch' : 'exec', 'none', { strings: command, flags });
  };

export const ACTIONS: readonly Primary[] = [
  primary(
    '-print -print-relative-path',
    'print the path from the root, or from the starting point; the default action',
    toStdout(record('path')),
  ),
  primary('-print0', 'as -print, ending in a NUL byte', toStdout(record('path', '\0'))),
  primary('-print-absolute-path', 'print the path under the client mount', toStdout(record('absolutePath'))),
  primary(
    '-print-file-fid',
    'print the FID of the file; on an OST, of the file that owns the object',
    toStdout(record('fileFid')),
  ),
  primary('-print-self-fid', 'print the FID of the inode itself', toStdout(record('selfFid'))),
  primary('-printf FORMAT', 'print FORMAT, with its % directives and \\ escapes', toStdout(formatted)),
  primary('-ls', 'print a line as ls -dils does', toStdout(record('listing'))),
  primary(
    '-print-json [ATTRS]',
    'print a JSON object on one line; attributes in brackets are optional, and the default is [all]',
    toStdout(json),
  ),
  primary('-print-csv ATTRS', 'print a CSV row, after one header row', toStdout(csv)),
  primary('-fprint FILE', 'as -print, to FILE', record('path')),
  primary('-fprint0 FILE', 'as -print0, to FILE', record('path', '\0')),
  primary('-fprintf FILE FORMAT', 'as -printf, to FILE', formatted),
  primary('-fls FILE', 'as -ls, to FILE', record('listing')),
  primary('-fprint-json FILE ATTRS', 'as -print-json, to FILE', json),
  primary('-fprint-csv FILE ATTRS', 'as -print-csv, to FILE', csv),
  primary(
    '-fparquet FILE ATTRS',
    'write a row to the Parquet file FILE; an attribute that is unknown or absent is null',
    parquet,
  ),
  primary(
    '-exec COMMAND',
    'run COMMAND, with the path of the file for {}; end it with ; to run it for each file, or with {} + for many at once',
    exec(),
  ),
  primary(
    '-execdir COMMAND',
    'as -exec, in the directory of the file, with ./NAME for {}',
    exec('inDirectory'),
  ),
  primary('-ok COMMAND', 'as -exec up to ;, but ask on standard input first', exec('asks')),
  primary(
    '-okdir COMMAND',
    'as -execdir up to ;, but ask on standard input first',
    exec('inDirectory', 'asks'),
  ),
  primary(
    '-delete',
    'remove every link of the file, through the client mount; from a starting point, just the one name',
    () => operation('delete'),
  ),
  primary('-quit', 'end the scan at once', () => operation('quit')),
  primary('-limit COUNT', 'end the scan after COUNT files have passed the tests before it', ([count]) =>
    operation('limit', 'none', { numbers: [positive(count)] }),
  ),
];
