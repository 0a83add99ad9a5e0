/** Stops the boot, and lists everything that has to be fixed. */
export class BootError extends Error {
  readonly #problems: readonly string[];

  constructor(problems: readonly string[]) {
    super(['Lys cannot start:', ...problems.map((problem) => `  - ${problem}`)].join('\n'));
    this.#problems = problems;
    // The message says where to look. The frames would only show Nest's injector.
    this.stack = this.message;
  }

  override get name(): string {
    return 'BootError';
  }

  get problems(): readonly string[] {
    return this.#problems;
  }
}

export function refuseBootOn(problems: readonly string[]): void {
  if (problems.length > 0) throw new BootError([...new Set(problems)]);
}
