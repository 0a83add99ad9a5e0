import { Context, Database, OnEvent } from '@lys/core';
import { onEachDatabase, Relay, TestApp } from '@lys/test-support';
import {
  EmailChanged,
  EmailVerified,
  PasswordChanged,
  UserActivated,
  UserAnonymized,
  UserCreated,
  UserStatusChanged,
} from '@lys/user-auth';
import { UserRolesChanged } from '@lys/user-role';
import { Injectable } from '@nestjs/common';
import {
  Client,
  ClientCreated,
  MemberAdded,
  MemberRemoved,
  MemberRolesChanged,
  OrganizationModule,
  OwnershipTransferred,
} from '../src/index.js';
import { newAddress, newClient, PASSWORD, person, startWorld } from './world.js';

const PLACE = 'id clientId client { name ownerId } organizationRoles { code } roles { code }';
const ME = `{ connectedUser { ${PLACE} } }`;
const ADMIN = ['USER_ADMIN_ROLE'];
const ids = (nodes) => nodes.map(({ id }) => id).sort();

@Injectable()
class HostListener {
  heard = [];

  constructor(private readonly database: Database) {}

  @OnEvent(ClientCreated)
  async veto(ctx: Context, { clientId }: ClientCreated) {
    const { name } = await this.database
      .query(ctx.asSystem('the client is new'), Client)
      .withId(clientId)
      .one();
    if (name === 'Vetoed') throw new Error('Not this one.');
  }

  hear(_ctx, event) {
    this.heard.push(event);
  }
}
const EVENTS = [
  UserCreated,
  UserActivated,
  EmailChanged,
  EmailVerified,
  PasswordChanged,
  UserStatusChanged,
  UserAnonymized,
  UserRolesChanged,
];
for (const event of [
  ...EVENTS,
  ClientCreated,
  MemberAdded,
  MemberRemoved,
  MemberRolesChanged,
  OwnershipTransferred,
]) {
  OnEvent(event, { afterCommit: true })(HostListener.prototype, 'hear');
}

