import { Discovery, ErrorListener } from '@lys/core';
import { Store } from '@lys/core/internal';
import { onEachDatabase } from '@lys/test-support';
import { person, startWorld } from './world.js';

const TABLES = ['user_session', 'login_failure', 'user_one_time_token', 'log', 'emailing'];

onEachDatabase('the built-in schedules', (on) => {
  it('prune each kind of record once it has had its time, and show in the job history', async () => {
    const app = await startWorld({ on });
    const { address } = await person(app);
    await app.client().do('requestPasswordReset', { email: address });
    await app.client().try('login', { login: address, password: 'wrong password 1' });
    for (const listener of app.get(Discovery).all(ErrorListener))
      await listener.onError({ message: 'Oops', stack: '', requestId: 'test' });
    const left = async (days) => {
      app.clock.advance(days * 86_400);
      await app.runJobs();
      const counts = await Promise.all(
        TABLES.map((table) => app.get(Store).connections.read({ text: `SELECT 1 FROM ${table}` })),
      );
      return TABLES.filter((_table, index) => counts[index].rows.length > 0);
    };
    expect([await left(0), await left(2), await left(30), await left(60)]).toEqual([
      TABLES,
      TABLES.slice(2),
      TABLES.slice(3),
      [],
    ]);

    const root = await person(app, { superUser: true });
    const jobs = await root.nodes(
      '{ allJobs(statusId: "COMPLETED") { edges { node { name attempts error startedAt finishedAt } } } }',
    );
    expect(jobs).toContainEqual({
      name: 'user-auth.prune-expired',
      attempts: 1,
      error: null,
      startedAt: expect.any(String),
      finishedAt: expect.any(String),
    });
    expect(await root.nodes('{ allJobs(statusId: "FAILED") { edges { node { id } } } }')).toEqual([]);
  });
});
