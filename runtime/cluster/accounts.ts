// The names of users and groups are the calling host's. A node that needs one asks for it, once for each ID.
import { fromBytes, LookupFailure } from '../../compiler/index.js';
import { askNameService } from '../host/accounts.js';

function lookUp(question: string): string {
  const id = Number(question.slice(1));
  try {
    const name = askNameService((addon) => addon[question.startsWith('u') ? 'userName' : 'groupName'](id));
    return name ? `=${fromBytes(name)}` : '-';
  } catch (error) {
    if (error instanceof LookupFailure) return '?';
    throw error;
  }
}

/** Questions and answers have the form that native/base/accounts.h gives. All nodes get the same answer. */
export function accountOracle(): (question: string) => string {
  const answers = new Map<string, string>();
  return (question) => {
    const answer = answers.get(question) ?? lookUp(question);
    answers.set(question, answer);
    return answer;
  };
}
