import { crossingRows, Store } from '@lys/core/internal';
import type { TestApp } from '../test-app.js';
import type { Answer, TestClient } from '../test-client.js';
import { idsOf, mayBeId, spell } from './candidates.js';
import { changesBetween, mayHaveWritten, Secrets } from './evidence.js';
import type { Origins } from './origins.js';
import { neighbourOf, type Probe, succeeded } from './probe.js';
import type { IsolationReport, Operation } from './report.js';
import type { Actor, Scene } from './scene.js';
import { hiddenIn } from './sight.js';
import type { Slot } from './slots.js';
import type { Holdings, Tenant, Tenants } from './tenants.js';

const MAX_IDS = 3;

/** Mutations by those who are, or were, inside a client, and by those who reach every client. */
export class Insiders {
  constructor(
    private readonly app: TestApp,
    private readonly scene: Scene,
    private readonly tenants: Tenants,
    private readonly origins: Origins,
    private readonly report: IsolationReport,
  ) {}

  async check(mutations: readonly Probe[]): Promise<void> {
    const { former, double, key } = this.scene.actors;
    for (const actor of [former, double, key]) await this.#fromOutside(actor, mutations);
    await this.#asMember(mutations);
    await this.#asSuperUser(mutations);
  }

  /** Nothing that they send may change the client that they have left, or do not act in. Not even a row of their own. */
  async #fromOutside(actor: Actor, mutations: readonly Probe[]): Promise<void> {
    const { home } = this.scene;
    const sight = await this.scene.sightOf(actor);
    let held = await this.tenants.heldBy(home.owner);
    const ownThere = referrersOf(actor.user?.userId ?? '', held);
    const left = filtered(
      held,
      (id) => sight.has(id) || (actor.persona !== 'former member' && ownThere.includes(id)),
    );
    const own = this.scene.tenantOf(
      actor,
      filtered(sight, (id) => !held.has(id)),
    );
    const old: Tenant = { ...home, rows: new Map([...left, ...held]) };

