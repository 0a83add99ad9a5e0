import { existsSync } from 'node:fs';
import { BaseModule } from '@lys/base';
import {
  CONNECTED,
  Context,
  Ctx,
  INTERNAL_SERVICE,
  LysApp,
  LysConfig,
  LysEntity,
  LysModule,
  LysQuery,
  ORGANIZATION_ROLE,
  ROLE,
  RowAccess,
  SoftReference,
  Json,
} from '@lys/core';
import { LicensingModule } from '@lys/licensing';
import { OrganizationModule } from '@lys/organization';
import { administer, describeWith, tablesOf, whenFileEnds } from '@lys/test-support';
import { UserAuthModule } from '@lys/user-auth';
import { UserRoleModule } from '@lys/user-role';
import { Module } from '@nestjs/common';
import { Resolver } from '@nestjs/graphql';
import { Entity, JoinColumn, OneToOne } from 'typeorm';
import { TestApp } from '../src/index.js';

@Resolver()
class Probes {
  @LysQuery(() => Json, { accessLevels: [ROLE, ORGANIZATION_ROLE, INTERNAL_SERVICE] })
  reach(@Ctx() { scope }: Context) {
    return scope.all ? 'all' : scope.clientIds;
  }

  @LysQuery(() => String, { accessLevels: [CONNECTED] })
  me(@Ctx() { userId }: Context) {
    return userId;
  }
}

const accounts = [BaseModule.forRoot(), UserAuthModule.forRoot()];
const tenants = [...accounts, UserRoleModule.forRoot(), OrganizationModule.forRoot()];

async function start(options) {
  const app = await TestApp.start({ providers: [Probes], ...options });
  whenFileEnds(() => app.close());
  return app;
}

describe.each([
  ['core alone', []],
  ['accounts', accounts],
  ['roles and clients', tenants],
])('a test application with %s', (_name, imports) => {
  it('signs in every kind of caller, for as long as the test moves the clock', async () => {
    const app = await start({ imports });
    const owner = await app.asOwner();
    const { clientId } = owner;
    const webservices = ['reach'];
    const allowed = [
      owner,
      await app.asMember({ clientId, webservices }),
      await app.asUser({ webservices }),
      await app.asSuperUser(),
      app.asService(),
    ];
    const refused = [await app.asMember({ clientId }), await app.asUser(), app.client()];
    app.clock.advance(400 * 86_400);
    expect(await Promise.all(allowed.map((caller) => caller.get('{ reach }')))).toEqual([
      [clientId],
      [clientId],
      'all',
      'all',
      'all',
    ]);
    expect(await Promise.all(refused.map((caller) => caller.code('{ reach }')))).toEqual([
      'PERMISSION_DENIED',
      'PERMISSION_DENIED',
      'ACCESS_DENIED_ERROR',
    ]);
    expect(await owner.get('{ me }')).toBe(owner.userId);
  });
});

describe('a test application', () => {
  it("keeps a host's options, but reaches none of its data", async () => {
    const lys = LysModule.forRootAsync({
      useFactory: () => ({
        environment: undefined,
        database: { url: 'postgres://127.0.0.1:1/prod' },
        redisUrl: 'redis://127.0.0.1:1',
        limits: { depth: 3 },
        graphql: { path: '/api' },
      }),
    });
    @Module({ imports: [lys] })
    class AppModule {}
    const app = await start({ imports: [AppModule], databaseServer: '' });
    const { limits, dataDir } = app.get(LysConfig);
    expect([limits.depth, app.database.type, await (await app.asUser()).code('{ me }')]).toEqual([
      3,
      'sqlite',
      'OK',
    ]);
    await app.close();
    expect([existsSync(dataDir), app.logs.filter(({ level }) => level === 'error')]).toEqual([false, []]);
  });

  it('shows mails and statements, and sets the time', async () => {
    const app = await start({ imports: tenants });
    const user = await app.asOwner();
    expect(await app.mails()).toEqual([]);
    await app
      .client()
      .get(`mutation { requestPasswordReset(inputs: { email: "${user.email}" }) { success } }`);
    await app.runJobs();
    expect(await app.mails(user.email)).toHaveLength(1);

    app.clock.set(new Date('2040-01-01'));
    await user.get('{ me }');
    expect([
      app.clock.date().getUTCFullYear(),
      await app.statementsOf(() => user.get('{ allClientUsers { edges { node { id } } } }')),
    ]).toMatchObject([2040, { length: 1 }]);
  });
});

for (const [name, url, list] of [
  ['PostgreSQL', process.env.TEST_POSTGRES_URL, 'SELECT datname AS name FROM pg_database'],
  ['MariaDB', process.env.TEST_MYSQL_URL, 'SELECT schema_name AS name FROM information_schema.schemata'],
]) {
  describeWith(name, url, 'a test application', () => {
    it('has a database of its own, until it closes', async () => {
      const app = await start({ databaseServer: url });
      const own = { name: app.get(LysConfig).database.database };
      expect(await administer(url, list)).toContainEqual(own);
      await app.close();
      expect(await administer(url, list)).not.toContainEqual(own);
    });
  });
}

describe('a test of a service', () => {
  it("has a caller's context, as a webservice would give it or refuse it", async () => {
    const app = await start({ imports: tenants });
    const [owner, staff] = [await app.asOwner(), await app.asUser({ webservices: ['reach'] })];
    const member = await app.asMember(owner);
    const contexts = [
      await app.contextOf(member),
      await app.contextOf(owner, 'reach'),
      await app.contextOf(owner, 'me'),
    ];
    expect(contexts.map(({ userId, scope }) => [userId, scope.clientIds])).toEqual([
      [member.userId, [owner.clientId]],
      [owner.userId, [owner.clientId]],
      [owner.userId, []],
    ]);
    expect((await app.contextOf(staff)).scope.all).toBe(true);
    await expect(app.contextOf(member, 'reach')).rejects.toMatchObject({ code: 'PERMISSION_DENIED' });
  });

  it('seeds another parent where a unique index has taken the first', async () => {
    @Entity('desk')
    @RowAccess({ organization: 'clientId' })
    class Desk extends LysEntity {
      @SoftReference('client') clientId!: string;
    }
    @Entity('lamp')
    @RowAccess({ via: 'desk' })
    class Lamp extends LysEntity {
      @OneToOne(() => Desk, { nullable: false }) @JoinColumn() desk!: Desk;
    }
    @LysApp({ name: 'office', entities: [Desk, Lamp], migrations: [tablesOf([Desk, Lamp])] })
    class OfficeModule {}
    const app = await start({ imports: [...tenants, OfficeModule] });
    const owner = await app.asOwner();
    expect((await app.seed(owner, Lamp)).deskId).not.toBe((await app.seed(owner, Lamp)).deskId);
  });

  it('seats a member, unless it is told not to', async () => {
    const app = await start({ imports: [...tenants, LicensingModule.forRoot()] });
    const placement = { clientId: (await app.asOwner()).clientId, webservices: ['reach'] };
    const members = [await app.asMember(placement), await app.asMember({ ...placement, seat: false })];
    expect(await Promise.all(members.map((member) => member.code('{ reach }')))).toEqual([
      'OK',
      'USER_NOT_LICENSED',
    ]);
  });
});
