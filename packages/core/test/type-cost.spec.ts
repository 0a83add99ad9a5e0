import { join } from 'node:path';
import { ROOT } from '@lys/test-support';
import ts from 'typescript';

// Every build of a host pays for this. A careless recursion in `Where` makes it over a million, which takes ten seconds.
it('checks a query that is passed to a generic function in few instantiations', () => {
  const file = join(ROOT, 'packages/core/test/types/passed-query.ts');
  const options = { strict: true, skipLibCheck: true, module: ts.ModuleKind.NodeNext, types: [] };
  const program = ts.createProgram([file], options);
  expect(program.getSemanticDiagnostics(program.getSourceFile(file))).toEqual([]);
  expect(program.getInstantiationCount()).toBeLessThan(400_000);
});
