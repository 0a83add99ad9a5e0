import { randomBytes, randomUUID } from 'node:crypto';
import {
  AccessTokens,
  type Context,
  Database,
  GrantCache,
  type Grants,
  Registry,
  Right,
  type Row,
  type ScopedService,
  Webservices,
} from '@lys/core';
import { StandInGrants } from '@lys/core/internal';
import type { TestApp } from './test-app.js';
import type { TestClient } from './test-client.js';

/** Describes a user to make for a test. */
export interface UserOptions {
  /** Field names that a role opens to the user. */
  readonly webservices?: readonly string[];
  /** Rights that the same role grants. */
  readonly rights?: readonly Right[];
}

/** Describes a member to make for a test. */
export interface MemberOptions extends UserOptions {
  /** The client to join, such as an owner's `clientId`. */
  readonly clientId: string;
  /** With licensing, a member has a seat, whatever the plan allows. `false` leaves them without one. */
  readonly seat?: boolean;
}

/** A signed-in client, whose token does not expire when the clock moves. */
export type TestUser<ClientId = string | undefined> = TestClient & {
  readonly userId: string;
  readonly sessionId: string;
  readonly email: string;
  readonly clientId: ClientId;
};

type Identity<ClientId> = Pick<TestUser<ClientId>, 'userId' | 'sessionId' | 'email' | 'clientId'>;

interface Wanted extends UserOptions {
  readonly superUser?: boolean;
  readonly owner?: boolean;
  readonly clientId?: string;
}

// The built-in apps' services, by shape, since a host need not have installed those apps.
type Service<Method extends string, Result = Row> = Record<
  Method,
  (ctx: Context, ...args: unknown[]) => Promise<Result>
>;

const CENTURY_MS = 100 * 365 * 86_400_000;

/** Text that is in no other row, by which `checkIsolation` knows whose a value is. */
export const marker = (): string =>
  `zq${randomBytes(5)
    .toString('hex')
    .replace(/\d/g, (digit) => String.fromCharCode(103 + Number(digit)))}`;

/** Makes users: with real accounts, clients and roles where those apps are composed, and with bare grants where not. */
export async function createUser(app: TestApp, wanted: Wanted): Promise<TestUser> {
  const email = `${marker()}@example.com`;
  const registry = app.get(Registry);
  const has = (name: string): boolean => registry.apps.includes(name);
  const inClient = wanted.owner || wanted.clientId;
  const isReal = has(inClient ? 'organization' : codesOf(app, wanted).length > 0 ? 'user-role' : 'user-auth');

  const { userId, clientId } = has('user-auth')
    ? await createAccount(app, email, isReal ? wanted : { superUser: wanted.superUser })
    : { userId: randomUUID(), clientId: undefined };
  const placedIn = clientId ?? wanted.clientId ?? (wanted.owner ? randomUUID() : undefined);
  const now = app.clock.now();
  const session = await registry.entityService('user_session')?.create(app.system, {
    userId,
    // It meets a demand for a second factor, and its proof ages with the clock.
    method: 'test',
    secondFactor: 'test',
    refreshedAt: new Date(now),
    expiresAt: new Date(now + CENTURY_MS),
  } as object);
  const sessionId = session?.id ?? randomUUID();
  if (!isReal) app.get(StandInGrants).set(sessionId, grantsFor(app, wanted, placedIn));
  app.get(GrantCache).forget(userId);

  return signedIn(app, { userId, sessionId, email, clientId: placedIn });
}

function signedIn<ClientId>(
  app: TestApp,
  { userId, sessionId, email, clientId }: Identity<ClientId>,
): TestUser<ClientId> {
  const client = app.client();
  Object.defineProperty(client.headers, 'authorization', {
    enumerable: true,
    get: () => `Bearer ${app.get(AccessTokens).forUser({ userId, sessionId, xsrf: '' }).token}`,
  });
  return Object.assign(client, { userId, sessionId, email, clientId });
}

/** Adds a user to a further client. What it gives acts there, and `user` goes on acting where they did. */
export async function joinClient(
  app: TestApp,
  user: TestUser,
  wanted: MemberOptions,
): Promise<TestUser<string>> {
  const { clientId } = wanted;
  const memberships = app.get(Registry).service<Service<'planAdmission' | 'admit'>>('MembershipService');
  const roleCodes = memberships && (await rolesFor(app, app.system, wanted));
  await memberships?.admit(
    app.system,
    user.userId,
    await memberships.planAdmission(app.system, { clientId, roleCodes }),
  );
  // With bare grants, a session of its own stands for the header.
  const sessionId = memberships ? user.sessionId : randomUUID();
  if (!memberships)
    app.get(StandInGrants).set(sessionId, { ...grantsFor(app, wanted, clientId), confinedTo: clientId });
  const there = signedIn(app, { userId: user.userId, email: user.email, sessionId, clientId });
  there.headers['x-client-id'] = clientId;
  return there;
}

