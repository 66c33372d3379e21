import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** Which rooms each room may import. See docs/architecture.md. */
const MAY_IMPORT = {
  runtime: [],
  analysis: [],
  rewrite: ['analysis'],
  project: ['rewrite', 'analysis'],
  profiler: ['project', 'rewrite', 'analysis'],
  cli: ['profiler', 'project', 'rewrite', 'analysis'],
  'language-server': ['profiler', 'project', 'rewrite', 'analysis'],
  extension: ['profiler', 'project'],
  webview: [],
};

/** What crosses a boundary all the same: types, and the wording that the view shares with the terminal. */
const SHARED_FILES = {
  extension: ['language-server/messages', 'language-server/compare-messages', 'webview/messages'],
  webview: ['profiler/profile', 'profiler/options', 'profiler/reading/.*'],
};

const NO_IO = { regex: '^(node:|vscode)', message: 'This room does no I/O and knows no editor.' };

const boundaries = Object.entries(MAY_IMPORT).map(([room, allowed]) => {
  const closed = Object.keys(MAY_IMPORT).filter((other) => other !== room && !allowed.includes(other));
  const exceptions = (SHARED_FILES[room] ?? []).map((file) => `(?!${file}$)`).join('');
  const oneWay = { regex: `^(\\.\\./)+${exceptions}(${closed.join('|')})/`, message: 'Imports run one way.' };
  const patterns = ['analysis', 'rewrite', 'webview'].includes(room) ? [oneWay, NO_IO] : [oneWay];
  return { files: [`${room}/**/*.{ts,mts}`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
});

export default defineConfig(
  { ignores: ['**/dist/', 'out/', '.vscode-test/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**'], languageOptions: { globals: globals.browser } },
  { files: ['test/**/*.{ts,mts,cts}'], extends: [tseslint.configs.recommended] },
  {
    files: ['**/*.{ts,mts}'],
    ignores: ['test/**'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      eqeqeq: 'error',
    },
  },
  ...boundaries,
  {
    files: ['profiler/reading/*.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        { patterns: [NO_IO, { regex: '^\\.\\./(?!profile$)', message: 'The view bundles this folder.' }] },
      ],
    },
  },
);
