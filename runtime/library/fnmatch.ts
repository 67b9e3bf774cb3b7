import { toBytes } from '../../compiler/index.js';
import { loadAddon } from '../addon/load.js';
import { BOOLEAN, check, checkOptions, TEXT } from './options.js';

export interface FnmatchOptions {
  /** FNM_PATHNAME: no wildcard matches a slash. */
  readonly pathname?: boolean | undefined;
  /** FNM_NOESCAPE: a backslash is an ordinary character. */
  readonly noEscape?: boolean | undefined;
  /** FNM_PERIOD: no wildcard matches a leading period. */
  readonly period?: boolean | undefined;
  /** FNM_CASEFOLD. */
  readonly ignoreCase?: boolean | undefined;
}

const RULES = { pathname: BOOLEAN, noEscape: BOOLEAN, period: BOOLEAN, ignoreCase: BOOLEAN };

function flagsOf(options: FnmatchOptions): number {
  checkOptions(options, RULES);
  const { pathname, noEscape, period, ignoreCase } = options;
  return (pathname ? 1 : 0) | (noEscape ? 2 : 0) | (period ? 4 : 0) | (ignoreCase ? 16 : 0);
}

/** libc's fnmatch(3) in the environment's locale, which -name and -path use too. */
export function fnmatch(pattern: string, text: string, options?: FnmatchOptions): boolean {
  check('the pattern', pattern, TEXT);
  check('the text', text, TEXT);
  return loadAddon().fnmatch(toBytes(pattern), toBytes(text), options === undefined ? 0 : flagsOf(options));
}
