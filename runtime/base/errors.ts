import type { NativeErrorCode } from '../addon/types.js';

/** `output` is a file that was refused or could not be opened; `write` is one that failed later. */
export type ErrorCode =
  NativeErrorCode | 'expression' | 'output' | 'write' | 'addon' | 'aborted' | 'incomplete' | 'script';

/** The message is fit to show as it is; the code is stable. */
export class InoqError extends Error {
  override readonly name = 'InoqError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export const codeOf = (error: unknown): string | undefined =>
  error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;

/** Why a system call failed, without the name of the call and the path that Node adds. */
export function reasonOf(error: unknown): string {
  const message = messageOf(error);
  return /^E[A-Z0-9]+: ([^,]+)/.exec(message)?.[1] ?? message;
}

export const writeFailure = (name: string, cause: unknown): InoqError =>
  new InoqError('write', `cannot write to ${name}: ${reasonOf(cause)}`, { cause });
