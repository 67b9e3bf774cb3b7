// Tells Scheme from JavaScript. Text counts as Scheme only if, as JavaScript, it would fail at its first word.
import { builtinModules } from 'node:module';

export type Language = 'scheme' | 'javascript';

/** White space, comments, and Guile's header from #! to !#. */
const PREAMBLE = /^(?:\s+|;.*|#\|[^]*?\|#|#![^]*?\s!#|#!.*)*/;
const KEYWORDS = 'async await class delete false function import new null this true typeof void'.split(' ');
/** What the JavaScript prompt defines. */
const PROMPT_NAMES = `devices options requiredAttrs require module scan compile explain fnmatch
  formatFid parseFid toJson toBytes fromBytes InoqError`.split(/\s+/);

const isDefined = (name: string, text: string): boolean =>
  name in globalThis ||
  [KEYWORDS, PROMPT_NAMES, builtinModules].some((names) => names.includes(name)) ||
  new RegExp(`(?:^|[\\s;])(?:function[\\s*]+|var\\s+)${name.replaceAll('$', '\\$')}\\b`, 'm').test(text);

/** Some styles of JavaScript start a line with a semicolon. */
function startsAsJavaScript(text: string): boolean {
  const name = /^\s*;(?:\(\s*)?([\w$]+|[([`])[ .([]/.exec(text)?.[1];
  return name !== undefined && (/^\W/.test(name) || isDefined(name, text));
}

/** Undefined while the text has only comments, or ends at an opening parenthesis. */
export function languageOfText(text: string): Language | undefined {
  if (startsAsJavaScript(text)) return 'javascript';
  const code = text.slice(PREAMBLE.exec(text)?.[0].length);
  if (/^(\(\s*)?$/.test(code)) return undefined;
  if (/^(#[;(tf\\]|,[a-z]|\([-+*<=>]+\s|\(\/ \d|\(import\s+\(\s*[a-z])/.test(code)) return 'scheme';
  const head = /^\(\s*([A-Za-z_$%@][\w$%@!?*<>=:/-]*)/.exec(code)?.[1];
  return head === undefined || (/^[\w$]+$/.test(head) && isDefined(head, text)) ? 'javascript' : 'scheme';
}

export function languageOfScript(file: string, text: string): Language {
  if (/\.(scm|ss|guile)$/.test(file)) return 'scheme';
  if (/\.[cm]?[jt]s$/.test(file)) return 'javascript';
  return languageOfText(text) ?? (/^\s*;.*\w/.test(text) ? 'scheme' : 'javascript');
}
