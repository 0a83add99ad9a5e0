import { overwrite, Store } from '@lys/core/internal';
import { GraphQLSchemaHost } from '@nestjs/graphql';
import type { TestUser } from '../callers.js';
import type { TestApp } from '../test-app.js';
import { changesBetween, gistOf, isMarked, Secrets } from './evidence.js';
import { ListQuestions } from './list-questions.js';
import type { Origins } from './origins.js';
import type { Probe } from './probe.js';
import { questionsFor, withoutFailed } from './questions.js';
import type { IsolationReport, Operation } from './report.js';
import type { Actor, Scene } from './scene.js';
import { type HiddenField, hiddenIn, hiddenValueOf } from './sight.js';
import type { Held, Holdings, Tenants } from './tenants.js';
import { unlessRefused, type Variants } from './variants.js';

type Question = Operation & { readonly webservice: string };

/** A caller's answers must be the same in two databases that differ only in what that caller may not see. */
export class Interference {
  constructor(
    private readonly app: TestApp,
    private readonly scene: Scene,
    private readonly tenants: Tenants,
    private readonly origins: Origins,
    private readonly variants: Variants,
    private readonly report: IsolationReport,
  ) {}

  async check(queries: readonly Probe[]): Promise<void> {
    const { home, away, actors, hasRules } = this.scene;
    const signedIn = queries.filter(({ subject }) => subject.caller === 'owner');
    await this.#compare(actors.owner, away.owner, signedIn);
    await this.#compare(
      actors.anonymous,
      away.owner,
      queries.filter((each) => !signedIn.includes(each)),
    );
    // `myClients` is meant to show a user each of their clients, whichever they act in.
    const inOneClient = signedIn.filter(
      ({ subject }) =>
        !/^(my|lysMy)Clients$/.test(subject.field.name) || this.origins.has(subject.field.name),
    );
    for (const actor of [
      actors.member,
      actors.former,
      actors.double,
      actors.key,
      ...(hasRules ? [actors.staff] : []),
    ])
      await this.#compare(actor, home.owner, actor === actors.double ? inOneClient : signedIn);
  }

  /** The first database has more rows of `holder`'s. The second lacks those that are hidden, and has other hidden values. */
  async #compare(actor: Actor, holder: TestUser, probes: readonly Probe[]): Promise<void> {
    if (probes.length === 0) return;
    const added = await this.#addRows(actor, holder);
    const [sight, stored] = [await this.scene.sightOf(actor), await this.scene.stored()];
    const hidden = hiddenIn(stored, sight);
    const spare = removable(
      added.filter(({ row }) => !sight.has(row.id)),
      stored,
    );
    const secrets = Secrets.of(stored, sight);
    const oneForEachColumn = new Map(
      hidden.fields.map((field) => [field.model.column(field.property), field]),
    );
    const values = [...oneForEachColumn.values()].map(
      (field) => ({ model: field.model, row: { [field.property]: hiddenValueOf(field) } }) as Held,
    );
    const own = this.scene.tenantOf(actor, sight);

    const theirs = await this.tenants.heldBy(holder);
    const staying = [...hidden.rows.values()].filter(
      ({ row }) => theirs.has(row.id) && !spare.some((each) => each.row.id === row.id),
    );
    const { schema } = this.app.get(GraphQLSchemaHost);
    const lists = new ListQuestions(schema, [
      [...oneForEachColumn.values()],
      staying,
      spare,
      [...sight.values()],
    ]);

    const gists = new Map<Question, string>();
    for (const probe of probes) {
      const webservice = probe.subject.field.name;
      const plain = probe.operationOf(own, []);
      const operations = [plain, ...questionsFor(probe, own, spare, values), ...lists.within(plain)];
      for (const operation of operations) {
        const answer = await actor.client.send(operation.query, operation.variables);
        if (
          /^(PERMISSION_DENIED|ACCESS_DENIED)/.test(answer.errors?.[0]?.message ?? '') &&
          !probe.subject.isFor(actor.persona)
        )
          break;
        for (const what of secrets.shownBy(answer, operation.variables))
          this.report.found(
            actor.persona,
            { webservice, ...operation },
            'read',
            `The answer shows a hidden ${what}.`,
          );
        gists.set({ webservice, ...operation }, gistOf(answer));
        const rest = withoutFailed(operation, answer);
        if (rest) operations.push(rest);
      }
    }

    for (const { model, row } of spare.toReversed())
      await this.app.database.purge(this.app.system, model.entity, row.id).catch(unlessRefused);
    await this.#changeValues([...hidden.fields, ...staying.flatMap((held) => this.#markedTextsOf(held))]);
    const [change] = changesBetween(sight, await this.scene.sightOf(actor));
    if (change)
      this.report.gap(
        `answers to the ${actor.persona}`,
        `Without what is hidden from them, their ${change}.`,
      );
    else for (const [question, gist] of gists) await this.#askAgain(actor, question, gist);
  }

  async #addRows(actor: Actor, holder: TestUser): Promise<Held[]> {
    const { seedable } = this.tenants;
    const [sight, theirs] = [await this.scene.sightOf(actor), await this.tenants.heldBy(holder)];
    const shared = await this.tenants.sharedRows(
      seedable.flatMap(({ relations }) => [...relations.values()].map(({ target }) => target)),
    );
    // Hidden rows below visible ones are those that a count or a relation is likeliest to give away.
    const parents = [...sight.values()].filter(
      ({ model, row }) =>
        !model.parametric &&
        model.name !== 'user' &&
        model.name !== 'client' &&
        (theirs.has(row.id) || shared.has(row.id)),
    );
    const apart = await this.variants.seed(holder, seedable);
    return [...apart, ...(parents.length > 0 ? await this.variants.seed(holder, seedable, parents) : [])];
  }

  /** A hidden row that a visible one refers to cannot go, but its text can change. No rule reads such a text. */
  #markedTextsOf(held: Held): HiddenField[] {
    const columns = this.origins.hasEntity(held.model) ? [...held.model.columns.values()] : [];
    return columns
      .filter(({ reference, allowed }) => !reference && !allowed)
      .map(({ property }) => ({ ...held, property }))
      .filter((field) => isMarked(hiddenValueOf(field)));
  }

  async #changeValues(fields: readonly HiddenField[]): Promise<void> {
    for (const field of fields) {
      const { model, row, property } = field;
      const column = model.column(property);
      const choices = await this.variants.choicesOf(model, column);
      const other =
        choices.find((each) => each !== hiddenValueOf(field)) ??
        (column.reference ? null : this.variants.sample()(column));
      // An update would show in the row's version, and in what its listeners set.
      await overwrite(this.app.get(Store), this.app.system, model, row.id, {
        [property]: other ?? null,
      }).catch(unlessRefused);
    }
  }

  async #askAgain({ client, persona }: Actor, question: Question, before: string): Promise<void> {
    const ask = async (): Promise<string> => gistOf(await client.send(question.query, question.variables));
    const after = await ask();
    if (after === before) return;
    if (after === (await ask()))
      this.report.found(
        persona,
        question,
        'read',
        'The answer depends on rows or values that the caller may not see.',
      );
    else this.report.gap(`counts in ${question.webservice}`, 'Its answer differs from one call to the next.');
  }
}

/** Those of some rows that no row which stays refers to. */
function removable(rows: readonly Held[], stored: Holdings): Held[] {
  const going = new Set(rows.map(({ row }) => row.id));
  const named = new Set(
    [...stored.values()]
      .filter(({ row }) => !going.has(row.id))
      .flatMap(({ model, row }) =>
        [...model.columns.values()].map(({ property, reference }) => reference && row[property]),
      ),
  );
  const spare = rows.filter(({ row }) => !named.has(row.id));
  return spare.length === rows.length ? spare : removable(spare, stored);
}
