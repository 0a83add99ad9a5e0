/**
 * Counts a run of Jest. A file that ran a second time, under Apollo and on SQLite alone, counts by its
 * fuller run, and its failures count from both.
 */
export function totalsOf(files, testsOf) {
  const fullest = new Map();
  let failed = 0;
  for (const file of files) {
    const tests = testsOf(file);
    const having = (status) => tests.filter((test) => test.status === status);
    const run = { passed: having('passed').length, skipped: [...having('pending'), ...having('todo')] };
    // A file that could not run, or whose clean-up failed, has no test to blame.
    failed += having('failed').length || (file.testExecError || file.status === 'failed' ? 1 : 0);
    const path = file.testFilePath ?? file.name;
    if (!(fullest.get(path)?.skipped.length <= run.skipped.length)) fullest.set(path, run);
  }
  const runs = [...fullest.values()];
  return {
    passed: runs.reduce((sum, run) => sum + run.passed, 0),
    failed,
    skipped: runs.flatMap((run) => run.skipped),
  };
}