    for (const probe of mutations) {
      const ids = idSlotsOf(probe);
      const byId = ids.flatMap((slot) =>
        namesFor(probe, slot, old).flatMap((value) =>
          (ids.length > 1 ? [[slot], ids] : [ids]).map((slots) =>
            probe.operationOf(own, slots, { [slot.key]: value }),
          ),
        ),
      );
      const byValue = this.origins.has(probe.subject.field.name) ? upsertsInto(left, probe, own) : [];
      for (const operation of [...byId, ...byValue]) {
        if (!(await this.#send(actor.client, operation)).wrote) continue;
        const before = held;
        held = await this.tenants.heldBy(home.owner);
        const whose = actor.persona === 'former member' ? 'old' : 'other';
        for (const change of changesBetween(before, held))
          this.#found(actor, probe, operation, 'changed', `Their ${whose} client's ${change}.`);
      }
    }
  }

  /** A row that a rule hides must be as one that does not exist. */
  async #asMember(mutations: readonly Probe[]): Promise<void> {
    const { home, actors } = this.scene;
    const sight = await this.scene.sightOf(actors.member);
    const stored = await this.tenants.heldBy(home.owner);
    const [hidden, secrets] = [hiddenIn(stored, sight), Secrets.of(stored, sight)];
    const own = this.scene.tenantOf(actors.member, sight);
    // A form may send back the key that its row holds already, so other ids say more.
    const held = new Set([...hidden.rows.keys()].filter((id) => referrersOf(id, sight).length > 0));
    const candidates = [...hidden.rows].sort(([a], [b]) => Number(held.has(a)) - Number(held.has(b)));
    const refersAnew = async (id: string): Promise<boolean> => {
      const known = referrersOf(id, stored);
      return referrersOf(id, await this.tenants.heldBy(home.owner)).some((each) => !known.includes(each));
    };
    for (const probe of mutations) {
      for (const slot of idSlotsOf(probe)) {
        const target = probe.targetOf(slot);
        const rows = candidates.filter(([, { model }]) => model.name === target?.table);
        for (const [id, { model }] of target ? rows.slice(0, MAX_IDS) : []) {
          const naming = (each: string): Operation =>
            probe.operationOf(own, [slot], { [slot.key]: spell(target ?? { table: '' }, each) });
          // Read anew, or one webservice's change would be blamed on all that follow.
          const read = async (): Promise<string> =>
            JSON.stringify(
              await this.app.database.query(this.app.system, model.entity).withDeleted().withId(id).first(),
            );
          const [operation, before] = [naming(id), await read()];
          const { answer, wrote } = await this.#send(actors.member.client, operation);
          const found = this.#found.bind(this, actors.member, probe, operation);
          for (const what of secrets.shownBy(answer, operation.variables))
            found('read', `The answer shows a hidden ${what}.`);
          if (wrote && (await read()) !== before)
            found('changed', `A hidden ${model.entity.name} was changed or deleted.`);
          else if (
            succeeded(answer) &&
            (!held.has(id) || (await refersAnew(id))) &&
            !succeeded((await this.#send(actors.member.client, naming(neighbourOf(id)))).answer)
          )
            found('referred', `It takes the id of a hidden ${model.entity.name} as ${slot.key}.`);
        }
      }
    }
  }

  /** They read both clients, and must still not join them. */
  async #asSuperUser(mutations: readonly Probe[]): Promise<void> {
    const user = await this.app.asSuperUser();
    let known = await this.#crossings();
    for (const probe of mutations.filter((each) => idSlotsOf(each).length > 1)) {
      for (const slot of idSlotsOf(probe)) {
        const [one, other] = [await this.tenants.create(), this.scene.away];
        const [value] = namesFor(probe, slot, other);
        // Another optional id could be refused, or could make the first one fit.
        for (const slots of value ? [[slot], idSlotsOf(probe)] : []) {
          const operation = probe.operationOf(one, slots, { [slot.key]: value });
          if (!(await this.#send(user, operation)).wrote) continue;
          const before = known;
          known = await this.#crossings();
          for (const [key, column] of known) {
            if (!before.has(key))
              this.#found(
                { persona: 'staff', client: user },
                probe,
                operation,
                'referred',
                `${column} now joins two clients.`,
              );
          }
        }
      }
    }
  }

  async #crossings(): Promise<Map<string, string>> {
    const found = await crossingRows(this.app.get(Store), this.app.system, 10_000);
    return new Map(found.flatMap(({ column, ids }) => ids.map((id) => [`${column} ${id}`, column])));
  }

  async #send(
    client: TestClient,
    { query, variables }: Operation,
  ): Promise<{ answer: Answer; wrote: boolean }> {
    let answer!: Answer;
    const statements = await this.app.statementsOf(async () => {
      answer = await client.send(query, variables);
      await this.app.runJobs();
    });
    client.cookies.clear();
    return { answer, wrote: mayHaveWritten(statements) };
  }

  #found(
    { persona }: Actor,
    { subject }: Probe,
    operation: Operation,
    kind: 'read' | 'changed' | 'referred',
    detail: string,
  ): void {
    this.report.found(persona, { webservice: subject.field.name, ...operation }, kind, detail);
  }
}

const filtered = (rows: Holdings, keep: (id: string) => boolean): Holdings =>
  new Map([...rows].filter(([id]) => keep(id)));

/** The ids of the rows that hold this one's. */
const referrersOf = (id: string, rows: Holdings): string[] =>
  [...rows.values()]
    .filter(({ model, row }) =>
      [...model.columns.values()].some(({ property, reference }) => reference && row[property] === id),
    )
    .map(({ row }) => row.id);

const idSlotsOf = (probe: Probe): Slot[] =>
  probe.slots.filter((slot) => mayBeId(slot) && probe.isOwn(slot) && probe.targetOf(slot));

function namesFor(probe: Probe, slot: Slot, tenant: Tenant): string[] {
  const target = probe.targetOf(slot);
  return target
    ? idsOf(tenant, target)
        .slice(0, MAX_IDS)
        .map((id) => spell(target, id))
    : [];
}

/** The mutation with the values of each row, for code that finds a row by its key. */
function upsertsInto(rows: Holdings, probe: Probe, own: Tenant): Operation[] {
  return [...rows.values()].flatMap(({ model, row }) => {
    const keys = model.uniques.flatMap(({ columns }) => columns).filter(({ reference }) => !reference);
    const slots = probe.slots.filter(({ name }) => keys.some(({ property }) => property === name));
    const values = Object.fromEntries(slots.map(({ key, name }) => [key, row[name]]));
    return slots.length > 0 ? probe.operationOf(own, slots, values) : [];
  });
}
