// The builders and encoders alone, for programs that run outside vitest.
export { makeExt } from './ext.js';
export * from './image.js';
export type * from './layouts.js';
export * from './lustre.js';
export * from './lustre-formats.js';
export * from './scratch.js';
export * from './shapes.js';
export * from './targets.js';
export * from './tools.js';
export * from './tree.js';
