import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

const TESTS = ['test/**', '*/test/**'];

const forbid = (message, ...group) => ({ group, message });
const imports = (files, patterns, ignores = []) => ({
  files,
  ignores,
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

const byPath = {
  regex: String.raw`^(\.\./)+(protocol|shared|agent|controller)/src/`,
  message: 'Import another package by its name.',
};
const nothingOfOurs = forbid('This package imports nothing of ours.', '@estafet/*');
const noController = forbid('The agent knows the controller only through the protocol.', '@estafet/controller');
const noAgent = forbid('Only controller/src/cli may import the agent.', '@estafet/agent');
const noEffects = {
  regex: String.raw`^node:|^(fs|net|pino|nanoid|ioredis|better-sqlite3)$|/logging$|^(\.\./)+(store|gateway|import)/`,
  allowTypeImports: true,
  message: 'The engine is pure: no I/O, timer, clock or randomness.',
};

export default defineConfig(
  { ignores: ['**/dist/', '**/generated/', '**/node_modules/'] },
  js.configs.recommended,
  {
    files: ['**/*.{ts,tsx}'],
    ignores: TESTS,
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      eqeqeq: 'error',
    },
  },
  {
    files: TESTS.map((folder) => `${folder}/*.ts`),
    extends: [ts.configs.recommended],
    rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] },
  },
  {
    files: ['**/*.{js,mjs,cjs}'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly', Buffer: 'readonly' } },
  },
  {
    files: ['*/src/**'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector:
            'CallExpression:matches([callee.name=/^mkdir/], [callee.property.name=/^mkdir/]) Property[key.name=recursive]',
          message: "Node's recursive mkdir can hang. Use makeFolder.",
        },
      ],
    },
  },
  imports(['protocol/src/**', 'shared/src/**'], [byPath, nothingOfOurs]),
  imports(['agent/src/**'], [byPath, noController]),
  imports(['controller/src/**', 'controller/web/**'], [byPath, noAgent], ['controller/src/cli/**']),
  imports(['controller/src/cli/**'], [byPath]),
  imports(['controller/src/engine/**'], [byPath, noAgent, noEffects]),
  {
    files: ['controller/src/engine/**'],
    rules: {
      'no-restricted-globals': [
        'error',
        ...[
          'setTimeout',
          'setInterval',
          'setImmediate',
          'process',
          'performance',
          'crypto',
          'fetch',
          'console',
          'Date',
        ],
      ],
      'no-restricted-properties': ['error', { object: 'Math', property: 'random' }],
    },
  },
);
