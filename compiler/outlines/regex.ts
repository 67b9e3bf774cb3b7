// The outlines of a regular expression, one for each alternative. What is in doubt is taken to match any text.
import type { REGEX_SYNTAXES } from '../../grammar/vocabulary.js';
import { readBracket } from './brackets.js';
import { ANY_CHARACTER, ANY_TEXT, literalPiece, type Outline, UNKNOWN_TEXT } from './outline.js';

type Syntax = (typeof REGEX_SYNTAXES)[number];

const LONGEST = 2000;
const MOST_OUTLINES = 64;
const UNKNOWN: Outline[] = [[UNKNOWN_TEXT]];

/** The operators that a syntax writes without a backslash. The others need one. */
const bareOperators = (syntax: Syntax): string =>
  /awk|egrep|extended/.test(syntax) ? '()|+?{' : /emacs|findutils/.test(syntax) ? '+?' : '';

/** Where the syntaxes differ in more than their backslashes. */
const isDoubtful = (pattern: string, syntax: Syntax): boolean =>
  pattern.includes('\n') ||
  (syntax === 'posix-minimal-basic' && /\\[+?|]/.test(pattern)) ||
  (syntax.includes('awk') && /\[.*\\.*\]|\\[\w<>`']/.test(pattern)) ||
  (/emacs|findutils|^awk/.test(syntax) && pattern.includes('[:'));

function joined(heads: readonly Outline[], tails: readonly Outline[]): Outline[] {
  const ends = heads.length * tails.length > MOST_OUTLINES ? UNKNOWN : tails;
  return heads.flatMap((head) => ends.map((tail) => [...head, ...tail]));
}

/** Any number of them. */
function repeated(outlines: readonly Outline[]): Outline[] {
  const piece = outlines.length === 1 && outlines[0]?.length === 1 ? outlines[0][0] : undefined;
  if (!piece) return [[], ...joined(outlines, UNKNOWN)];
  return [[piece === ANY_CHARACTER ? ANY_TEXT : { ...piece, text: `(${piece.text})*`, repeats: true }]];
}

class Reader {
  private at = 0;
  private isLost = false;

  constructor(
    private readonly pattern: string,
    private readonly bare: string,
    private readonly foldCase: boolean,
  ) {}

  read(): Outline[] {
    const outlines = this.alternatives();
    return this.isLost || this.at < this.pattern.length ? UNKNOWN : outlines;
  }

  private spell(operator: string): string {
    return operator === '*' || this.bare.includes(operator) ? operator : `\\${operator}`;
  }

  private sees(operator: string): boolean {
    return this.pattern.startsWith(this.spell(operator), this.at);
  }

  private takes(operator: string): boolean {
    if (!this.sees(operator)) return false;
    this.at += this.spell(operator).length;
    return true;
  }

  private get endsBranch(): boolean {
    return this.at >= this.pattern.length || this.sees('|') || this.sees(')');
  }

  private alternatives(): Outline[] {
    const outlines: Outline[] = [];
    do {
      let branch: Outline[] = [[]];
      if (this.pattern[this.at] === '^') this.at++;
      while (!this.endsBranch) branch = joined(branch, this.repetition());
      outlines.push(...branch);
    } while (this.takes('|'));
    return outlines;
  }

  private repetition(): Outline[] {
    for (let outlines = this.atom(); ;) {
      if (this.takes('*')) outlines = repeated(outlines);
      else if (this.takes('+')) outlines = joined(outlines, repeated(outlines));
      else if (this.takes('?')) outlines = [[], ...outlines];
      else if (this.takes('{')) outlines = this.interval(outlines);
      else return outlines;
    }
  }

  /** This also holds where a syntax takes the braces for plain characters. */
  private interval(outlines: readonly Outline[]): Outline[] {
    const [bounds, least] = /^(\d*),?\d*\\?\}/.exec(this.pattern.slice(this.at)) ?? [''];
    this.isLost ||= bounds === '';
    this.at += bounds.length;
    return [...(Number(least) > 0 ? [] : [[]]), ...joined(outlines, UNKNOWN)];
  }

  private atom(): Outline[] {
    if (this.takes('(')) {
      const inner = this.alternatives();
      if (!this.takes(')')) this.isLost = true;
      return inner;
    }
    this.isLost ||= ['*', '+', '?', '{'].some((operator) => this.sees(operator));
    const bracket = readBracket(this.pattern, this.at, 'regex', this.foldCase);
    const text = bracket?.text ?? /^\\?./su.exec(this.pattern.slice(this.at))?.[0] ?? '';
    this.at += text.length;
    if (bracket) return [[bracket]];
    if (text === '.') return [[ANY_CHARACTER]];
    if (text === '$' && this.endsBranch) return [[]];
    if (/^(?:[$^[]|\\[1-9wWsSbB<>`'])$/.test(text)) return UNKNOWN;
    return [[literalPiece(text.replace(/^\\(?=.)/s, ''), this.foldCase)]];
  }
}

export function regexOutlines(pattern: string, syntax: Syntax, foldCase: boolean): Outline[] {
  if (pattern.length > LONGEST || isDoubtful(pattern, syntax)) return UNKNOWN;
  // Nobody who writes ../ in front means any two characters.
  const meant = pattern.replace(/^(\^?)\.\.\//, '$1\\.\\./');
  return new Reader(meant, bareOperators(syntax), foldCase).read();
}
