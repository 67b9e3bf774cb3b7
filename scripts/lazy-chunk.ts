import type { Plugin } from 'esbuild';

/** A dependency that is kept out of the main bundle, in a file of dist/ that is loaded on first use. */
export interface LazyChunk {
  readonly file: string;
  /** For the build of the main bundle. */
  readonly plugin: Plugin;
  /** After that build: the source of the chunk. */
  readonly entry: () => string;
}
