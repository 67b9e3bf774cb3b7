// Errors and warnings, each able to underline the user's own words.
import { columnsOf, replaceUnprintable } from './messages/characters.js';

/** Offsets into a source's text; `end` is exclusive. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** An expression as shell-like text. Command-line words are quoted into this form, so there is one reader. */
export interface Source {
  /** The file that it came from. */
  readonly name: string | undefined;
  readonly text: string;
  /** If it was joined from several. */
  readonly parts?: readonly SourcePart[];
}

export interface SourcePart {
  readonly source: Source;
  /** In the joined text: where the part begins, and where its own text does. */
  readonly start: number;
  readonly offset: number;
  readonly isEmpty: boolean;
}

const partAt = ({ parts }: Source, at: number): SourcePart | undefined =>
  parts?.findLast(({ start }) => start <= at);

/** The file that a place in the text came from. */
export const fileAt = (source: Source, at: number): string | undefined =>
  (partAt(source, at)?.source ?? source).name;

export interface Diagnostic {
  readonly severity: 'error' | 'warning';
  readonly message: string;
  /** On a warning that does not fail a strict check. */
  readonly advisory?: true;
  readonly file?: string | undefined;
  /** From 1. Columns count characters. */
  readonly line?: number;
  readonly column?: number;
  /** The line at fault, or a window on it, fit for a terminal; and the marks that go beneath it. */
  readonly excerpt?: string;
  readonly underline?: string;
}

const CONTEXT_BEFORE = 48;
const MOST_UNDERLINED = 72;
const CONTEXT_AFTER = 32;
const LONGEST_MESSAGE = 600;
const MOST_SHOWN = 20;

const printable = (text: string): string =>
  replaceUnprintable(text, (character) => (character === '\t' ? ' ' : '\ufffd'));

/** The user's text for a message: quoted, and cut if it is long. */
export const cite = (text: string): string => `"${text.length > 60 ? `${text.slice(0, 57)}...` : text}"`;

/** "a, b or c" */
export const alternatives = (items: readonly string[]): string =>
  items.length > 1 ? `${items.slice(0, -1).join(', ')} or ${items.at(-1) ?? ''}` : items.join('');

function locate(text: string, span: Span): Pick<Diagnostic, 'line' | 'column' | 'excerpt' | 'underline'> {
  let line = 1;
  let lineStart = 0;
  for (let at = text.indexOf('\n'); at >= 0 && at < span.start; at = text.indexOf('\n', at + 1)) {
    line++;
    lineStart = at + 1;
  }
  const newline = text.indexOf('\n', span.start);
  const lineEnd = newline < 0 ? text.length : newline;
  const from = Math.max(lineStart, span.start - CONTEXT_BEFORE);
  const markEnd = Math.min(span.end, lineEnd, span.start + MOST_UNDERLINED);
  const to = Math.min(lineEnd, markEnd + CONTEXT_AFTER);
  const before = (from > lineStart ? '...' : '') + printable(text.slice(from, span.start));
  const marked = printable(text.slice(span.start, markEnd));
  return {
    line,
    column: text.slice(lineStart, span.start).replace(/[\u{10000}-\u{10ffff}]/gu, '.').length + 1,
    excerpt: before + marked + printable(text.slice(markEnd, to)) + (to < lineEnd ? '...' : ''),
    underline: ' '.repeat(columnsOf(before)) + '~'.repeat(Math.max(1, columnsOf(marked))),
  };
}

function diagnose(
  severity: Diagnostic['severity'],
  source: Source,
  message: string,
  span?: Span,
): Diagnostic {
  const part = span && partAt(source, span.start);
  if (part) {
    const { text } = part.source;
    const within = (at: number): number => Math.min(Math.max(at - part.offset, 0), text.trimEnd().length);
    const own = part.isEmpty ? undefined : { start: within(span.start), end: within(span.end) };
    return diagnose(severity, part.source, message, own);
  }
  return {
    severity,
    message: printable(message.slice(0, LONGEST_MESSAGE)),
    file: source.name,
    ...(span && locate(source.text, span)),
  };
}

