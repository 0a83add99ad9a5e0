// Preloaded into every Node process of a test run. Most of them, and each test file's copy of the code, are gone
// before V8's optimizer pays for itself, so it is kept for the hottest code. Later versions of V8 lack this flag.
if (process.versions.v8.startsWith('11.'))
  process.getBuiltinModule('node:v8').setFlagsFromString('--interrupt-budget=1000000');
