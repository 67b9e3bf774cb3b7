// The package's library. Everything here is a promise to its users.
export { type Explanation, fromBytes, toBytes } from '../compiler/index.js';
export { type ErrorCode, InoqError } from './base/errors.js';
export { compile, explain } from './library/compile.js';
export { type Fid, formatFid, parseFid } from './library/fid.js';
export { fnmatch, type FnmatchOptions } from './library/fnmatch.js';
export { toJson } from './text/json.js';
export type { CompileOptions, Plan, ScanOptions } from './library/options.js';
export type { Attr, Attributes, Batch, FileRecord, ScannedDevice } from './library/records.js';
export type { Summary } from './library/run.js';
export { type Scan, scan } from './library/scan.js';
export { type Verify, verify, type VerifyOptions, type VerifySummary } from './library/verify.js';
export type { Finding } from './verify/finding.js';
export type { Invocation, Policy, PolicyContext } from './script/module-types.js';
