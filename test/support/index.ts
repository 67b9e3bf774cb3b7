// What tests import. Importing it also arranges the clean-up at the end of the test file.
import { afterAll } from 'vitest';
import { cleanUp } from './scratch.js';

export * from './fixtures.js';
export * from './output.js';
export * from './real-images.js';
export * from './requires.js';

afterAll(cleanUp, 60_000);
