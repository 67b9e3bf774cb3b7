// What a plan does besides printing.
import type { Plan } from '../../compiler/index.js';

export const runsCommands = ({ labels }: Plan): boolean =>
  labels.some((label) => /^-(?:exec|ok)(?:dir)? /.test(label));

export const makesChanges = (plan: Plan): boolean => plan.labels.includes('-delete') || runsCommands(plan);
