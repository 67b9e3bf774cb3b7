// All that the layers above use of the compiler and the grammar.
export { columnsOf, replaceUnprintable } from '../grammar/messages/characters.js';
export { fromBytes, toBytes } from '../grammar/bytes.js';
export {
  ExpressionError,
  formatDiagnostic,
  Problems,
  type Diagnostic,
  type Source,
} from '../grammar/diagnostics.js';
export { type Dialect, DIALECTS } from '../grammar/dialects.js';
export { type Host, LookupFailure, type ReferenceFile } from '../grammar/host.js';
export { joinSources } from '../grammar/joined-source.js';
export { awaitsValue, isLfsOption, optionsIn } from '../grammar/lfs/options.js';
export { OPERATORS } from '../grammar/tokens.js';
export { MAX_EXPRESSION_BYTES } from '../grammar/limits.js';
export { attributeParts, JSON_ATTRIBUTES } from '../grammar/operands/attributes.js';
export { parseDate } from '../grammar/operands/dates.js';
export { javaScriptZone, timeAt, wallTime, type Zone } from '../grammar/operands/zone.js';
export { DIRECTIVES } from '../grammar/operands/directives.js';
export { REPORT_KEYS } from '../grammar/operands/report-keys.js';
export { rankedField } from '../grammar/primaries/destinations.js';
export { isPrimary, PRIMARIES, PRIMARY_GROUPS } from '../grammar/primaries/index.js';
export { REFUSALS } from '../grammar/primaries/refused.js';
export { sourceFromFile, sourceFromText, sourceFromWords } from '../grammar/source.js';
export { nearest } from '../grammar/spelling.js';
export type { Field } from '../grammar/vocabulary.js';
export { quoteWord } from '../grammar/words.js';
export { movingDates } from './answers.js';
export { compile, type Compiled, recompile, refuseHazard } from './compile.js';
export type { MountView } from './exclusions/spellings.js';
export { explainJson, explainText, type Explanation } from './explain.js';
export { type Condemned, deletingPlan, type FedColumn, feedingPlan } from './handmade.js';
export type { OldestStage } from './oldest.js';
export type { CompileOptions } from './options.js';
export { canMatchPath, characterOf, matches, type Outline, remainders } from './outlines/outline.js';
export { hostNeeds, relayPlan } from './placement.js';
export { type PlaceOperand, withPlaces } from './places.js';
export type { Output, Plan, Report } from './plan.js';
export { attrsRead } from './reads.js';
export { loadPlan, PlanError, savePlan } from './saved-plan.js';
export { listsStarts, obstacleToDefault } from './starting.js';
