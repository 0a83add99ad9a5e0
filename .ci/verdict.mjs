// Ends a CI run. A skipped test counts as a failure, and so does a failed step that no test accounts for.
import { existsSync, readFileSync } from 'node:fs';

const results = existsSync('.ci/results.json') ? JSON.parse(readFileSync('.ci/results.json', 'utf8')) : {};
const {
  numPassedTests = 0,
  numFailedTests = 0,
  numRuntimeErrorTestSuites = 0,
  numPendingTests = 0,
} = results;
const failedTests = numFailedTests + numRuntimeErrorTestSuites;
const failedSteps = process.argv.slice(2);

for (const step of failedSteps) console.log(`Failed: ${step}`);
if (numPendingTests > 0)
  console.log(`Failed: ${numPendingTests} tests were skipped, and CI must run them all.`);
const otherSteps = failedSteps.filter((step) => !(step.startsWith('npm test') && failedTests > 0));
const failed = failedTests + numPendingTests + otherSteps.length;
console.log(`${numPassedTests} passed, ${failed} failed`);
process.exit(failed === 0 && numPassedTests > 0 ? 0 : 1);
