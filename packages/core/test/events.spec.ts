import { Context, Database, Events, OnEvent } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { newTenant, startSample } from './sample/callers.js';
import { Project } from './sample/entities.js';

class Opened {
  constructor(readonly name: string) {}
}
class Unheard {}

@Injectable()
class Listener {
  readonly committed = [];

  constructor(private readonly database: Database) {}

  @OnEvent(Opened, { afterCommit: true })
  notify(_ctx: Context, { name }: Opened) {
    this.committed.push(name);
    throw new Error('Too late to matter.');
  }

  @OnEvent(Opened)
  async seed(ctx: Context, { name }: Opened) {
    await this.database.create(ctx, Project, { name });
  }
}

it("an event's listeners share its transaction and scope, or wait for the commit", async () => {
  const app = await startSample({ providers: [Listener] });
  const { ctx: acme } = newTenant(app);
  const emit = (event) =>
    app.database.transaction(acme, async (ctx) => {
      await app.database.create(ctx, Project, { name: 'cause' });
      await app.get(Events).emit(ctx, event);
    });
  await emit(new Opened('effect'));
  await emit(new Unheard());
  await expect(emit(new Opened('far too long for its column'))).rejects.toThrow('at most 20 characters');
  expect((await app.database.query(acme, Project).many()).map(({ name }) => name)).toEqual([
    'cause',
    'effect',
    'cause',
  ]);
  expect(app.get(Listener).committed).toEqual(['effect']);
});
