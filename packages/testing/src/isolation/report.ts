export interface Operation {
  readonly query: string;
  readonly variables: Readonly<Record<string, unknown>>;
}

/** Who was calling. A member has every webservice of their client and no right, as staff have outside any. */
export type Persona = 'owner' | 'anonymous' | 'member' | 'former member' | 'member of two' | 'key' | 'staff';

/** A way for a caller to reach a row or a value that is not theirs. */
export interface Leak extends Operation {
  /** What they did to it. `read` includes learning that it exists, or how many do. */
  readonly kind: 'read' | 'changed' | 'referred';
  readonly webservice: string;
  /** `owner` stands for anyone signed in, and `persona` says who. */
  readonly caller: 'owner' | 'anonymous';
  readonly persona?: Persona;
  readonly detail: string;
}

/** Something that the check could not vouch for. */
export interface Gap {
  /** An entity, a webservice, `webservice(argument)` or `Type { field }`. */
  readonly subject: string;
  readonly reason: string;
  /** It is in one of Lys's own apps. Those come last. */
  readonly isBuiltIn?: boolean;
}

/** What `checkIsolation` found, and what it could not try. */
export class IsolationReport {
  readonly leaks: Leak[] = [];
  readonly notExercised: Gap[] = [];
  /** Webservices that worked on the caller's own rows, and were then tried on the other's. */
  readonly exercised: string[] = [];
  /** Webservices that refuse a client's owner altogether. */
  readonly closed: string[] = [];

  toString(): string {
    return [
      `${this.leaks.length} leaks. ${this.exercised.length} webservices were exercised, and ${this.closed.length} are closed to tenants.`,
      ...this.leaks.map(
        ({ kind, webservice, persona, detail, query, variables }) =>
          `${kind}, through ${webservice} as ${persona}: ${detail}\n  ${query}\n  ${JSON.stringify(variables)}`,
      ),
      ...this.notExercised.map(
        ({ subject, reason, isBuiltIn }) =>
          `Not exercised${isBuiltIn ? ', in a built-in app' : ''}: ${subject}. ${reason}`,
      ),
    ].join('\n');
  }

  /** @internal */
  found(
    persona: Persona,
    sent: Operation & { webservice: string },
    kind: Leak['kind'],
    detail: string,
  ): void {
    const { webservice, query, variables } = sent;
    const caller = persona === 'anonymous' ? persona : 'owner';
    if (
      !this.leaks.some(
        (leak) => leak.kind === kind && leak.webservice === webservice && leak.detail === detail,
      )
    )
      this.leaks.push({ kind, webservice, caller, persona, detail, query, variables });
  }

  /** @internal */
  putFirst(isHosts: (name: string) => boolean): void {
    const gaps = this.notExercised.splice(0).map((gap) => {
      const [, name = ''] = /^(?:counts in )?(\w+)/.exec(gap.subject) ?? [];
      return { ...gap, isBuiltIn: name !== 'answers' && !isHosts(name) };
    });
    this.notExercised.push(...gaps.sort((a, b) => Number(a.isBuiltIn) - Number(b.isBuiltIn)));
  }

  /** @internal */
  gap(subject: string, reason: string): void {
    if (!this.notExercised.some((gap) => gap.subject === subject))
      this.notExercised.push({ subject, reason });
  }
}
