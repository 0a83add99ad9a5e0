/** Stops the boot, and lists everything that has to be fixed. */
export class BootError extends Error {
  override readonly name = 'BootError';

  constructor(readonly problems: readonly string[]) {
    super(['Lys cannot start:', ...problems.map((problem) => `  - ${problem}`)].join('\n'));
  }
}

export function refuseBootOn(problems: readonly string[]): void {
  if (problems.length > 0) throw new BootError([...new Set(problems)]);
}
