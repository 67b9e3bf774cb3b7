// What find(1) has before its expression: -H, -L and -P, and `.` where no starting point is named.
import { listsStarts, obstacleToDefault, type Source } from '../../compiler/index.js';
import { InoqError } from '../base/errors.js';
import type { FindOptions } from '../find.js';
import type { LinkRule } from './operands.js';

/** Of -H, -L and -P the last one counts. */
export function linkRuleOf(letters: readonly string[] = []): LinkRule | undefined {
  const last = letters.at(-1);
  if (last === undefined || last === 'H' || last === 'P') return last;
  throw new InoqError(
    'usage',
    '-L is not supported: a scan does not follow symbolic links; -H follows starting points, and -xtype tests where a link leads',
  );
}

/**
 * Without operands find starts at `.`. But `inoq find $DEVICE -delete` with an empty variable has to stay an
 * error, and so has a device that is typed after the expression.
 */
export function defaultOperands(source: Source, { dialect = 'inoq', cluster }: FindOptions): string[] {
  if (cluster || listsStarts(source)) return [];
  const obstacle = obstacleToDefault(source);
  if (dialect !== 'inoq' || obstacle === 'operand' || source.text === '')
    throw new InoqError(
      'usage',
      'no device to scan; name one, or a directory, before the expression, or see --help',
    );
  if (obstacle !== undefined)
    throw new InoqError(
      'usage',
      `no device to scan; with ${obstacle}, name a device or a directory, even if that is .`,
    );
  return ['.'];
}
