import { DeclaredWebservices, Store } from '@lys/core/internal';
import { describeWith, postgres } from '@lys/test-support';
import { startDemo } from './demo.js';

// Python Lys's orders that no index serves, as the docs say.
const SORTED = ['emailAddress', 'firstName', 'lastName', 'logType'];

const stepsOf = (plan) => [plan, ...(plan.Plans ?? []).flatMap(stepsOf)];

describeWith('PostgreSQL', postgres.available, 'the first page of each built-in list', () => {
  let app;
  beforeAll(async () => void (app = await startDemo({ on: postgres })));

  /** The tables are nearly empty, so the planner is told what to do only if it has no other way. */
  async function plansFor(caller, avoids) {
    const { connections, models } = app.get(Store);
    const plans = [];
    for (const { kind, webservice, node, orderBy } of app.get(DeclaredWebservices).served.values()) {
      const model = models.find(node?.entity);
      const orders = ['', ...orderBy.keys()].filter((order) => !SORTED.includes(order));
      for (const order of kind === 'connection' && !model.parametric ? orders : []) {
        const list = webservice.name + (order && `(orderBy: { ${order}: true })`);
        const statements = await app.statementsOf(() => caller.send(`{ ${list} { edges { cursor } } }`));
        const page = statements.findLast(
          ({ text, values }) => text.includes(`FROM "${model.name}"`) && values.includes(51),
        );
        if (!page) continue;
        const connection = await connections.writers.acquire({ tenant: '#plans' });
        for (const text of ['BEGIN', ...avoids(page.text).map((step) => `SET LOCAL enable_${step} = off`)])
          await connection.run({ text });
        const { rows } = await connection.run({ ...page, text: `EXPLAIN (FORMAT JSON) ${page.text}` });
        await connection.run({ text: 'ROLLBACK' });
        connections.writers.release(connection);
        const steps = stepsOf(rows[0][0][0].Plan);
        plans.push({
          list,
          app: webservice.app,
          // The values and the NULLs of a nullable order are two pages, which are then merged.
          sorts: steps.some(
            (step) => step['Node Type'] === 'Sort' && !/Append|Result/.test(step.Plans[0]['Node Type']),
          ),
          seeks: steps
            .filter((step) => step['Relation Name'])
            .every((step) => step['Index Cond'] ?? step['Recheck Cond']),
          hasTwoHolders: page.text.includes(' OR '),
        });
      }
    }
    expect(plans.length).toBeGreaterThan(12);
    return plans;
  }

  it("seeks to a tenant's rows, and finds them in order unless they are held in two ways", async () => {
    const plans = await plansFor(await app.asOwner(), (text) => [
      'seqscan',
      text.includes(' OR ') ? 'indexscan' : 'sort',
    ]);
    expect(plans.filter(({ seeks, sorts, hasTwoHolders }) => !seeks || (sorts && !hasTwoHolders))).toEqual(
      [],
    );
  });

  it("is in an index's order for staff", async () => {
    const plans = await plansFor(await app.asSuperUser(), () => ['seqscan', 'sort']);
    expect(plans.filter(({ sorts, app }) => sorts && app !== 'catalog')).toEqual([]);
  });
});
