const suites = {
  preset: './jest.preset.js',
  roots: ['packages', 'apps', 'tools'],
  testMatch: ['**/*.spec.ts'],
  modulePathIgnorePatterns: ['/dist/'],
};

// The same suites with Apollo executing every operation. Left out are those that start processes, which the
// setting does not reach, the one that compares both executors itself, and those about jobs, the database,
// file formats, awkward values, options, browsers' cookies, the tools and outside services' protocols.
const underApollo = {
  ...suites,
  displayName: 'apollo',
  setupFiles: ['./tools/scripts/apollo-pass.mjs'],
  testPathIgnorePatterns: [
    '/node_modules/',
    '/src/',
    'packages/(cli|testing)',
    'tools/(installs|promises)',
    'ai/test/providers',
    'helpdesk/test/(command|isolation)',
    'catalog/test/(assistant|awkward-input|command|global-pipe|import|kept-grants|limits|playground|process|query-plans|split)',
    'core/test/(batch-writes|boot-refusals|connections|contention|entity-habits|fast-path|fixtures|jobs|joined-reads|list-model|migrations|options|policy-model|read-batches|repository|rule-refusals|schema-changes|sealer|tokens|workers)',
    'core/test/(database-servers|fair-shares|health|migrations-under-traffic|type-cost|wakeups)',
    'ai/test/model-quirks|user-auth/test/under-load',
    'file-management/test/(formats|misreads|preview|random-files|round-trip|storage)',
    'core/test/protections|user-auth/test/(front-ends|options)|licensing/test/notifications',
    'packages/(pdf|legal|sso|invoicing)|mfa/test/passkeys|catalog/test/(loaded-libraries|security-page)',
    'mollie/test/(browser|client|double|provider-contract|reseller|methods)',
  ],
};

export default {
  ...(process.env.TEST_BOTH_EXECUTORS ? { projects: [suites, underApollo] } : suites),
  globalSetup: './tools/scripts/open-run.mjs',
  globalTeardown: './tools/scripts/close-run.mjs',
  testTimeout: 60_000,
  // On two cores, a third worker uses the time in which the others wait for servers and timers.
  maxWorkers: 3,
  testSequencer: './tools/scripts/slowest-first.mjs',
  workerIdleMemoryLimit: '1GB',
  reporters: ['default', './tools/scripts/summary-reporter.mjs'],
};
