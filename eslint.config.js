import js from '@eslint/js';
import nx from '@nx/eslint-plugin';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

// Each may import those before it, and no other.
const PACKAGES = ['core', 'base', 'user-auth', 'user-role', 'organization', 'licensing', 'mollie'];
const CORE_FOLDERS = [
  'errors',
  'config',
  'runtime',
  'access',
  'data',
  'app',
  'jobs',
  'services',
  'http',
  'graphql',
  'live',
];

const TESTS = ['**/*.spec.ts', '**/test/**', 'tools/test-support/**', 'tools/{installs,promises}/**'];

const boundaries = (allow) => [
  'error',
  {
    allow,
    depConstraints: [
      ...PACKAGES.map((name, index) => ({
        sourceTag: `lys:${name}`,
        onlyDependOnLibsWithTags: PACKAGES.slice(0, index).map((below) => `lys:${below}`),
      })),
      ...['lys:file-management', 'lys:ai'].map((sourceTag) => ({
        sourceTag,
        onlyDependOnLibsWithTags: ['lys:core', 'lys:base'],
      })),
      ...['team', 'api-key', 'webhook', 'audit', 'offboarding', 'sso'].map((name) => ({
        sourceTag: `lys:${name}`,
        onlyDependOnLibsWithTags: PACKAGES.slice(0, PACKAGES.indexOf('licensing')).map(
          (below) => `lys:${below}`,
        ),
      })),
      { sourceTag: 'lys:mfa', onlyDependOnLibsWithTags: ['lys:core', 'lys:base', 'lys:user-auth'] },
      { sourceTag: 'lys:pdf', onlyDependOnLibsWithTags: ['lys:core'] },
      {
        sourceTag: 'lys:invoicing',
        onlyDependOnLibsWithTags: [...PACKAGES.slice(0, PACKAGES.indexOf('mollie')), 'pdf'].map(
          (name) => `lys:${name}`,
        ),
      },
      {
        sourceTag: 'lys:legal',
        onlyDependOnLibsWithTags: [
          ...PACKAGES.slice(0, PACKAGES.indexOf('licensing')),
          'file-management',
          'pdf',
        ].map((name) => `lys:${name}`),
      },
      { sourceTag: 'host', onlyDependOnLibsWithTags: ['lys:*'] },
      { sourceTag: 'lys:testing', onlyDependOnLibsWithTags: ['lys:core'] },
      { sourceTag: 'lys:nx', onlyDependOnLibsWithTags: [] },
      { sourceTag: 'lys:cli', onlyDependOnLibsWithTags: ['lys:core', 'lys:nx'] },
      { sourceTag: 'test-support', onlyDependOnLibsWithTags: ['lys:core', 'lys:testing'] },
    ],
  },
];

export default defineConfig(
  { ignores: ['**/dist', '**/assets/vendor', '.nx', 'data', 'tmp', 'tarballs'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { files: ['**/*.{js,mjs,cjs}'], ignores: ['**/assets/**'], languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts'],
    plugins: { '@nx': nx },
    rules: {
      '@nx/enforce-module-boundaries': boundaries([]),
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      eqeqeq: 'error',
    },
  },
  {
    files: ['{packages,apps}/*/src/**/*.ts'],
    ignores: TESTS,
    extends: [typescript.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: TESTS,
    rules: {
      '@nx/enforce-module-boundaries': boundaries([
        '@lys/test-support',
        '@lys/testing',
        '@lys/core/**',
        '@lys/core',
        '^../../[./a-z-]+/test/',
        '^../../(scripts|servers)/',
      ]),
    },
  },
  // These try the tools on the built-in apps, and invoicing with the apps that it meets.
  {
    files: [
      'packages/{cli,testing,invoicing}/test/**',
      'apps/catalog/test/awkward-input.spec.ts',
      'tools/promises/**',
    ],
    rules: { '@nx/enforce-module-boundaries': 'off' },
  },
  {
    files: ['{packages,apps}/*/src/**'],
    ignores: ['packages/{core,cli,testing}/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        { name: '@lys/core/internal', message: "What an app needs, a host's app needs too. Export it." },
      ],
    },
  },
  CORE_FOLDERS.slice(0, -1).map((folder, index) => ({
    files: [`packages/core/src/${folder}/**`],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: `^(\\.\\./)+(${CORE_FOLDERS.slice(index + 1).join('|')})/`,
              message: `Imports in core point one way: ${CORE_FOLDERS.join(' ← ')}.`,
            },
          ],
        },
      ],
    },
  })),
);
