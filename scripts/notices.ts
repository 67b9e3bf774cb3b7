// The licences of the packages whose code is in the bundles.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Metafile } from 'esbuild';

interface Manifest {
  readonly name: string;
  readonly version: string;
  readonly license: string;
}

export function notice(folder: string): string {
  const { name, version, license } = JSON.parse(
    readFileSync(join(folder, 'package.json'), 'utf8'),
  ) as Manifest;
  const texts = readdirSync(folder)
    .filter((file) => /^(licen[cs]e|notice)/i.test(file))
    .map((file) => readFileSync(join(folder, file), 'utf8').trim());
  return [`===== ${name} ${version} (${license}) =====`, ...texts].join('\n\n');
}

export function notices(root: string, bundles: readonly Metafile[]): string {
  const folders = bundles
    .flatMap(({ outputs }) => Object.values(outputs))
    // What a plugin makes up has a namespace.
    .flatMap(({ inputs }) => Object.keys(inputs).filter((path) => !/^[\w-]+:/.test(path)))
    .flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
  return `${[...new Set(folders)]
    .sort()
    .map((folder) => notice(join(root, folder)))
    .join('\n\n')}\n`;
}

/** parquet-wasm ships only its own licence, but its module holds other code too, whose names it records. */
export function noticeOfParquetModule(module: Buffer): string {
  const paths = module.toString('latin1').matchAll(/registry\/src\/[^/]+\/([\w-]+)-(\d+\.\d+\.\d+)/g);
  const crates = [
    ...new Set(Array.from(paths, ([, name = '', version = '']) => `${name} ${version}`)),
  ].sort();
  return `
===== The Rust crates in parquet.wasm =====

${crates.join('\n')}

The arrow and parquet crates are part of Apache Arrow, which is developed at The Apache Software Foundation. They
and most of the others are under the Apache License 2.0 or the MIT licence, whose texts are above. The rest:

  brotli, brotli-decompressor  BSD-3-Clause and MIT  Copyright Dropbox, Inc.
  snap                         BSD-3-Clause          Copyright The Snappy-Rust Authors
  Zstandard, in zstd-sys       BSD-3-Clause          Copyright Meta Platforms, Inc. and affiliates
  zlib-rs                      Zlib                  Copyright Trifecta Tech Foundation
  the icu crates               Unicode-3.0           Copyright Unicode, Inc.

The texts of these licences are at https://spdx.org/licenses/.
`;
}
