// Users and groups, through the name service.
import { LookupFailure } from '../../compiler/index.js';
import { loadAddon } from '../addon/load.js';
import type { Addon } from '../addon/types.js';
import { codeOf, messageOf } from '../base/errors.js';

/** Throws a LookupFailure if the name service does not answer. */
export function askNameService<Answer>(ask: (addon: Addon) => Answer): Answer {
  try {
    return ask(loadAddon());
  } catch (cause) {
    throw codeOf(cause) === 'account' ? new LookupFailure(messageOf(cause), { cause }) : cause;
  }
}
