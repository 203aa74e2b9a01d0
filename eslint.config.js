import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const PURE = ['maths', 'protocol', 'observations', 'tracking'];
const STAGES = [
  'maths',
  'protocol',
  'time',
  'input',
  'site',
  'observations',
  'tracking',
  'links',
  'drivers',
  'conform',
  'loop',
  'tables',
  'recording',
  'metrics',
  'calibration',
  'mock',
  'experiment',
  'outputs',
  'influx',
  'export',
  'report',
  'app',
  'dashboard',
  'cli',
];

function forbid(stage, later, pure) {
  const patterns = [
    {
      regex: `^(\\.\\./)+(${[...later, 'index.js'].join('|')})(/|$)`,
      message: 'Imports run one way.',
    },
  ];
  if (pure)
    patterns.push({
      regex: '^[^.]|/(time|input)/|/site/load',
      message: 'This stage is pure: no I/O, clock or packages.',
    });
  return {
    files: [`src/${stage}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default defineConfig(
  { ignores: ['dist', 'build', 'runs'] },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.node } } },
  { files: ['test/**', 'examples/**/*.test.js'], languageOptions: { globals: globals.mocha } },
  {
    files: ['src/**/*.ts', 'bench/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
    },
  },
  // Imports run one way: each folder may use only those before it in this list.
  ...STAGES.map((stage, i) => forbid(stage, STAGES.slice(i + 1), PURE.includes(stage))),
);
