// Writes the native side's copies of the tables in grammar/. With --check, fails if one is stale.
import { readFileSync, writeFileSync } from 'node:fs';
import { VOCABULARY_FINGERPRINT } from '../compiler/encode.js';
import { UNPRINTABLE } from '../grammar/messages/characters.js';
import { ATTRS, FIELDS, FLAGS, GLOB_SHAPES, OPS, REGEX_SYNTAXES, type Attr } from '../grammar/vocabulary.js';

const constant = (name: string): string =>
  `k${name.replace(/(?:^|-)(.)/g, (_, letter: string) => letter.toUpperCase())}`;

const lines = (items: readonly string[]): string => items.map((item) => `  ${item}\n`).join('');

const enumeration = (type: string, names: readonly string[]): string =>
  `enum class ${type} : uint8_t {\n${lines(names.map((name) => `${constant(name)},`))}};`;

const bits = (space: string, names: readonly string[]): string =>
  `namespace ${space} {\n${names
    .map((name, bit) => `inline constexpr uint32_t ${constant(name)} = 1U << ${String(bit)};\n`)
    .join('')}}  // namespace ${space}`;

const mask = (reads: readonly Attr[]): string =>
  reads.map((name) => `attr::${constant(name)}`).join(' | ') || '0';

const table = (
  type: string,
  name: string,
  rows: readonly (readonly [string, string, readonly Attr[]])[],
): string =>
  `inline constexpr std::array<${type}, ${String(rows.length)}> ${name}{{\n${lines(
    rows.map(([key, kind, reads]) => `{${kind}, ${mask(reads)}},  // ${key}`),
  )}}};`;

const header = (
  source: string,
  body: string,
): string => `// Generated from ${source} by \`npm run generate\`. Do not edit.
// clang-format off
#pragma once

#include <array>
#include <cstdint>

namespace inoq {

${body}

}  // namespace inoq
`;

const vocabulary = `inline constexpr uint32_t kVocabularyFingerprint = 0x${VOCABULARY_FINGERPRINT.toString(16)};

${[
  bits('attr', Object.keys(ATTRS)),
  bits('flag', Object.keys(FLAGS)),
  enumeration('Field', Object.keys(FIELDS)),
  enumeration('Op', Object.keys(OPS)),
  enumeration('GlobShape', GLOB_SHAPES),
  enumeration('RegexSyntax', REGEX_SYNTAXES),
  `inline constexpr int kGlobShapeCount = ${String(GLOB_SHAPES.length)};
inline constexpr int kRegexSyntaxCount = ${String(REGEX_SYNTAXES.length)};`,
  enumeration('FieldKind', [...new Set(Object.values(FIELDS).map(({ kind }) => kind))]),
  enumeration('OpRole', [...new Set(Object.values(OPS).map(({ role }) => role))]),
  'struct FieldSpec { FieldKind kind; uint32_t reads; };\nstruct OpSpec { OpRole role; uint32_t reads; };',
  table(
    'FieldSpec',
    'kFieldSpecs',
    Object.entries(FIELDS).map(([name, { kind, reads }]) => [name, `FieldKind::${constant(kind)}`, reads]),
  ),
  table(
    'OpSpec',
    'kOpSpecs',
    Object.entries(OPS).map(([name, { role, reads }]) => [name, `OpRole::${constant(role)}`, reads]),
  ),
].join('\n\n')}`;

const unprintable = `struct CodePoints { uint32_t first; uint32_t last; };

inline constexpr std::array<CodePoints, ${UNPRINTABLE.length}> kUnprintable{{
${lines(UNPRINTABLE.map(([first, last]) => `{0x${first.toString(16)}, 0x${last.toString(16)}},`))}}};`;

const headers = {
  'native/base/vocabulary.h': header('grammar/vocabulary.ts', vocabulary),
  'native/output/unprintable.h': header('grammar/messages/characters.ts', unprintable),
};

for (const [path, text] of Object.entries(headers)) {
  const file = new URL(`../${path}`, import.meta.url);
  if (!process.argv.includes('--check')) {
    writeFileSync(file, text);
  } else if (readFileSync(file, 'utf8') !== text) {
    console.error(`${path} is stale: run \`npm run generate\``);
    process.exitCode = 1;
  }
}
