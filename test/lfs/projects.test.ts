import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { projectId } from '../../runtime/host/projects.js';
import { scratch } from '../support/index.js';

afterAll(() => vi.unstubAllEnvs());

function idIn(contents: string | Buffer, name = 'climate') {
  const file = join(scratch(), 'projid');
  writeFileSync(file, contents);
  vi.stubEnv('LIBLUSTREAPI_PROJID_FILE', file);
  return projectId(name);
}

test.each([
  ['climate:42'],
  ['# projects\n\n#climate:7\nclimate2:8\nclimate:42\nclimate:9\n'],
  ['climate:42:Ocean models:alice,bob::\n'],
  ['\ufeffclimate:42\r\nother:1\r\n'],
  ['  climate : 042\t# since May\n'],
  [Buffer.from('\ufeffclimate:42\r\n', 'utf16le')],
])('%j gives the ID', (contents) => {
  expect(idIn(contents)).toBe(42);
});

test.each(['climate:4x2', 'climate:', 'climate:-1', 'climate:4294967295'])('%s is an error', (line) => {
  expect(() => idIn(`other:1\n${line}\n`)).toThrow(/line 2 of .*projid should be climate:ID/);
});

test('a missing name or file is no project, but a file that cannot be read is an error', () => {
  expect(idIn('other:1\n')).toBeUndefined();
  vi.stubEnv('LIBLUSTREAPI_PROJID_FILE', join(scratch(), 'none'));
  expect(projectId('climate')).toBeUndefined();
  vi.stubEnv('LIBLUSTREAPI_PROJID_FILE', scratch());
  expect(() => projectId('climate')).toThrow('cannot read');
});
