import { Context, RowScope } from '@lys/core';
import { Client, Membership, MembershipRole } from '@lys/organization';
import { TestApp } from '@lys/test-support';
import { User, UserEmailAddress } from '@lys/user-auth';
import { Role, RoleWebservice, UserRole } from '@lys/user-role';
import { LicensingModule, Plan, PlanVersion, Subscription } from '../src/index.js';
import { Seat } from '../src/seat/seat.entity.js';
import { accountApps } from './billing.js';

describe('a mutation that writes a built-in entity as it is told', () => {
  let app, db, owner, member, writes;

  const contextOf = ({ userId, sessionId, clientId }, isStaff = false) => {
    const clients = isStaff ? [] : [{ id: clientId, owner: true, webservices: [] }];
    return new Context({
      caller: { kind: 'user', userId, sessionId, grants: { superUser: false, webservices: [], clients } },
      scope: isStaff ? RowScope.ALL : RowScope.ownedBy(userId).plus(RowScope.ofClients([clientId])),
      requestId: 'test',
    });
  };
  const allowedTo = async (ctx) => {
    const allowed = [];
    for (const [what, write] of Object.entries(writes))
      await write(ctx).then(
        () => allowed.push(what),
        ({ code }) => expect([what, code]).toEqual([what, 'PERMISSION_DENIED']),
      );
    return allowed;
  };

  beforeEach(async () => {
    app = await TestApp.start({ imports: [...accountApps(), LicensingModule.forRoot()] });
    db = app.database;
    owner = await app.asOwner();
    member = await app.asMember(owner);
    const { clientId, userId } = owner;
    const idOf = async (entity, where) => (await db.query(app.system, entity).where(where).one()).id;
    const membershipId = await idOf(Membership, { userId: member.userId });
    const [addressId, subscriptionId] = [
      await idOf(UserEmailAddress, { userId }),
      await idOf(Subscription, { clientId }),
    ];
    await db.create(app.system, Plan, { id: 'CUSTOM', clientId });
    writes = {
      'make a super user': (ctx) => db.update(ctx, User, userId, { isSuperUser: true }),
      'set a password hash': (ctx) => db.update(ctx, User, userId, { passwordHash: 'x' }),
      'verify an address': (ctx) => db.update(ctx, UserEmailAddress, addressId, { validatedAt: new Date() }),
      'become staff': (ctx) => db.create(ctx, UserRole, { userId, roleId: 'USER_SUPERVISOR_ROLE' }),
      'give a role': (ctx) => db.create(ctx, MembershipRole, { membershipId, roleId: 'USER_ADMIN_ROLE' }),
      'widen a role': (ctx) =>
        db.create(ctx, RoleWebservice, { roleId: 'USER_ADMIN_ROLE', webserviceCode: 'create_super_user' }),
      'switch a role': (ctx) => db.update(ctx, Role, 'USER_ADMIN_ROLE', { enabled: false }),
      'open a role to clients': (ctx) =>
        db.update(ctx, Role, 'USER_SUPERVISOR_ROLE', { supervisorOnly: false }),
      'hand a client over': (ctx) => db.update(ctx, Client, clientId, { ownerId: member.userId }),
      'rewrite a membership': (ctx) => db.update(ctx, Membership, membershipId, { userId: member.userId }),
      'give a seat': (ctx) => db.create(ctx, Seat, { clientId, userId: member.userId, membershipId }),
      'change a status': (ctx) => db.update(ctx, User, userId, { statusId: 'DISABLED' }),
      'change a subscription': (ctx) => db.update(ctx, Subscription, subscriptionId, { statusId: 'ACTIVE' }),
      'write a plan': (ctx) => db.create(ctx, PlanVersion, { planId: 'CUSTOM', version: 1 }),
      "change a member's language": (ctx) => db.update(ctx, User, member.userId, { languageId: 'fr' }),
      'change their own language': (ctx) => db.update(ctx, User, userId, { languageId: 'fr' }),
      'rename the client': (ctx) => db.update(ctx, Client, clientId, { name: 'Renamed' }),
    };
  });

  it("gives a client's owner nothing that they lack", async () => {
    expect(await allowedTo(contextOf(owner))).toEqual(['change their own language', 'rename the client']);
  });

  it('lets staff look after accounts and plans, but give no power and no seat', async () => {
    expect(await allowedTo(contextOf(await app.asUser(), true))).toEqual(Object.keys(writes).slice(11));
  });
});
