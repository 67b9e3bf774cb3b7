import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fnv1a } from '../../compiler/encode.js';
import { loadPlan, type Plan, PlanError, savePlan } from '../../compiler/index.js';
import { compileText } from './helpers.js';

/** What fixtures/version-1.plan was saved from, in the lipe dialect. That file is never written again. */
const EXPRESSION = String.raw`-user bob -group staff ! -user 12 -newer ref -newerct '3 hours ago' -mmin +5
  -name $'\xfe*' -fprint-csv list.csv uid,path -summarize dir:1 -top 3 size -printf '%p\n' -delete`;

const fixture = () => readFileSync(join(import.meta.dirname, 'fixtures/version-1.plan'));
const expected = () => compileText(EXPRESSION, { dialect: 'lipe' }).plan;

function resealed(file: Buffer) {
  file.writeUInt32LE(fnv1a(file.subarray(16)), 12);
  return file;
}

/** As a release with another vocabulary would have saved it. */
const fromAnotherRelease = (file: Buffer) => resealed(file.fill(0, 24, 60));

const edited = (from: string, to: string) =>
  Buffer.from(fixture().toString('latin1').replace(from, to), 'latin1');

test('a plan comes back as it was saved', () => {
  const compiled = compileText(EXPRESSION, { optimize: false, defaultAction: { emit: ['uid'] } });
  expect(loadPlan(savePlan(compiled))).toEqual(compiled.plan);
  expect(loadPlan(fromAnotherRelease(Buffer.from(savePlan(compiled))))).toEqual(compiled.plan);
});

test('a plan of format 1 loads', () => {
  // The program and its labels are those of the release that saved it.
  const promised = (plan: Plan) => ({
    ...plan,
    program: undefined,
    labels: undefined,
    requiredAttrs: undefined,
  });
  expect(promised(loadPlan(fixture()))).toEqual(promised(expected()));
});

test('with other opcodes it is compiled again, from the recorded answers alone', () => {
  expect(loadPlan(fromAnotherRelease(fixture()))).toEqual(expected());
});

test('every changed byte and every cut is refused', () => {
  const file = fixture();
  for (let at = 0; at < file.length; at++) {
    expect(() => loadPlan(file.subarray(0, at))).toThrow(PlanError);
    expect(() => loadPlan(file.map((byte, index) => (index === at ? byte ^ 1 : byte)))).toThrow(PlanError);
  }
});

test.each([
  ['not a saved plan', () => Buffer.from('-name a')],
  ['format 2, from a newer release', () => fixture().fill(2, 8, 9)],
  ['checksum', () => edited('list.csv', 'lost.csv')],
  ['description cannot be read', () => resealed(edited('"outputs":[', '"outputs":[7,'))],
  [
    'this one cannot compile it',
    () => fromAnotherRelease(edited('"-delete"],"recipe"', '"-shred"],"recipe"')),
  ],
])('the refusal says "%s"', (message, file) => {
  expect(() => loadPlan(file())).toThrow(message);
});
