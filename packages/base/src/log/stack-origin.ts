/** The first place in a stack that is in the application's own code, or else the first at all. */
export function originOf(stack: string): { fileName: string; line: number } {
  const frames = [
    ...stack.matchAll(/^ +at (?:[^\n(]* \(|async )?(?:file:\/\/)?([^\n]+?):(\d{1,9}):\d+\)?$/gm),
  ].map(([, fileName = '', line]) => ({ fileName, line: Number(line) }));
  return (
    frames.find(({ fileName }) => !/^node:|node_modules/.test(fileName)) ??
    frames[0] ?? { fileName: '', line: 0 }
  );
}