/** A real key where api-key is composed, and otherwise the grants that one would have. */
export async function createKey(
  app: TestApp,
  maker: TestUser<string>,
  wanted: UserOptions,
): Promise<TestUser<string>> {
  const { userId, email, clientId } = maker;
  const keys = app.get(Registry).service<Service<'issue', { key: string; apiKey: Row }>>('LysApiKeyService');
  const webserviceCodes = codesOf(app, wanted);
  if (!keys) {
    const sessionId = `test:${randomUUID()}`;
    const clients = [{ id: clientId, owner: false, webservices: webserviceCodes }];
    app
      .get(StandInGrants)
      .set(sessionId, { superUser: false, webservices: [], clients, confinedTo: clientId, delegated: true });
    return signedIn(app, { userId, sessionId, email, clientId });
  }
  const { key, apiKey } = await keys.issue(await app.contextOf(maker), { name: marker(), webserviceCodes });
  return Object.assign(app.client({ authorization: `Bearer ${key}` }), {
    userId,
    sessionId: `lys-api-key:${apiKey.id}`,
    email,
    clientId,
  });
}

/** Takes a member out of their client, and into another. */
export async function moveUser(
  app: TestApp,
  user: TestUser,
  wanted: MemberOptions,
): Promise<TestUser<string>> {
  const { userId, sessionId } = user;
  const memberships = app.get(Registry).service<Service<'remove' | 'add'>>('MembershipService');
  await memberships?.remove(app.system, userId);
  await memberships?.add(app.system, userId, {
    clientId: wanted.clientId,
    roleCodes: await rolesFor(app, app.system, wanted),
  });
  if (!memberships) app.get(StandInGrants).set(sessionId, grantsFor(app, wanted, wanted.clientId));
  app.get(GrantCache).forget(userId);
  return Object.assign(user, { clientId: wanted.clientId });
}

/** With licensing, a member who has no seat is refused nearly everything. This one ignores the plan. */
export async function giveSeat(app: TestApp, { userId, clientId }: TestUser): Promise<void> {
  const registry = app.get(Registry);
  const seats = registry.service<Service<'seat'> & Pick<ScopedService<Row>, 'query'>>('SeatService');
  if (
    !registry.apps.includes('licensing') ||
    (await seats
      ?.query(app.system)
      .where({ userId, clientId } as object)
      .exists())
  )
    return;
  await seats?.seat(
    app.system,
    await registry
      .entityService('membership')
      ?.query(app.system)
      .where({ userId, clientId } as object)
      .one(),
  );
}

function codesOf(app: TestApp, { webservices = [], rights = [] }: UserOptions): string[] {
  if (!rights.every((right) => right instanceof Right))
    throw new Error('The option rights takes the Right objects themselves, not their codes.');
  return [...webservices.map((name) => app.get(Webservices).codeOf(name)), ...rights.map(({ code }) => code)];
}

async function rolesFor(app: TestApp, ctx: Context, wanted: UserOptions): Promise<string[]> {
  const [code, webserviceCodes] = [`TEST_${marker().toUpperCase()}_ROLE`, codesOf(app, wanted)];
  if (webserviceCodes.length === 0) return [];
  await app.get(Registry).service<Service<'define'>>('RoleService')?.define(ctx, code, { webserviceCodes });
  return [code];
}

function grantsFor(app: TestApp, wanted: Wanted, id: string | undefined): Grants {
  const { superUser = false, owner = false } = wanted;
  const webservices = codesOf(app, wanted);
  return {
    superUser,
    webservices: id ? [] : webservices,
    clients: id ? [{ id, owner, webservices }] : [],
    provedAt: app.clock.now(),
  };
}

function createAccount(
  app: TestApp,
  email: string,
  wanted: Wanted,
): Promise<{ userId: string; clientId?: string }> {
  const { superUser, owner, clientId } = wanted;
  const registry = app.get(Registry);
  const service = <Shape>(name: string): Shape => registry.service<Shape>(name) as Shape;
  const account = { email, firstName: marker() };

  return app.get(Database).transaction(app.system, async (ctx) => {
    const roleCodes = await rolesFor(app, ctx, wanted);

    const client = owner
      ? await service<Service<'signUp', Row & { ownerId: string }>>('ClientService').signUp(
          ctx,
          marker(),
          account,
        )
      : undefined;
    const userId =
      client?.ownerId ??
      (await service<Service<'create'>>('AccountService').create(ctx, account, { superUser, verified: true }))
        .id;
    if (clientId)
      await service<Service<'add'>>('MembershipService').add(ctx, userId, { clientId, roleCodes });
    else if (roleCodes.length > 0)
      await service<Service<'setRoles'>>('UserRoleService').setRoles(ctx, userId, roleCodes);

    // The invitation is no part of the test.
    await registry
      .entityService('emailing')
      ?.query(ctx)
      .where({ userId } as object)
      .deleteAll();
    return { userId, clientId: client?.id ?? clientId };
  });
}
