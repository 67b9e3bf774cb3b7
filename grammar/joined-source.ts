// One expression from several: the files that --file names, and the words of the command line.
import { expressionError, type Source, type SourcePart, type Span } from './diagnostics.js';
import type { Dialect } from './dialects.js';
import { lexemesOf } from './parsing/lexer.js';
import { PRIMARIES } from './primaries/index.js';
import { checkSize } from './source.js';
import { wordsOf } from './words.js';

/** A blank line, since a backslash at the end of a part takes up one line break. */
const BREAK = '\n\n';

/** Or else it could take the parenthesis that is put after it, and the next part would change its meaning. */
function requireSelfContained(source: Source): void {
  const unclosed: Span[] = [];
  for (const lexeme of lexemesOf(source)) {
    if (lexeme.kind === 'incomplete') throw expressionError(source, lexeme.message, lexeme.span);
    if (lexeme.kind === 'primary') {
      const [before, last] = [lexeme.operands.at(-2), lexeme.operands.at(-1)];
      if (
        PRIMARIES.get(lexeme.word.text)?.operands[0] === 'COMMAND' &&
        last?.text === '+' &&
        !before?.text.includes('{}')
      )
        throw expressionError(source, 'beside another expression, write {} before this +', last);
    } else if (lexeme.kind === 'operator' && lexeme.operator === 'open') {
      unclosed.push(lexeme.word);
    } else if (lexeme.kind === 'operator' && lexeme.operator === 'close' && !unclosed.pop()) {
      throw expressionError(source, 'this parenthesis was never opened', lexeme.word);
    }
  }
  if (unclosed.length > 0) throw expressionError(source, 'this parenthesis is never closed', unclosed.at(-1));
}

/** Each stands in parentheses, so that its -o cannot undo another's exclusion. The options of lfs simply add up. */
export function joinSources(sources: readonly Source[], dialect: Dialect = 'inoq'): Source {
  if (sources.length === 1 && sources[0]) return sources[0];
  checkSize(sources.reduce((sum, { text }) => sum + text.length, 0));
  const parts: SourcePart[] = [];
  let text = '';
  for (const source of sources) {
    const isEmpty =
      dialect === 'lfs' ? [...wordsOf(source)].length === 0 : wordsOf(source).next().done === true;
    const isGroup = dialect !== 'lfs' && !isEmpty;
    if (isGroup) requireSelfContained(source);
    const opening = isGroup ? '\\( ' : '';
    parts.push({ source, start: text.length, offset: text.length + opening.length, isEmpty });
    text += opening + source.text + BREAK + (isGroup ? '\\) ' : '');
  }
  return { name: undefined, text, parts };
}
