import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const PURE = ['maths', 'protocol', 'observations', 'tracking'];
/** The folders of src/. Each may import only from those before it. */
export const STAGES = [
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

const ONE_WAY = 'Imports run one way.';
const PURITY = 'This stage is pure: no I/O, clock, chance or packages.';
const BLIND = 'A tracker sees only the layout and what devices report.';

function rulesOf(stage) {
  const later = [...STAGES.slice(STAGES.indexOf(stage) + 1), 'index.js'];
  const patterns = [{ regex: `^(\\.\\./)+(${later.join('|')})(/|$)`, message: ONE_WAY }];
  const rules = { 'no-restricted-imports': ['error', { patterns }] };
  if (stage === 'tracking')
    patterns.push({ regex: '/observation.js$', importNames: ['Truth', 'Moment'], message: BLIND });
  if (!PURE.includes(stage)) return rules;

  patterns.push(
    { regex: '^[^.]|/(time|input)/', message: PURITY },
    // The rest of site/ reads files, or describes the mock world.
    { regex: '/site/(?!layout.js$)', message: BLIND },
  );
  const impure =
    'process globalThis console fetch performance Date setTimeout setInterval setImmediate';
  return {
    ...rules,
    'no-restricted-globals': [
      'error',
      ...impure.split(' ').map((name) => ({ name, message: PURITY })),
    ],
    'no-restricted-properties': ['error', { object: 'Math', property: 'random', message: PURITY }],
    'no-restricted-syntax': ['error', { selector: 'ImportExpression', message: PURITY }],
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
  ...STAGES.map((stage) => ({ files: [`src/${stage}/**`], rules: rulesOf(stage) })),
);
