import { fromBytes } from '../../compiler/index.js';
import type { NativeFinding } from '../addon/verify-types.js';
import type { Kind } from './kinds.js';

export interface Finding {
  readonly kind: Kind;
  /** Of the file, if the fault concerns one. Null for a dangling name whose entry has no FID. */
  readonly fid: string | null;
  /** From the root of the file system. Null if there is none, or it is encrypted or not known. */
  readonly path: string | null;
  /** The MDT or OST on which the fault lies. */
  readonly target: string;
  readonly detail: string;
  readonly uid: number | null;
  readonly gid: number | null;
}

export function findingOf({
  kind,
  fid,
  path,
  path_base64,
  target,
  detail,
  uid,
  gid,
}: NativeFinding): Finding {
  const exact = path_base64 === undefined ? path : fromBytes(Buffer.from(path_base64, 'base64'));
  return { kind: kind as Kind, fid, path: exact, target, detail, uid: uid ?? null, gid: gid ?? null };
}
