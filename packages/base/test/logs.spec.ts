import { Context, Ctx, Database, LysError, LysMutation } from '@lys/core';
import { ListedGrants, onEachDatabase, SECRET, signIn, TestApp } from '@lys/test-support';
import { Args, Resolver } from '@nestjs/graphql';
import { BaseModule, Language } from '../src/index.js';

@Resolver()
class Faulty {
  constructor(private readonly database: Database) {}

  @LysMutation(() => Boolean, { public: true })
  async crash(@Ctx() ctx: Context, @Args('password') password: string) {
    await this.database.create(ctx.asSystem('a write to roll back'), Language, { id: 'xx' });
    throw new Error(`Cannot use ${password} with ${SECRET} at smtp://me:swordfish@relay \0`);
  }

  @LysMutation(() => Boolean, { public: true })
  refuse() {
    throw new LysError('CONFLICT', 'Expected.');
  }
}

const LOGS = `query ($startDate: DateTime, $endDate: DateTime, $fileName: String, $requestId: String) {
  allLogs(startDate: $startDate, endDate: $endDate, fileName: $fileName, requestId: $requestId) {
    edges { node { message fileName line traceback context requestId } }
  }
}`;

onEachDatabase('the error log', (on) => {
  let app;
  const logs = (variables?) => signIn(app, { superUser: true }).nodes(LOGS, variables);

  beforeEach(async () => {
    app = await TestApp.start({
      on,
      imports: [BaseModule.forRoot()],
      providers: [ListedGrants, Faulty],
      lys: { environment: 'demo' },
    });
  });

  it('keeps an unexpected error, past its rollback, with its request id and its place, and no refusal', async () => {
    const { requestId } = await app.client().error('mutation Boom { crash(password: "x") }');
    await app.client().error('mutation { refuse }');
    expect(await logs()).toEqual([
      {
        message: expect.stringContaining('Cannot use x'),
        fileName: expect.stringMatching(/logs\.spec\.ts$/),
        line: expect.any(Number),
        traceback: expect.stringContaining('Faulty.crash'),
        context: { requestId, operationName: 'Boom', path: 'crash' },
        requestId,
      },
    ]);
    expect(await app.database.query(app.system, Language).count()).toBe(2);
  });

  it('holds no secret of the server, nor a password however the client sent it', async () => {
    await app.client().error('mutation { crash(password: "hunter2 a") }');
    await app.client().error('mutation ($p: String!) { crash(password: $p) }', { p: 'hunter2 b' });
    await app
      .client()
      .error('mutation ($password: String!) { crash(password: $password) }', { password: 'hunter2 c' });
    expect(await logs()).toHaveLength(3);
    for (const secret of ['hunter2', 'swordfish', SECRET])
      expect((await app.dump()) + JSON.stringify(app.logs)).not.toContain(secret);
  });

  it('is filtered by date, file and request, newest first', async () => {
    const first = await app.client().error('mutation { crash(password: "x") }');
    app.clock.advance(3600);
    const second = await app.client().error('mutation { crash(password: "x") }');
    const between = new Date(app.clock.now() - 60_000).toISOString();
    const found = async (variables) => (await logs(variables)).map(({ requestId }) => requestId);
    expect(await found({ fileName: 'LOGS.spec' })).toEqual([second.requestId, first.requestId]);
    expect(await found({ fileName: 'elsewhere' })).toEqual([]);
    expect(await found({ startDate: between })).toEqual([second.requestId]);
    expect([await found({ endDate: between }), await found({ requestId: first.requestId })]).toEqual([
      [first.requestId],
      [first.requestId],
    ]);
    expect(await signIn(app, { superUser: true }).code(LOGS, { startDate: 'yesterday' })).toBe(
      'INVALID_INPUT',
    );
  });
});
