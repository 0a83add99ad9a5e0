import { setTimeout as sleep } from 'node:timers/promises';
import type { TestApp } from '../test-app.js';
import type { Answer } from '../test-client.js';
import { mayBeId } from './candidates.js';
import { pathsIn } from './document.js';
import { namesAnyOf, Secrets } from './evidence.js';
import { Listener } from './listener.js';
import type { Probe } from './probe.js';
import type { IsolationReport, Operation } from './report.js';
import type { Actor, Scene } from './scene.js';
import type { Holdings, Tenant } from './tenants.js';

interface Stream {
  readonly actor: Actor;
  readonly webservice: string;
  readonly operation: Operation;
  readonly events: Answer[];
}

const QUIET_MS = 150;
const MAX_WAITS = 20;

/** Everyone subscribes, a client's owner runs the host's mutations, and nobody may hear of what they may not see. */
export class Subscriptions {
  readonly #streams: Stream[] = [];

  constructor(
    private readonly app: TestApp,
    private readonly scene: Scene,
    private readonly report: IsolationReport,
  ) {}

  async check(subscriptions: readonly Probe[], mutations: readonly Probe[]): Promise<void> {
    const actors = Object.values(this.scene.actors);
    const before = await this.#survey(actors);
    const home = this.#homeWithHiddenRowsFirst(before.stored, before.sights.get(this.scene.actors.member));
    const listeners = actors.map((actor) => this.#listen(actor, subscriptions, home));
    try {
      await this.#settle();
      // What comes unasked, such as a first value or a heartbeat, says nothing of what others do.
      const restless = new Set(this.#streams.filter(({ events }) => events.length > 1));
      const early = new Map(this.#streams.map((stream) => [stream, stream.events.length]));
      for (const probe of mutations) {
        const { query, variables } = probe.operationOf(home, []);
        await home.owner.send(query, variables);
        home.owner.cookies.clear();
        await this.app.runJobs();
      }
      await this.#settle();
      const after = await this.#survey(actors);
      const stored = new Map([...before.stored, ...after.stored]);
      for (const actor of actors) {
        const sight = new Map([...(before.sights.get(actor) ?? []), ...(after.sights.get(actor) ?? [])]);
        const secrets = Secrets.of(stored, sight);
        for (const stream of this.#streams.filter((each) => each.actor === actor))
          this.#judge(
            stream,
            secrets,
            !restless.has(stream) &&
              stream.events.length > (early.get(stream) ?? 0) &&
              !namesAnyOf(stream.events, sight),
          );
      }
    } finally {
      await Promise.all(listeners.map((listener) => listener.close()));
    }
    for (const probe of subscriptions) this.#account(probe);
  }

  #listen(actor: Actor, subscriptions: readonly Probe[], home: Tenant): Listener {
    const listener = new Listener(actor.client);
    for (const probe of subscriptions.filter(
      ({ subject }) => (subject.caller === 'anonymous') === !actor.user,
    )) {
      const channels = [`client:${home.owner.clientId}`, `user:${home.owner.userId}`];
      const operations = [
        probe.operationOf(home, []),
        ...probe.slots.flatMap((slot) => {
          if (slot.name === 'channel')
            return channels.map((channel) => probe.operationOf(home, [slot], { [slot.key]: channel }));
          return mayBeId(slot) && slot.options.length > 0 ? probe.operationOf(home, [slot]) : [];
        }),
      ];
      for (const operation of operations)
        this.#streams.push({
          actor,
          webservice: probe.subject.field.name,
          operation,
          events: listener.open(operation),
        });
    }
    return listener;
  }

  #judge({ actor, webservice, operation, events }: Stream, secrets: Secrets, isUnexplained: boolean): void {
    const { stranger, anonymous, former, double, key } = this.scene.actors;
    const shown = events.flatMap((event) => secrets.shownBy(event, operation.variables));
    const details = shown.map((what) => `An event shows a hidden ${what}.`);
    if (isUnexplained && shown.length === 0 && [stranger, anonymous, former, double, key].includes(actor))
      details.push("It sends an event when another client's rows change.");
    for (const detail of details)
      this.report.found(actor.persona, { webservice, ...operation }, 'read', detail);
  }

  #account(probe: Probe): void {
    const { name } = probe.subject.field;
    const events = this.#streams
      .filter(({ webservice }) => webservice === name)
      .flatMap((each) => each.events);
    for (const { data } of events) probe.cover(pathsIn(data));
    if (events.length === 0)
      this.report.gap(name, "None of the application's mutations made it send an event.");
    else if (!this.report.exercised.includes(name)) this.report.exercised.push(name);
  }

  #homeWithHiddenRowsFirst(stored: Holdings, membersSight: Holdings | undefined): Tenant {
    const { home } = this.scene;
    const rows = [...home.rows].filter(([id]) => stored.has(id));
    return { ...home, rows: new Map([...rows.filter(([id]) => !membersSight?.has(id)), ...rows]) };
  }

  async #survey(actors: readonly Actor[]): Promise<{ stored: Holdings; sights: Map<Actor, Holdings> }> {
    const sights = new Map<Actor, Holdings>();
    for (const actor of actors) sights.set(actor, await this.scene.sightOf(actor));
    return { stored: await this.scene.stored(), sights };
  }

  /** The protocol does not confirm a subscription, so this waits until the server and the streams are at rest. */
  async #settle(): Promise<void> {
    const heard = (): number => this.#streams.reduce((count, { events }) => count + events.length, 0);
    for (let waits = 0; waits < MAX_WAITS; waits++) {
      const before = heard();
      const statements = await this.app.statementsOf(() => sleep(QUIET_MS));
      if (waits > 0 && statements.length === 0 && heard() === before) return;
    }
  }
}