onEachDatabase('clients and members', (on) => {
  let app, root, acme, globex, owner, admin, member;

  beforeAll(async () => {
    app = await startWorld({ on, providers: [HostListener] });
    root = await person(app, { superUser: true });
  });
  beforeEach(async () => {
    [acme, globex] = [await newClient(app, '<i>Acme</i> & Co'), await newClient(app, 'Globex')];
    [owner, admin, member] = [
      acme.owner,
      await person(app, { client: acme, roles: ADMIN }),
      await person(app, { client: acme }),
    ];
  });

  it('sign-up makes a client and its owner, or nothing at all', async () => {
    const email = newAddress();
    const signUp = (inputs) =>
      app
        .client()
        .mutate(
          'createClient',
          { clientName: ' Initech ', email, password: PASSWORD, ...inputs },
          'id name ownerId',
        );
    const clients = () => app.database.query(app.system, Client).count();
    const before = await clients();
    for (const [inputs, code] of [
      [{ clientName: ' ' }, 'INVALID_INPUT'],
      [{ clientName: 'a\nb' }, 'INVALID_INPUT'],
      [{ password: undefined }, 'EMPTY_PASSWORD_ERROR'],
      [{ email: member.address.toUpperCase() }, 'USER_ALREADY_EXISTS'],
      [{ clientName: 'Vetoed' }, 'INTERNAL_ERROR'],
    ]) {
      expect((await signUp(inputs)).errors[0].message).toBe(code);
    }
    expect([await clients(), await app.mails(email)]).toEqual([before, []]);

    const { id, name, ownerId } = (await signUp({})).data.createClient;
    const founder = await app.client().signIn(email, PASSWORD);
    expect(await founder.get(ME)).toEqual({
      id: ownerId,
      clientId: id,
      client: { name, ownerId },
      organizationRoles: [],
      roles: [],
    });
    expect([name, await founder.try('updateClient', { id, name: 'Initrode' })]).toEqual(['Initech', 'OK']);
  });

  it('an invitation names the client as text, can be sent again, and leads into that client with its roles', async () => {
    const email = newAddress();
    const { id } = await admin.do('createClientUser', { email, roleCodes: ADMIN }, 'id');
    const [{ text, html }] = await app.mails(email);
    expect([text, html]).toEqual([
      expect.stringContaining('join <i>Acme</i> & Co.'),
      expect.stringContaining('join &lt;i&gt;Acme&lt;/i&gt; &amp; Co.'),
    ]);
    const first = await app.tokenSentTo(email, '/activate');
    await admin.do('resendClientUserInvitation', { id });
    const activate = (token) => app.client().try('activateUser', { token, newPassword: PASSWORD });
    expect([await activate(first), await activate(await app.tokenSentTo(email, '/activate'))]).toEqual([
      'INVALID_RESET_TOKEN_ERROR',
      'OK',
    ]);
    expect(await (await app.client().signIn(email, PASSWORD)).get(ME)).toMatchObject({
      clientId: acme.id,
      organizationRoles: [{ code: 'USER_ADMIN_ROLE' }],
    });
    expect(await admin.try('resendClientUserInvitation', { id })).toBe('INVALID_INPUT');
  });

  it("lists a client's members to its own administrators, in a few statements, and to no other client", async () => {
    const members = (by, filter = 'search: ""') =>
      by.nodes(`{ allClientUsers(${filter}) { edges { node { ${PLACE} } } } }`);
    expect(ids(await members(admin))).toEqual(ids([owner, admin, member]));
    expect(ids(await members(admin, 'roleCode: "USER_ADMIN_ROLE"'))).toEqual([admin.id]);
    expect(ids(await members(admin, `search: "${member.address}"`))).toEqual([member.id]);
    expect(ids(await members(globex.owner))).toEqual([globex.owner.id]);
    for (const filter of [
      `clientId: "${acme.id}"`,
      `search: "${member.address}"`,
      'roleCode: "USER_ADMIN_ROLE"',
    ])
      expect(await members(globex.owner, filter)).toEqual([]);
    app.clock.advance(5);
    await members(admin);
    expect((await app.statementsOf(() => members(admin))).length).toBeLessThanOrEqual(7);

    const loner = await person(app);
    const listed = async (isClientUser) =>
      ids(await root.nodes(`{ allUsers(isClientUser: ${isClientUser}) { edges { node { id } } } }`));
    expect([
      (await listed(true)).includes(loner.id),
      (await listed(false)).includes(loner.id),
      (await listed(false)).includes(owner.id),
    ]).toEqual([false, true, false]);
    expect(await root.code(`{ clientUser(id: "${loner.id}") { id } }`)).toBe('NOT_FOUND');
  });

  it("an owner gives any role that is not a supervisor's, and an administrator only their own", async () => {
    const set = (by, target, ...roleCodes) => by.try('updateClientUserRoles', { id: target.id, roleCodes });
    expect([
      await set(admin, member, 'CLIENT_ADMIN_ROLE'),
      await set(admin, admin, ...ADMIN, 'LICENSE_ADMIN_ROLE'),
    ]).toEqual(Array(2).fill('UNAUTHORIZED_ROLE_ASSIGNMENT'));
    expect(
      await admin.try('createClientUser', { email: newAddress(), roleCodes: ['CLIENT_ADMIN_ROLE'] }),
    ).toBe('UNAUTHORIZED_ROLE_ASSIGNMENT');
    for (const by of [owner, root])
      expect(await set(by, member, 'USER_SUPERVISOR_ROLE')).toBe('SUPERVISOR_ONLY_ROLE');

    const rename = () => member.try('updateClient', { id: acme.id, name: 'Acme' });
    expect([await rename(), await set(owner, member, 'CLIENT_ADMIN_ROLE'), await rename()]).toEqual([
      'PERMISSION_DENIED',
      'OK',
      'OK',
    ]);
    expect([await set(admin, member), await set(admin, member, 'CLIENT_ADMIN_ROLE', ...ADMIN)]).toEqual([
      'UNAUTHORIZED_ROLE_ASSIGNMENT',
      'OK',
    ]);
    expect([await set(owner, member), await rename()]).toEqual(['OK', 'PERMISSION_DENIED']);
  });

  it('a role stops counting inside clients once it is made supervisor-only', async () => {
    await root.do('createRole', { code: 'VIEWER', webserviceCodes: ['client'] });
    const viewer = await person(app, { client: acme, roles: ['VIEWER'] });
    const look = () => viewer.code(`{ client(id: "${acme.id}") { name } }`);
    expect([
      await look(),
      await root.try('updateRole', { id: 'VIEWER', supervisorOnly: true }),
      await look(),
    ]).toEqual(['OK', 'OK', 'PERMISSION_DENIED']);
  });

  it('a role that has become supervisor-only makes its holder no stronger', async () => {
    for (const code of ['BARRED', 'OPEN'])
      await root.do('createRole', { code, webserviceCodes: ['update_client'] });
    const [holder, target] = [
      await person(app, { client: acme, roles: [...ADMIN, 'BARRED'] }),
      await person(app, { client: acme, roles: ['OPEN'] }),
    ];
    const takeOver = () => holder.try('updateClientUserEmail', { id: target.id, newEmail: newAddress() });
    expect(await takeOver()).toBe('OK');
    await root.do('updateRole', { id: 'BARRED', supervisorOnly: true });
    expect(await takeOver()).toBe('PERMISSION_DENIED');
  });

  it('nobody takes over, or removes, an account that is stronger than their own', async () => {
    const staff = await person(app, { staffRoles: ['USER_SUPERVISOR_ROLE'] });
    const manager = await person(app, { client: acme, roles: ['CLIENT_ADMIN_ROLE'] });
    const moonlighter = await person(app, { client: acme, staffRoles: ['CLIENT_SUPERVISOR_ROLE'] });
    const insider = await person(app, { client: acme, superUser: true });
    // Blocking an account must not make it look weak.
    await root.do('updateUserStatus', { id: manager.id, statusCode: 'DISABLED', reason: 'On leave' });
    const pairs = [
      ...[owner, manager, moonlighter, insider].flatMap((target) => [
        [admin, target],
        [staff, target],
      ]),
      [owner, moonlighter],
      [owner, insider],
    ];
    for (const [by, { id }] of pairs) {
      expect(await by.try('updateClientUserEmail', { id, newEmail: 'thief@example.com' })).toBe(
        'PERMISSION_DENIED',
      );
      expect(await by.try('removeClientUser', { id })).toBe('PERMISSION_DENIED');
    }
    expect(await app.mails('thief@example.com')).toEqual([]);
    expect(await owner.try('updateClientUserPrivateData', { id: insider.id, firstName: 'Renamed' })).toBe(
      'PERMISSION_DENIED',
    );
    expect(await owner.try('updateClientUserRoles', { id: insider.id, roleCodes: ADMIN })).toBe(
      'CANNOT_UPDATE_SUPER_USER_ROLES',
    );
    for (const [by, { id }] of [
      [admin, member],
      [owner, manager],
      [owner, owner],
    ])
      expect(await by.try('updateClientUserEmail', { id, newEmail: newAddress() })).toBe('OK');
  });

  it('a role that is disabled, or still empty, makes an account stronger too', async () => {
    await root.do('createRole', { code: 'ASLEEP', webserviceCodes: ['allClients'] });
    const targets = [
      await person(app, { client: acme, staffRoles: ['ASLEEP'] }),
      await person(app, { client: acme, roles: ['LICENSE_ADMIN_ROLE'] }),
    ];
    await root.do('updateRole', { id: 'ASLEEP', enabled: false });
    for (const { id } of targets)
      expect(await admin.try('updateClientUserEmail', { id, newEmail: newAddress() })).toBe(
        'PERMISSION_DENIED',
      );
  });

  it('invitations are bounded, to one person and from one sender', async () => {
    for (let invited = 0; invited < 10; invited++) {
      const { id } = await owner.do('createClientUser', { email: newAddress() }, 'id');
      const again = Array.from(
        { length: 9 },
        (_, n) => `a${n}: resendClientUserInvitation(id: "${id}") { id }`,
      );
      await owner.get(`mutation { ${again.join(' ')} }`);
      expect(await admin.try('resendClientUserInvitation', { id })).toBe('RATE_LIMIT_ERROR');
    }
    expect([
      await owner.try('createClientUser', { email: newAddress() }),
      await admin.try('createClientUser', { email: newAddress() }),
    ]).toEqual(['RATE_LIMIT_ERROR', 'OK']);
  });

  it('a member can leave, and an owner cannot', async () => {
    const leave = (who) => who.code('mutation { leaveClient { succeed } }');
    expect([await leave(owner), await leave(member), await leave(member)]).toEqual([
      'PERMISSION_DENIED',
      'OK',
      'NOT_FOUND',
    ]);
    expect(await member.get(ME)).toMatchObject({ clientId: null });
  });

  it('a transfer does not deadlock with a change to the new owner', async () => {
    const calls = [
      root.try('transferClientOwnership', { id: acme.id, newOwnerId: member.id }),
      root.try('updateClientUserPrivateData', { id: member.id, firstName: 'Ann' }),
    ];
    expect(await Promise.all(calls)).toEqual(['OK', 'OK']);
  });

  it('a removed member loses the client at once, keeps the account, and staff can place them again', async () => {
    await admin.get(ME);
    expect(await owner.try('removeClientUser', { id: owner.id })).toBe('PERMISSION_DENIED');
    await owner.do('removeClientUser', { id: admin.id });
    expect(await admin.get(ME)).toMatchObject({ clientId: null, client: null, organizationRoles: [] });
    expect(await admin.code('{ allClientUsers { edges { cursor } } }')).toBe('PERMISSION_DENIED');
    expect(await owner.code(`{ clientUser(id: "${admin.id}") { id } }`)).toBe('NOT_FOUND');

    const place = () => root.try('addClientUser', { id: admin.id, clientId: globex.id });
    expect([await place(), await place()]).toEqual(['OK', 'CONFLICT']);
    expect(await admin.get(ME)).toMatchObject({ clientId: globex.id, organizationRoles: [] });
  });

  it("ownership goes from the owner to another member, with the owner's rights", async () => {
    await root.do('createRole', { code: 'HEIR', webserviceCodes: ['transferClientOwnership'] });
    const [heir, blocked] = [
      await person(app, { client: acme, roles: ['HEIR'] }),
      await person(app, { client: acme }),
    ];
    await root.do('updateUserStatus', { id: blocked.id, statusCode: 'DISABLED', reason: 'Left' });
    const transfer = (by, to) => by.try('transferClientOwnership', { id: acme.id, newOwnerId: to.id });
    expect([
      await transfer(heir, heir),
      await transfer(owner, globex.owner),
      await transfer(root, globex.owner),
      await transfer(owner, blocked),
    ]).toEqual(['PERMISSION_DENIED', 'NOT_FOUND', 'NOT_FOUND', 'INVALID_INPUT']);
    await member.get(ME);
    expect(await transfer(owner, member)).toBe('OK');
    expect([await transfer(owner, owner), await member.try('removeClientUser', { id: owner.id })]).toEqual([
      'PERMISSION_DENIED',
      'OK',
    ]);
  });

  it('a transfer and a removal at the same moment never leave an owner outside the client', async () => {
    for (let round = 0; round < 5; round++) {
      const client = await newClient(app);
      const { id } = await person(app, { client });
      const outcomes = await Promise.all([
        root.try('transferClientOwnership', { id: client.id, newOwnerId: id }),
        root.try('removeClientUser', { id }),
      ]);
      expect(outcomes.filter((code) => code === 'OK')).toHaveLength(1);
    }
  });

  it('anonymizing takes a user out of their client and roles, and a super user can then replace an owner', async () => {
    await root.do('updateUserRoles', { id: admin.id, roleCodes: ADMIN });
    for (const { id } of [admin, owner]) await root.do('anonymizeUser', { id, reason: 'Asked' });
    expect(await root.get(`{ user(id: "${admin.id}") { ${PLACE} } }`)).toMatchObject({
      clientId: null,
      organizationRoles: [],
      roles: [],
    });
    await root.do('transferClientOwnership', { id: acme.id, newOwnerId: member.id });
    expect(ids(await member.nodes('{ allClientUsers { edges { node { id } } } }'))).toEqual([member.id]);
  });

  it('a host hears what happened, in order', async () => {
    const [email, invitee] = [newAddress(), newAddress()];
    const { heard } = Object.assign(app.get(HostListener), { heard: [] });
    const { id: clientId, ownerId } = await app
      .client()
      .do('createClient', { clientName: 'Heard', email, password: PASSWORD }, 'id ownerId');
    const founder = await app.client().signIn(email, PASSWORD);
    const { id } = await founder.do('createClientUser', { email: invitee, roleCodes: ADMIN }, 'id');
    await app
      .client()
      .do('activateUser', { token: await app.tokenSentTo(invitee, '/activate'), newPassword: PASSWORD });
    await founder.do('updatePassword', { id: ownerId, currentPassword: PASSWORD, newPassword: PASSWORD });
    await founder.do('updateUserEmail', { id: ownerId, newEmail: newAddress() });
    await founder.do('transferClientOwnership', { id: clientId, newOwnerId: id });
    await root.do('updateUserRoles', { id, roleCodes: ADMIN });
    await root.do('updateUserStatus', { id: ownerId, statusCode: 'DISABLED', reason: 'Left' });
    await root.do('anonymizeUser', { id: ownerId, reason: 'Asked' });
    expect(heard.map(({ constructor }) => constructor.name).join(' ')).toBe(
      'UserCreated ClientCreated MemberAdded UserCreated MemberAdded MemberRolesChanged EmailVerified UserActivated ' +
        'PasswordChanged EmailChanged OwnershipTransferred UserRolesChanged UserStatusChanged MemberRemoved UserAnonymized',
    );
    expect(heard[1]).toEqual({ clientId: atob(clientId).split(':')[1], ownerId: heard[0].userId });
  });
});

