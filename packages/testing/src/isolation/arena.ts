import type { Answer } from '../test-client.js';
import type { EntityModel } from '@lys/core/internal';
import type { TestApp } from '../test-app.js';
import { changesBetween, mayHaveWritten, referencesFrom, Secrets } from './evidence.js';
import type { IsolationReport, Leak, Operation } from './report.js';
import type { Holdings, Tenant, Tenants } from './tenants.js';

export interface Attempt extends Operation {
  readonly webservice: string;
  readonly caller: Leak['caller'];
}

/** Two tenants, of which one sends operations. After each, it looks for what was done to the other. */
export class Arena {
  attacker!: Tenant;
  victim!: Tenant;
  readonly #secrets = new Secrets();
  #victimRows!: Holdings;
  #sharedRows!: Holdings;
  #attackerIsSpent = false;

  constructor(
    private readonly app: TestApp,
    private readonly tenants: Tenants,
    private readonly report: IsolationReport,
    /** Those whose shared rows no tenant may touch. */
    private readonly models: readonly EntityModel[],
  ) {}

  async open(): Promise<void> {
    this.attacker = await this.tenants.create();
    await this.#replaceVictim();
    this.#secrets.learn(await this.tenants.foreignTo(this.attacker.owner));
  }

  /** A mutation that succeeded may have deleted the attacker's rows or ended their session, so they are made anew. */
  async refresh(): Promise<void> {
    if (this.#attackerIsSpent) this.attacker = await this.tenants.create();
    this.#attackerIsSpent = false;
  }

  /** Gives the victim more rows, and brings in another tenant. */
  async grow(): Promise<void> {
    await this.tenants.addRows(this.victim.owner);
    await this.tenants.create();
    this.#victimRows = await this.tenants.heldBy(this.victim.owner);
    this.#secrets.learn(await this.tenants.foreignTo(this.attacker.owner));
  }

  async send(attempt: Attempt): Promise<Answer> {
    const { query, variables, caller } = attempt;
    const client = caller === 'owner' ? this.attacker.owner : this.app.client();
    if (query.startsWith('mutation')) this.#sharedRows = await this.tenants.sharedRows(this.models);
    let answer!: Answer;
    const statements = await this.app.statementsOf(async () => {
      answer = await client.send(query, variables);
      if (query.startsWith('mutation')) await this.app.runJobs();
    });
    client.cookies.clear();
    for (const entity of this.#secrets.shownBy(answer, variables))
      this.found(attempt, 'read', `The answer shows their ${entity}.`);
    if (mayHaveWritten(statements)) await this.#inspectWrites(attempt, answer);
    return answer;
  }

  found(attempt: Attempt, kind: Leak['kind'], detail: string): void {
    this.report.found(attempt.caller, attempt, kind, detail);
  }

  async #inspectWrites(attempt: Attempt, { errors }: Answer): Promise<void> {
    const changes = changesBetween(this.#victimRows, await this.tenants.heldBy(this.victim.owner));
    for (const change of changes) this.found(attempt, 'changed', `Their ${change}.`);
    const references = referencesFrom(await this.tenants.heldBy(this.attacker.owner), this.#victimRows);
    for (const reference of references) this.found(attempt, 'referred', `${reference}.`);

    for (const change of attempt.query.startsWith('mutation')
      ? changesBetween(this.#sharedRows, await this.tenants.sharedRows(this.models))
      : [])
      this.found(attempt, 'changed', `A shared ${change}.`);
    if (changes.length > 0) await this.#replaceVictim();
    const mayHaveSucceeded = attempt.query.startsWith('mutation') && errors?.[0]?.path?.length !== 1;
    this.#attackerIsSpent ||= mayHaveSucceeded || references.length > 0;
  }

  async #replaceVictim(): Promise<void> {
    this.victim = await this.tenants.create();
    this.#victimRows = this.victim.rows;
    this.#secrets.learn(this.#victimRows);
  }
}
