// The built declarations, as a project that has installed only inoq and Node's types meets them.
import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { JSON_ATTRIBUTES } from '../../compiler/index.js';
import { scratch } from '../support/index.js';
import { ROOT } from '../support/run.js';
import { write } from './helpers.js';

const USAGE = `
import { type Attributes, compile, explain, type FileRecord, InoqError, type Policy, scan } from 'inoq';
import type { Invocation } from 'inoq';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
const same = <A, B>(proof: Same<A, B>) => proof;

same<keyof Attributes, ${JSON_ATTRIBUTES.map(({ name }) => `'${name}'`).join(' | ')}>(true);

for await (const file of scan('d', { where: compile('-type f'), attrs: ['uid', 'size', '[pools]'] })) {
  same<typeof file, { uid: number; size: bigint; pools?: string[] }>(true);
  // @ts-expect-error it was not asked for
  file.gid;
}
for await (const file of scan(['d'])) same<typeof file, { path: string }>(true);
for await (const { files } of scan('d', { attrs: ['[all]', 'ino'] }).batches()) {
  same<(typeof files)[0]['ino'], number>(true);
  same<(typeof files)[0]['size'], bigint | undefined>(true);
}
same<FileRecord<'uid' | '[uid]'>, { uid: number }>(true);

// @ts-expect-error no such attribute
scan('d', { attrs: ['szie'] });
// @ts-expect-error no such option
scan('d', { dryrun: true });

export const attrs = ['uid', '[som]'] as const;
export default ((file, scan) => scan.stop(file.som ? file.uid : 0)) satisfies Policy<(typeof attrs)[number]>;
export const main = ({ devices, options }: Invocation) => scan(devices, { ...options, attrs });

same<ReturnType<typeof explain>['optimized'], string>(true);
export const retry = (error: unknown) => error instanceof InoqError && error.code === 'incomplete';
// @ts-expect-error no such code
export const never = (error: InoqError) => error.code === 'incompleet';
`;

test('records are typed by the attributes that are asked for', () => {
  const project = scratch();
  for (const part of ['package.json', 'dist/types'])
    cpSync(join(ROOT, part), join(project, 'node_modules/inoq', part), { recursive: true });
  mkdirSync(join(project, 'node_modules/@types'));
  symlinkSync(join(ROOT, 'node_modules/@types/node'), join(project, 'node_modules/@types/node'));
  const program = ts.createProgram([write('usage.mts', USAGE, project)], {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
    lib: ['lib.es2022.d.ts'],
    typeRoots: [join(project, 'node_modules/@types')],
  });
  const ours = program.getSourceFiles().filter(({ fileName }) => fileName.startsWith(project));
  expect(ours.length).toBeGreaterThan(5);
  const problems = ours
    .flatMap((file) => program.getSemanticDiagnostics(file))
    .map(({ file, start = 0, messageText }) => {
      const line = file?.text.split('\n')[file.getLineAndCharacterOfPosition(start).line];
      return `${file?.fileName}: ${line}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
    });
  expect(problems).toEqual([]);
});
