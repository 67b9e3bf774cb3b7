// `inoq explain --check`: validates expressions where there is no device, and perhaps no addon.
import {
  compile,
  type CompileOptions,
  type Diagnostic,
  ExpressionError,
  formatDiagnostic,
  type Host,
  type Source,
} from '../compiler/index.js';
import { InoqError } from './base/errors.js';
import { offlineHost, systemHost } from './host/host.js';
import { EXIT } from './scan/verdict.js';
import { printable } from './text/escape.js';
import { indentedJson } from './text/json.js';

export type CheckFormat = 'text' | 'json' | 'github';

export interface CheckOptions extends Pick<CompileOptions, 'dialect'> {
  readonly now: bigint | undefined;
  readonly format: CheckFormat;
  /** Whether a warning fails the check. */
  readonly strict: boolean;
}

export interface Candidate {
  /** Undefined for the words of the command line. */
  readonly file: string | undefined;
  read(): Source;
}

interface Verdict {
  readonly file: string | undefined;
  readonly ok: boolean;
  readonly diagnostics: readonly Diagnostic[];
}

/** Only libc can judge a regular expression, so that much is checked where the addon loads. */
function checkingHost(now: bigint | undefined): Host {
  let hasAddon = true;
  return {
    ...offlineHost(now),
    regexProblem: (pattern, syntax) => {
      try {
        return hasAddon ? systemHost(now).regexProblem(pattern, syntax) : undefined;
      } catch (error) {
        if (!(error instanceof InoqError && error.code === 'addon')) throw error;
        hasAddon = false;
        return undefined;
      }
    },
  };
}

function diagnose(candidate: Candidate, options: CompileOptions): readonly Diagnostic[] {
  try {
    return compile(candidate.read(), options).warnings;
  } catch (error) {
    if (error instanceof ExpressionError) return error.diagnostics;
    if (error instanceof InoqError)
      return [{ severity: 'error', message: error.message, file: candidate.file }];
    throw error;
  }
}

const asText = ({ file = 'the expression', diagnostics }: Verdict): string[] =>
  diagnostics.length > 0 ? diagnostics.map(formatDiagnostic) : [`${file}: ok`];

/** A workflow command of GitHub Actions, which is one line. */
function annotation({ severity, message, file, line, column, excerpt, underline = '' }: Diagnostic): string {
  const properties = Object.entries({ file, line, col: column }).flatMap(([key, value]) =>
    value === undefined ? [] : [`${key}=${String(value).replace(/[%\r\n:,]/g, encodeURIComponent)}`],
  );
  const text = excerpt === undefined ? message : `${message}\n${excerpt}\n${underline}`;
  return `${`::${severity} ${properties.join()}`.trimEnd()}::${text.replace(/[%\r\n]/g, encodeURIComponent)}`;
}

function render(verdicts: readonly Verdict[], format: CheckFormat): string {
  if (format === 'json') return indentedJson({ ok: verdicts.every(({ ok }) => ok), files: verdicts });
  const lines = verdicts.flatMap((verdict) =>
    format === 'github' && verdict.diagnostics.length > 0
      ? verdict.diagnostics.map(annotation)
      : asText(verdict),
  );
  return printable(lines.join('\n'));
}

/** Reports on every candidate, whatever is wrong with the others. */
export function checkExpressions(
  candidates: readonly Candidate[],
  { dialect, now, format, strict }: CheckOptions,
): { report: string; status: number } {
  const host = checkingHost(now);
  const isError = ({ severity }: Diagnostic): boolean => severity === 'error';
  const verdicts = candidates.map((candidate): Verdict => {
    const diagnostics = diagnose(candidate, { host, dialect, checkOnly: true });
    return {
      file: candidate.file,
      ok: strict ? diagnostics.every(({ advisory }) => advisory) : !diagnostics.some(isError),
      diagnostics,
    };
  });
  const status = verdicts.every(({ ok }) => ok) ? EXIT.complete : EXIT.refused;
  return { report: `${render(verdicts, format)}\n`, status };
}
