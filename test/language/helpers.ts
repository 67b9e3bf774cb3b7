import {
  compile,
  type CompileOptions,
  type Diagnostic,
  ExpressionError,
  type Host,
  sourceFromText,
} from '../../compiler/index.js';
import { listOperation } from '../../compiler/listing.js';

export const SECOND = 1_000_000_000n;
/** 2024-03-10T12:00:00Z */
const NOW = 1_710_072_000n * SECOND;

const USERS = new Map([
  ['bob', 500],
  ['1000', 7],
]);

export const host: Host = {
  userId: (name) => USERS.get(name),
  groupId: (name) => (name === 'staff' ? 50 : undefined),
  projectId: (name) => (name === 'climate' ? 42 : undefined),
  stat: (path) =>
    path === 'ref'
      ? { atime: 10n * SECOND, mtime: 20n * SECOND + 5n, ctime: 30n * SECOND, dev: 9n, ino: 2n ** 63n + 1n }
      : 'No such file or directory',
  regexProblem: (pattern) => (pattern.endsWith('[') ? 'Unmatched [' : undefined),
  now: () => NOW,
};

export const compileText = (text: string, options: Partial<CompileOptions> = {}) =>
  compile(sourceFromText(text), { host, ...options });

export const operations = (text: string, options: Partial<CompileOptions> = {}) =>
  compileText(text, options).instructions.map(({ leaf }) => leaf.operation);

/** The instructions as `explain` lists them, less the default action. */
export const listing = (text: string, options: Partial<CompileOptions> = {}) =>
  compileText(text, options)
    .instructions.filter(({ leaf }) => !leaf.acts || leaf.span)
    .map(({ leaf }) => listOperation(leaf.operation))
    .join('; ');

export function errorsOf(attempt: () => unknown): readonly Diagnostic[] {
  try {
    attempt();
  } catch (error) {
    if (error instanceof ExpressionError) return error.diagnostics;
    throw error;
  }
  throw new Error('it was accepted');
}

export const underlined = ({ excerpt = '', underline = '' }: Diagnostic) =>
  excerpt.slice(underline.indexOf('~'), underline.length);
