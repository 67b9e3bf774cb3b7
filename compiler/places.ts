// -under and -under-from. A plan holds their operands as typed; each run looks them up anew, and puts in the paths.
import type { Operation } from '../grammar/vocabulary.js';
import type { Compiled } from './compile.js';
import { encode } from './encode.js';
import { isChange } from './exclusions/roles.js';

export interface PlaceOperand {
  readonly text: string;
  readonly isList: boolean;
  /** Whether a path that names nothing keeps the plan from being run. */
  readonly mustExist: boolean;
}

/** `lookUp` gives the paths of an operand, as the executor reads them. It is asked once for each. */
export function withPlaces(compiled: Compiled, lookUp: (operand: PlaceOperand) => string): Compiled {
  const isStrict = !compiled.allowsMissing && compiled.instructions.some(({ leaf }) => isChange(leaf));
  const known = new Map<string, string>();
  const fill = (part: Operation): Operation => {
    const [text = ''] = part.strings;
    const isList = part.numbers[0] === 1n;
    const mustExist = !isList || isStrict;
    const key = `${String(isList)} ${text}`;
    const paths = known.get(key) ?? lookUp({ text, isList, mustExist });
    known.set(key, paths);
    return { ...part, numbers: [BigInt(isList), BigInt(mustExist)], strings: [text, paths] };
  };
  const instructions = compiled.instructions.map((instruction) => {
    const { leaf } = instruction;
    if (leaf.operation.op !== 'under') return instruction;
    const operation = { ...leaf.operation, parts: leaf.operation.parts.map(fill) };
    return { ...instruction, leaf: { ...leaf, operation } };
  });
  if (known.size === 0) return compiled;
  const { plan } = compiled;
  return { ...compiled, instructions, plan: { ...plan, program: encode(instructions, plan.requiredAttrs) } };
}
