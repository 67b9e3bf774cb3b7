// The command line of lfs find: paths before or after the options, among which inoq's own may stand.
import { awaitsValue, optionsIn } from '../../compiler/index.js';
import { InoqError } from '../../runtime/base/errors.js';
import type { OwnOptions, SplitArguments } from './own-options.js';

function strayPath(word: string, previous = ''): InoqError {
  const advice = /^--?fo[a-z]*$/.test(previous)
    ? `write a type as --foreign=${word}`
    : 'paths go together, before the options or after them, and a pattern needs quotes';
  return new InoqError('usage', `"${word}" stands among the options; ${advice}`);
}

export function splitLfsArguments(argv: readonly string[], own: OwnOptions): SplitArguments {
  const options: string[] = [];
  const operands: string[] = [];
  const expression: string[] = [];
  let threads: string | undefined;
  let pathsEnded = false;
  for (let at = 0, word; (word = argv[at]) !== undefined; at++) {
    if (word === '--') continue;
    if (own.has(word)) {
      at = own.take(argv, at, options);
    } else if (!/^-|^[!()]$/.test(word)) {
      if (pathsEnded) throw strayPath(word, argv[at - 1]);
      operands.push(word);
    } else {
      pathsEnded = operands.length > 0;
      const spelled = word === '!' ? [] : optionsIn(word);
      // After a word that is no option, there is no telling values from paths.
      if (typeof spelled === 'string') throw new InoqError('usage', spelled);
      const last = spelled.at(-1);
      const value = last && awaitsValue(last) ? argv.slice(++at, at + 1) : [];
      if (last?.name === 'help') options.push('--help');
      else expression.push(word, ...value);
      if (last?.name === 'threads') threads = last.attached ?? value[0];
    }
  }
  const isChosen = options.some((option) => option.startsWith('--thread-count='));
  if (threads !== undefined && !isChosen && own.has('--thread-count'))
    options.push(`--thread-count=${threads}`);
  return { options, operands, expression };
}
