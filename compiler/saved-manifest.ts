// The JSON part of a saved plan. Its shape belongs to the format version.
import { DIALECTS } from '../grammar/dialects.js';
import { RANKINGS } from '../grammar/primaries/destinations.js';
import type { Answers } from './answers.js';
import type { Plan, Recipe } from './plan.js';

export interface Manifest {
  readonly metadata: Omit<Plan, 'program' | 'origin'>;
  readonly words: readonly string[];
  readonly recipe: Recipe;
  readonly answers: Answers;
}

type Check = (value: unknown) => boolean;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;
const typed =
  (type: string): Check =>
  (value) =>
    typeof value === type;
const among =
  (...choices: unknown[]): Check =>
  (value) =>
    choices.includes(value);
const either =
  (...checks: Check[]): Check =>
  (value) =>
    checks.some((check) => check(value));
const optional = (check: Check): Check => either(among(undefined), check);
const listOf =
  (check: Check): Check =>
  (value) =>
    Array.isArray(value) && value.every(check);
const mapOf =
  (check: Check): Check =>
  (value) =>
    value instanceof Map && [...value.values()].every(check);
const shaped =
  (shape: Record<string, Check>): Check =>
  (value) =>
    isRecord(value) && Object.entries(shape).every(([key, check]) => check(value[key]));

function isManifest(value: unknown): value is Manifest {
  const [text, integer, big] = [typed('string'), Number.isSafeInteger, typed('bigint')];
  const report = either(
    shaped({ output: integer, kind: among('count', 'ncdu') }),
    shaped({ output: integer, kind: among('summarize'), keys: listOf(text) }),
    shaped({
      output: integer,
      kind: among('top'),
      count: integer,
      by: among(...RANKINGS),
    }),
    shaped({
      output: integer,
      kind: among('subtrees'),
      count: integer,
      by: among('size', 'blocks', 'count'),
    }),
    shaped({ output: integer, kind: among('each'), keys: listOf(text), directory: text }),
    shaped({ output: integer, kind: among('oldest'), bytes: big }),
  );
  const file = shaped({ atime: big, mtime: big, ctime: big, crtime: optional(big), dev: big, ino: big });
  return shaped({
    metadata: shaped({
      requiredAttrs: listOf(text),
      outputs: listOf(shaped({ file: optional(text), header: text, parquet: optional(listOf(text)) })),
      reports: listOf(report),
      needsMount: optional(text),
      runsCentrally: typed('boolean'),
      eachLink: optional(typed('boolean')),
      labels: listOf(text),
      expression: optional(text),
      starting: optional(shaped({ list: optional(text), staysOnDevice: optional(typed('boolean')) })),
    }),
    words: listOf(text),
    recipe: shaped({
      dialect: among(...DIALECTS),
      optimize: typed('boolean'),
      fromDirectories: optional(typed('boolean')),
      emit: optional(listOf(text)),
    }),
    answers: shaped({
      users: mapOf(integer),
      groups: mapOf(integer),
      projects: optional(mapOf(integer)),
      files: mapOf(either(text, file)),
      dates: mapOf(big),
    }),
  })(value);
}

function toJson(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return { bigint: String(value) };
  return value instanceof Map ? { map: [...value].filter(([, answer]) => answer !== undefined) } : value;
}

function fromJson(_key: string, value: unknown): unknown {
  if (!isRecord(value)) return value;
  if (typeof value.bigint === 'string') return BigInt(value.bigint);
  return Array.isArray(value.map) ? new Map(value.map as [unknown, unknown][]) : value;
}

export const writeManifest = (manifest: Manifest): string => JSON.stringify(manifest, toJson);

export function readManifest(text: string): Manifest | undefined {
  try {
    const value: unknown = JSON.parse(text, fromJson);
    return isManifest(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
