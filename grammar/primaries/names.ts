// Tests on names, paths and extended attributes.
import { operation } from '../ast.js';
import { cite } from '../diagnostics.js';
import { OperandError } from '../operands/operand-error.js';
import { glob, literal } from '../operands/patterns.js';
import { match, primary, type Context, type Primary } from './primary.js';

const ROOTED = 'paths are relative to the root and have no prefix, as in a/b; leave out the leading / or ./';

const name =
  (foldCase: boolean): Primary['lower'] =>
  ([pattern], context) => {
    if (pattern.includes('/') && !pattern.includes('[') && !(context.fromDirectories && pattern === '/')) {
      context.warnOfLostTest(
        `a name holds no slash, so this matches nothing; did you mean ${foldCase ? '-ipath' : '-path'}?`,
      );
    }
    return match('name', glob(pattern, foldCase));
  };

const path =
  (foldCase: boolean): Primary['lower'] =>
  ([pattern], context) => {
    if (context.fromDirectories) return match('path', glob(pattern, foldCase));
    if (/^\.?\//.test(pattern)) context.warnOfLostTest(ROOTED);
    else if (pattern.endsWith('/'))
      context.warnOfLostTest('no path ends in a slash, so this matches nothing');
    return match('path', glob(pattern, foldCase));
  };

const symlink =
  (foldCase: boolean): Primary['lower'] =>
  ([pattern]) =>
    match('symlinkTarget', glob(pattern, foldCase));

const regex =
  (foldCase: boolean): Primary['lower'] =>
  ([pattern], context) => {
    const syntax = context.settings.regexSyntax;
    const problem = context.lookups.regexProblem(pattern, syntax);
    if (problem !== undefined)
      throw new OperandError(`${cite(pattern)} is not a regular expression: ${problem}`);
    if (!context.fromDirectories && /^\^?(?:\\\.)?\/(?![*?]|\\[?{]|\{)/.test(pattern))
      context.warnOfLostTest(ROOTED);
    const flags = foldCase ? (['foldCase'] as const) : [];
    return match(
      'path',
      operation('regex', 'none', { flags, numbers: [BigInt(syntax)], strings: [pattern] }),
    );
  };

function checkXattrName(text: string, context: Context): void {
  if (/[*=]/.test(text))
    context.warn('-xattr takes an exact name; for patterns and values, use -xattr-match NAME VALUE');
  else if (!text.includes('.'))
    context.warn('the name of an xattr starts with its namespace, such as user. or trusted.');
}

export const NAME_TESTS: readonly Primary[] = [
  primary('-name PATTERN', 'the name of any link matches the shell pattern', name(false)),
  primary('-iname PATTERN', 'as -name, ignoring case', name(true)),
  primary(
    '-path -wholename PATTERN',
    'the path from the root, such as a/b, matches the shell pattern',
    path(false),
  ),
  primary('-ipath -iwholename PATTERN', 'as -path, ignoring case', path(true)),
  primary('-regex REGEX', 'the whole path matches the regular expression', regex(false)),
  primary('-iregex REGEX', 'as -regex, ignoring case', regex(true)),
  primary('-lname PATTERN', 'a symbolic link whose target matches the shell pattern', symlink(false)),
  primary('-ilname PATTERN', 'as -lname, ignoring case', symlink(true)),
  primary('-xattr NAME', 'has the extended attribute with exactly this name', ([text], context) => {
    checkXattrName(text, context);
    return match('xattrName', literal(text));
  }),
  primary(
    '-xattr-match NAME VALUE',
    'has an extended attribute whose name and value match these shell patterns',
    ([key, value]) => operation('xattrMatch', 'none', { strings: [key, value] }),
  ),
];
