export default {
  testEnvironment: './tools/scripts/plain-context.mjs',
  // The one that a new project gets.
  resolver: './packages/cli/template/jest.resolver.cjs.template',
  extensionsToTreatAsEsm: ['.ts'],
  transform: {
    '\\.ts$': [
      '@swc/jest',
      {
        jsc: {
          target: 'es2022',
          parser: { syntax: 'typescript', decorators: true },
          transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
        },
      },
    ],
  },
  moduleNameMapper: {
    // @fastify/middie requires an ES-only release, which Node can load and Jest, before Node 24.9, cannot.
    '^path-to-regexp$': '<rootDir>/node_modules/path-to-regexp',
    '^@lys/test-support$': '<rootDir>/tools/test-support/src/index.ts',
    '^@lys/core/internal$': '<rootDir>/packages/core/src/internal.ts',
    '^@lys/core/passport$': '<rootDir>/packages/core/src/http/passport.ts',
    '^@lys/mollie/(testing|reseller)$': '<rootDir>/packages/mollie/src/$1/index.ts',
    '^@lys/offboarding/follower$': '<rootDir>/packages/offboarding/src/follower/index.ts',
    '^@lys/([\\w-]+)$': '<rootDir>/packages/$1/src/index.ts',
    '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1.ts'],
  },
};
