// Ends a CI run. A skipped test counts as a failure, and so does a failed step that no test accounts for.
import { existsSync, readFileSync } from 'node:fs';
import { totalsOf } from '../tools/scripts/totals.mjs';

const RESULTS = '.ci/results.json';
const files = existsSync(RESULTS) ? JSON.parse(readFileSync(RESULTS, 'utf8')).testResults : [];
const { passed, failed: failedTests, skipped } = totalsOf(files, (file) => file.assertionResults);
const failedSteps = process.argv.slice(2);

for (const step of failedSteps) console.log(`Failed: ${step}`);
if (skipped.length > 0)
  console.log(`Failed: ${skipped.length} tests were skipped, and CI must run them all.`);
const otherSteps = failedSteps.filter((step) => !(step.includes('npm test') && failedTests > 0));
const failed = failedTests + skipped.length + otherSteps.length;
console.log(`${passed} passed, ${failed} failed`);
process.exit(failed === 0 && passed > 0 ? 0 : 1);
