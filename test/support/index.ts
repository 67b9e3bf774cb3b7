// What tests import. Importing it also arranges the clean-up at the end of the test file.
import { afterAll } from 'vitest';
import { cleanUp } from './scratch.js';

export { makeExt } from './ext.js';
export * from './image.js';
export type * from './layouts.js';
export * from './lustre.js';
export * from './lustre-formats.js';
export * from './output.js';
export * from './real-images.js';
export * from './requires.js';
export * from './scratch.js';
export * from './shapes.js';
export * from './targets.js';
export * from './tools.js';
export * from './tree.js';

afterAll(cleanUp, 60_000);
