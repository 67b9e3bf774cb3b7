import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

const NEVER_IMPORTED = ['bin', 'scripts', 'test'];

/** Imports flow one way: grammar <- compiler <- runtime <- commands. */
const layer = (folder, forbidden, ...patterns) => ({
  files: [`${folder}/**/*.ts`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          { regex: outside(forbidden), message: `${folder}/ may not use ${forbidden.join('/, ')}/.` },
          ...patterns,
        ],
      },
    ],
    'no-restricted-syntax': [
      'error',
      {
        selector: `ImportExpression[source.value=/${outside(forbidden)}/]`,
        message: `${folder}/ may not use ${forbidden.join('/, ')}/.`,
      },
    ],
  },
});

const outside = (folders) => `^(\\.\\.\\x2f)+(${[...folders, ...NEVER_IMPORTED].join('|')})\\x2f`;

const NO_IO = { regex: '^node:(?!buffer$|util$)', message: 'The grammar and the compiler do no I/O.' };

export default defineConfig(
  { ignores: ['build', 'dist', 'prebuilds', '.cache'] },
  js.configs.recommended,
  {
    files: ['**/*.ts'],
    ignores: ['test/**', '*.config.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  { files: ['test/**/*.ts', '*.config.ts'], extends: [tseslint.configs.strict] },
  {
    files: ['**/*.cjs'],
    languageOptions: {
      globals: { __dirname: 'readonly', __filename: 'readonly', console: 'readonly', process: 'readonly' },
    },
  },
  layer('grammar', ['compiler', 'runtime', 'commands'], NO_IO),
  layer('compiler', ['runtime', 'commands'], NO_IO),
  layer('runtime', ['commands']),
  layer('commands', ['grammar']),
);
