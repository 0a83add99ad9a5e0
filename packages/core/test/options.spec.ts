import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { LysConfig, LysLogger, LysModule, LysQuery, migrate, Tokens } from '@lys/core';
import { SECRET, sqlite, temporaryFolder, TestApp } from '@lys/test-support';
import { Resolver } from '@nestjs/graphql';

@Resolver()
class Broken {
  @LysQuery(() => String, { public: true })
  broken() {
    throw new Error('SELECT something internal');
  }
}

describe('options', () => {
  it('are all checked at once, and none is quoted', async () => {
    const lys = {
      environment: 'production',
      secret: 'hunter2',
      frontUrl: 'localhost:3000',
      corsOrigins: ['https://*.example.com'],
      rateLimitPerMinute: NaN,
      trustProxy: true,
      limits: { depth: 0 },
      databse: {},
      database: { url: 'oracle://scott:hunter2@localhost/db', poolSize: 0 },
    };
    const message = await TestApp.refusal({ lys });
    expect(message.match(/(?<=Option )\S+/g).sort()).toEqual([
      'corsOrigins.0',
      'database.poolSize',
      'database.url',
      'databse',
      'environment',
      'frontUrl',
      'limits.depth',
      'rateLimitPerMinute',
      'secret',
      'trustProxy',
    ]);
    expect(message).not.toContain('hunter2');
  });

  it.each([undefined, '', 'Dev', 'development'])(
    'never take the environment %j for dev',
    async (environment) => {
      expect(await TestApp.refusal({ lys: { environment } })).toContain(
        'Option environment must be one of dev, demo, preprod, prod',
      );
    },
  );

  it.each(['demo', 'preprod', 'prod'])('need a secret in %s', async (environment) => {
    expect(await TestApp.refusal({ lys: { environment, secret: undefined } })).toContain(
      `Option secret is required in ${environment}`,
    );
  });

  it.each([
    [{ url: 'postgres://localhost' }, "must end with the database's name"],
    [{ url: 'postgres://user:a#b@localhost/db' }, 'Percent-encode'],
    [{ url: 'postgres://localhost/db?gssencmode=require' }, 'has the parameter gssencmode'],
    [{ url: 'postgres://localhost/db?sslmode=maybe' }, 'sslmode that is not one of'],
    [{ url: 'postgres://localhost/db?sslmode=require&sslmode=disable' }, 'has the parameter sslmode twice'],
    [{ url: 'postgres://localhost/db?sslrootcert=missing.pem' }, 'sslrootcert, whose file cannot be read'],
    [{ url: 'postgres://localhost/db?connect_timeout=soon' }, 'connect_timeout that is not a whole number'],
    [{ url: 'postgres://localhost/db?sslmode=disable&sslrootcert=system' }, 'cannot work with SSL disabled'],
    [{ url: 'postgres://user:pass@/?host=/cloudsql/x' }, "must end with the database's name"],
    [{ url: 'mysql://localhost/db?channel_binding=require' }, 'has the parameter channel_binding'],
    [{ url: 'sqlite:a.db', host: 'localhost' }, 'cannot be given with host'],
    [{ url: 'sqlite::memory:' }, 'must name a SQLite file'],
    [{ type: 'mysql' }, 'database.database is required'],
  ])('explain what is wrong with the database %j', async (database, problem) => {
    expect(await TestApp.refusal({ lys: { database } })).toContain(problem);
  });

  it('let dev make a secret, keep it private, and use it again', async () => {
    const lys = { secret: undefined, dataDir: join(temporaryFolder(), 'new') };
    const [first, second] = [await TestApp.start({ lys }), await TestApp.start({ lys })];
    expect(second.get(Tokens).verify('any', first.get(Tokens).sign('any', {}, 60).token)).toBeDefined();
    expect(statSync(join(lys.dataDir, 'dev-secret')).mode & 0o777).toBe(0o600);
    expect(JSON.stringify(first.get(LysConfig))).not.toContain(
      readFileSync(join(lys.dataDir, 'dev-secret'), 'utf8'),
    );
  });
});

describe.each([
  ['dev', { detail: true, open: true, levels: ['debug', 'info', 'warn', 'error'] }],
  ['demo', { detail: false, open: true, levels: ['info', 'warn', 'error'] }],
  ['preprod', { detail: false, open: false, levels: ['warn', 'error'] }],
  ['prod', { detail: false, open: false, levels: ['error'] }],
])('the environment %s', (environment, { detail, open, levels }) => {
  let app;

  beforeAll(async () => {
    const database = { url: await sqlite.create() };
    await migrate(LysModule.forRoot({ environment, secret: SECRET, database, log: { level: 'silent' } }));
    app = await TestApp.start({ lys: { environment, database }, providers: [Broken] });
  });

  it(`${detail ? 'shows' : 'hides'} an unexpected error, and logs it under the request's id`, async () => {
    const answer = await app.client().send('{ broken }');
    const requestId = answer.headers.get('x-request-id');
    expect(answer.errors).toMatchObject([
      { message: 'INTERNAL_ERROR', extensions: { code: 'INTERNAL_ERROR', requestId } },
    ]);
    expect(JSON.stringify(answer.errors).includes('something internal')).toBe(detail);
    expect(app.logs).toContainEqual(
      expect.objectContaining({
        level: 'error',
        requestId,
        error: expect.objectContaining({ message: 'SELECT something internal' }),
      }),
    );
  });

  it(`has introspection, suggestions and the playground ${open ? 'on' : 'off'}`, async () => {
    const client = app.client();
    expect(await client.code('{ __schema { queryType { name } } }')).toBe(
      open ? 'OK' : 'GRAPHQL_VALIDATION_FAILED',
    );
    expect((await client.error('{ brokn }')).detail.includes('"broken"')).toBe(open);
    expect((await client.fetch('/graphql', { headers: { accept: 'text/html' } })).ok).toBe(open);
    expect((await client.fetch('/graphql/playground/playground.js')).ok).toBe(open);
  });

  it(`logs from ${levels[0]} up`, () => {
    app.logs.length = 0;
    for (const method of ['debug', 'log', 'warn', 'error']) app.get(LysLogger)[method]('A line');
    expect(app.logs.map(({ level }) => level)).toEqual(levels);
  });

  it('asks for HTTPS outside dev', async () => {
    expect((await app.client().fetch('/health/live')).headers.has('strict-transport-security')).toBe(
      environment !== 'dev',
    );
  });
});

describe('the log', () => {
  it('holds no secret, token, password or statement, and one line for each entry', async () => {
    const app = await TestApp.start();
    const { token } = app.get(Tokens).sign('any', {}, 60);
    const error = Object.assign(new Error(`Cannot reach redis://me:hunter2@cache with ${SECRET}`), {
      sql: 'hunter2',
    });
    app.get(LysLogger).error(`Got ${token}\n{"level":"fake"} %s`, {
      error,
      user: { name: 'kept', newPassword: 'hunter2' },
      headers: { Cookie: 'hunter2' },
    });
    await app.client().fetch(`/missing?token=hunter2`);
    await app.close();
    const text = JSON.stringify(app.logs);
    for (const secret of ['hunter2', SECRET, token]) expect(text).not.toContain(secret);
    expect(app.logs).toContainEqual(
      expect.objectContaining({
        msg: 'Got [redacted]\n{"level":"fake"} %s',
        user: { name: 'kept', newPassword: '[redacted]' },
      }),
    );
    expect(app.logs).toContainEqual(
      expect.objectContaining({ msg: 'Request', path: '/missing', status: 404 }),
    );
  });
});