describe('sign-up', () => {
  const inputs = () => ({ clientName: 'Initech', email: newAddress(), password: PASSWORD });

  it('can be closed, and is then neither listed nor open, but to a super user, who invites the owner', async () => {
    const app = await startWorld({}, { signUp: false });
    const listed = await app.client().nodes('{ allAccessibleWebservices { edges { node { code } } } }');
    expect([
      await app.client().try('createClient', inputs()),
      listed.some(({ code }) => code === 'create_client'),
    ]).toEqual(['PERMISSION_DENIED', false]);
    await (
      await person(app, { superUser: true })
    ).do('createClient', { clientName: 'Initech', email: 'boss@example.com' });
    expect(await app.mails('boss@example.com')).toMatchObject([{ subject: 'Activate your account' }]);
    await expect(startWorld({}, { signUp: 'false' })).rejects.toThrow(
      'signUp of organization must be true or false',
    );
  });

  it('succeeds while the SMTP server is down, and its message waits', async () => {
    const relay = Object.assign(await Relay.before('smtp://127.0.0.1:25'), { up: false });
    const app = await startWorld({}, {}, { smtpUrl: relay.url });
    expect(await app.client().try('createClient', inputs())).toBe('OK');
    const waiting = await (
      await person(app, { superUser: true })
    ).nodes('{ allEmailings(statusId: "PENDING") { edges { node { typeId } } } }');
    expect(waiting).toEqual([{ typeId: 'EMAIL_VERIFICATION' }]);
  });

  it('names the apps that organization needs', async () => {
    expect(await TestApp.refusal({ imports: [OrganizationModule.forRoot()] })).toContain(
      'App organization needs the app user-role',
    );
  });
});
