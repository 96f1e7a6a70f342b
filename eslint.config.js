import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const forbidImports = (files, ...patterns) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});
const byPackageName = { regex: '^gopi(/|$)', message: 'Inside the package, import by relative path.' };
const moduleRules = (toModules) => [
  byPackageName,
  { regex: '^(\\.\\./)+cmd/', message: 'A module does not import a program.' },
  {
    regex: `^${toModules}(?!\\.\\./|common/|src/|native/)[^/]+/(?!index\\.js$)`,
    message: 'Reach another module through its index.ts.',
  },
  { regex: `^${toModules}(inspector|recorder)/`, message: 'No module depends on those that observe.' },
  {
    regex: '^(\\.\\./)+(src|native)/(?!(index|internal|testing|sync/index)\\.js$)',
    message: 'Reach the core through its index.ts or internal.ts.',
  },
];

export default defineConfig(
  { ignores: ['build', 'dist', 'prebuilds'] },
  js.configs.recommended,
  {
    files: ['{src,modules,native,cmd}/**/*.ts'],
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: {
      parserOptions: {
        project: ['./tsconfig.json', './modules/inspector/page/tsconfig.json'],
        tsconfigRootDir: import.meta.dirname,
      },
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      // It takes seconds, and there are no enums.
      '@typescript-eslint/no-unsafe-enum-assignment': 'off',
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true, allowBoolean: true }],
    },
  },
  {
    // The examples show how much is inferred.
    files: ['cmd/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': 'off' },
  },
  { files: ['test/**/*.ts'], extends: [tseslint.configs.recommended] },
  {
    files: ['**/*.{js,cjs}'],
    languageOptions: { globals: globals.node },
  },

  // Imports point one way: cmd, then modules, then src, then native.
  forbidImports(['native/**'], byPackageName, { regex: '^\\.\\./', message: 'native/ depends on nothing else.' }),
  forbidImports(['src/**'], byPackageName, {
    regex: '^(\\.\\./)+(modules|cmd)/',
    message: 'The core knows no hardware.',
  }),
  forbidImports(['modules/**'], ...moduleRules('(\\.\\./)+')),
  // From a folder inside a module, one step up is still that module.
  forbidImports(['modules/*/*/**'], ...moduleRules('(\\.\\./){2,}')),
  // Remote hardware is a back end of five modules, and serves theirs.
  forbidImports(
    ['modules/remote/**'],
    byPackageName,
    { regex: '^(\\.\\./)+cmd/', message: 'A module does not import a program.' },
    {
      regex: '^(\\.\\./)+(src|native)/(?!(index|internal)\\.js$)',
      message: 'Reach the core through its index.ts or internal.ts.',
    },
  ),
  forbidImports(['modules/devices/**'], byPackageName, {
    regex: '^\\.\\./(?!(\\.\\./src/(index|testing)|(?!common/)\\w+/index)\\.js$)',
    message: 'Devices are written on the public API alone.',
  }),
  forbidImports(['cmd/**'], {
    regex: '^(\\.\\./)+(src|modules|native)/|^gopi/internal',
    message: 'A program imports only what a user can: gopi and its subpaths.',
  }),
);