/** Several lines, with no newline at the end. */
export function formatDiagnostic(diagnostic: Diagnostic): string {
  const { severity, message, file, line, column, excerpt, underline = '' } = diagnostic;
  const place = file === undefined ? '' : `${[file, line, column].filter(Boolean).join(':')}: `;
  const heading = `${place}${severity}: ${message}`;
  return excerpt === undefined ? heading : `${heading}\n  ${excerpt}\n  ${underline}`;
}

export class ExpressionError extends Error {
  override readonly name = 'ExpressionError';

  constructor(readonly diagnostics: readonly Diagnostic[]) {
    super(diagnostics.map(formatDiagnostic).join('\n'));
  }
}

export const expressionError = (source: Source, message: string, span?: Span): ExpressionError =>
  new ExpressionError([diagnose('error', source, message, span)]);

interface Remark {
  readonly message: string;
  readonly span: Span | undefined;
}

/** Gathers the problems of one source, and stays cheap when a generated expression repeats one. */
export class Problems {
  private readonly errors: Diagnostic[] = [];
  private readonly shownWarnings: Diagnostic[] = [];
  private readonly shownAdvice: Diagnostic[] = [];
  private readonly warnedSpans: Span[] = [];
  private hiddenWarnings = 0;
  private hiddenAdvice = 0;
  private lostTest: Remark | undefined;
  private lostExclusion: Remark | undefined;

  constructor(private readonly source: Source) {}

  warn(message: string, span?: Span): void {
    if (span && this.warnedSpans.length < MOST_SHOWN) this.warnedSpans.push(span);
    if (this.shownWarnings.length === MOST_SHOWN) this.hiddenWarnings++;
    else this.shownWarnings.push(diagnose('warning', this.source, message, span));
  }

  /** A warning that a strict check lets pass. Words that have a warning already get no other. */
  advise(message: string, span?: Span): void {
    if (this.hasWarnedWithin(span)) return;
    if (this.shownAdvice.length === MOST_SHOWN) this.hiddenAdvice++;
    else this.shownAdvice.push({ ...diagnose('warning', this.source, message, span), advisory: true });
  }

  /** For a test that cannot do what it was surely meant to, such as keep some files out. */
  warnOfLostTest(message: string, span?: Span): void {
    this.lostTest ??= { message, span };
    this.warn(message, span);
  }

  /** For a lost test that was to keep files from -delete or -exec. */
  warnOfLostExclusion(message: string, span?: Span): void {
    this.lostExclusion ??= { message, span };
    if (!this.hasWarnedWithin(span)) this.warn(message, span);
  }

  /** The first such test, as an error: beside an action that cannot be undone, a warning comes too late. */
  lostTestBeside(action: '-delete' | '-exec'): Diagnostic | undefined {
    const lostTest = (action === '-delete' ? this.lostTest : undefined) ?? this.lostExclusion;
    return (
      lostTest &&
      diagnose('error', this.source, `${lostTest.message} (with ${action}, this is an error)`, lostTest.span)
    );
  }

  /** Reading goes on, so that one run reports several. */
  error(message: string, span?: Span): void {
    if (this.errors.length === MOST_SHOWN - 1) this.fail(message, span);
    this.errors.push(diagnose('error', this.source, message, span));
  }

  fail(message: string, span?: Span): never {
    throw new ExpressionError(
      inReadingOrder(this.source, [...this.errors, diagnose('error', this.source, message, span)]),
    );
  }

  throwIfFailed(): void {
    if (this.errors.length > 0) throw new ExpressionError(this.errors);
  }

  private hasWarnedWithin(span: Span | undefined): boolean {
    return this.warnedSpans.some(({ start, end }) => span && start >= span.start && end <= span.end);
  }

  get warnings(): Diagnostic[] {
    const shown = inReadingOrder(this.source, [...this.shownWarnings, ...this.shownAdvice]);
    const hidden = this.hiddenWarnings + this.hiddenAdvice;
    if (hidden === 0) return shown;
    const rest = diagnose('warning', this.source, `${hidden} more like these`);
    return [...shown, this.hiddenWarnings > 0 ? rest : { ...rest, advisory: true }];
  }
}

function inReadingOrder({ parts = [] }: Source, diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const rank = ({ file }: Diagnostic): number => parts.findIndex(({ source }) => source.name === file);
  return diagnostics.toSorted(
    (a, b) => rank(a) - rank(b) || (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0),
  );
}
