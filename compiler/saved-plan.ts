// A plan as a file. It carries its source, so that a release with other opcodes can compile it again.
//
//   "INOQPLAN", u32 version, u32 FNV-1a of all that follows, u32 length of the program, the program, JSON
import { ExpressionError } from '../grammar/diagnostics.js';
import { sourceFromWords } from '../grammar/source.js';
import { wordsOf } from '../grammar/words.js';
import { type Compiled, recompile, refuseHazard } from './compile.js';
import { fnv1a, isCurrentProgram } from './encode.js';
import type { Plan } from './plan.js';
import { readManifest, writeManifest, type Manifest } from './saved-manifest.js';

const MAGIC = 'INOQPLAN';
const VERSION = 1;
const VERSION_AT = 8;
const CHECKSUM_AT = 12;
const LENGTH_AT = 16;
const PROGRAM_AT = 20;

export class PlanError extends Error {
  override readonly name = 'PlanError';
}

export function savePlan(compiled: Compiled): Uint8Array {
  refuseHazard(compiled);
  const { source, recipe, answers } = compiled;
  const { program, ...metadata } = { ...compiled.plan, origin: undefined };
  const words = Array.from(wordsOf(source), ({ text }) => text);
  const manifest = Buffer.from(writeManifest({ metadata, words, recipe, answers }));
  const file = Buffer.concat([Buffer.from(MAGIC), Buffer.alloc(PROGRAM_AT - VERSION_AT), program, manifest]);
  file.writeUInt32LE(VERSION, VERSION_AT);
  file.writeUInt32LE(program.length, LENGTH_AT);
  file.writeUInt32LE(fnv1a(file.subarray(LENGTH_AT)), CHECKSUM_AT);
  return file;
}

const planOf = ({ words, recipe, answers }: Manifest): Plan =>
  recompile({ source: sourceFromWords(words), recipe, answers }).plan;

function planForThisRelease(manifest: Manifest): Plan {
  try {
    return planOf(manifest);
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    throw new PlanError(
      `the plan comes from another release of inoq, and this one cannot compile it:\n${error.message}`,
    );
  }
}

/** What is safe from a starting point need not be so on a device, where paths are spelled otherwise. */
function planForOtherOperands({ words, recipe, answers }: Manifest): Plan {
  try {
    const compiled = recompile({ source: sourceFromWords(words), recipe, answers });
    refuseHazard(compiled);
    return compiled.plan;
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error;
    throw new PlanError(
      `the plan cannot run on ${recipe.fromDirectories ? 'directories' : 'devices'}:\n${error.message}`,
    );
  }
}

/**
 * With `emit`, that takes the place of the default action, as in `compile`. Without `fromDirectories`, the plan is
 * for what it was saved for. Throws a PlanError.
 */
export function loadPlan(bytes: Uint8Array, emit?: readonly string[], fromDirectories?: boolean): Plan {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const damaged = (how: string): PlanError =>
    new PlanError(`the plan is damaged (${how}); save it again with inoq explain --output`);
  if (file.toString('latin1', 0, MAGIC.length) !== MAGIC) {
    throw new PlanError('this is not a saved plan; inoq explain --output=FILE writes one');
  }
  if (file.length < PROGRAM_AT) throw damaged('it is cut short');
  const version = file.readUInt32LE(VERSION_AT);
  if (version > VERSION) {
    throw new PlanError(
      `the plan has format ${version}, from a newer release of inoq; this one reads format ${VERSION}`,
    );
  }
  if (version === 0) throw damaged('it has no format version');
  const programEnd = PROGRAM_AT + file.readUInt32LE(LENGTH_AT);
  if (programEnd > file.length) throw damaged('it is cut short');
  if (file.readUInt32LE(CHECKSUM_AT) !== fnv1a(file.subarray(LENGTH_AT)))
    throw damaged('its checksum is wrong');
  const manifest = readManifest(file.toString('utf8', programEnd));
  if (!manifest) throw damaged('its description cannot be read');
  const { recipe } = manifest;
  if (fromDirectories !== undefined && fromDirectories !== (recipe.fromDirectories ?? false))
    return planForOtherOperands({
      ...manifest,
      recipe: { ...recipe, emit: emit ?? recipe.emit, fromDirectories },
    });
  if (emit) return planOf({ ...manifest, recipe: { ...manifest.recipe, emit } });
  const program = new Uint8Array(file.subarray(PROGRAM_AT, programEnd));
  if (!isCurrentProgram(program) || manifest.metadata.ranksFirst) return planForThisRelease(manifest);
  // Whether it has exclusions is not recorded, and only a plan that runs centrally can have any.
  const { runsCentrally, requiredAttrs } = manifest.metadata;
  const origin =
    runsCentrally || requiredAttrs.includes('enclosure') ? planForThisRelease(manifest).origin : undefined;
  return { program, ...manifest.metadata, ...(origin && { origin }) };
}
