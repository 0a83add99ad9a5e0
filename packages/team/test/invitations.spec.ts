import { onEachDatabase } from '@lys/test-support';
import { clientIdOf, MEMOS, refusalOf, signedUp, startDesk, userIdOf } from '../../organization/test/desk.js';
import { newAddress, PASSWORD } from '../../organization/test/world.js';
import { Invitation, TeamModule } from '../src/index.js';

const MINE = '{ myClients { edges { node { id } } } }';
const LIST = 'query ($all: Boolean) { allInvitations(withClosed: $all) { edges { node { email status } } } }';
const PREVIEW =
  'query ($token: String!) { previewInvitation(token: $token) { clientName email hasAccount } }';

onEachDatabase('an invitation', (on) => {
  let app, owner, email;
  const invite = async (sender = owner, more = {}) => ({
    ...(await sender.do('inviteToClient', { email, ...more }, 'id')),
    token: await app.tokenSentTo(email, '/accept-invitation'),
  });
  const accept = (caller, token, more = {}) => refusalOf(caller, 'acceptInvitation', { token, ...more });
  const acceptAnew = (token) => accept(app.client(), token, { password: PASSWORD });

  beforeAll(
    async () =>
      void (app = await startDesk({ on, imports: [TeamModule.forRoot({ invitationsPerHour: 5 })] })),
  );
  beforeEach(async () => void ([owner, email] = [await app.asOwner(), newAddress()]));

  it('gives a newcomer a verified account and the roles, once', async () => {
    const { code } = await owner.do(
      'createClientRole',
      { name: 'Reader', webserviceCodes: ['all_memos'] },
      'code',
    );
    const { token } = await invite(owner, { email: ` ${email.toUpperCase()} `, roleCodes: [code] });
    expect(await app.dump()).not.toContain(token);
    expect(await app.client().get(PREVIEW, { token })).toMatchObject({ email, hasAccount: false });
    expect(await accept(app.client(), token)).toMatch(/password is required/);
    expect(await accept(app.client(), token, { password: 'x' })).toMatch(/password/);

    const raced = await Promise.all([acceptAnew(token), acceptAnew(token)]);
    expect(raced.filter((each) => each === 'OK: ')).toHaveLength(1);
    const newcomer = await app.client().signIn(email, PASSWORD);
    expect(await newcomer.code(MEMOS)).toBe('OK');
    expect(
      (await newcomer.get('{ connectedUser { emailAddress { validatedAt } } }')).emailAddress.validatedAt,
    ).toBeTruthy();
    expect(await accept(newcomer, token)).toMatch(/^INVALID_INVITATION/);
    expect([await owner.nodes(LIST), await owner.nodes(LIST, { all: true })]).toEqual([
      [],
      [{ email, status: 'ACCEPTED' }],
    ]);
    expect(await refusalOf(owner, 'inviteToClient', { email })).toMatch(
      /^CONFLICT: email is a member's already/,
    );
  });

  it('adds a client to an account that has one, once it is signed in', async () => {
    const user = await signedUp(app, { clientName: 'A first', email });
    const { token } = await invite();
    expect(await owner.nodes('{ allClientUsers { edges { node { id } } } }')).toHaveLength(1);
    expect(await acceptAnew(token)).toMatch(/^ACCESS_DENIED_ERROR: .*Sign in/);
    expect(await accept(user, token, { password: 'another password 1' })).toMatch(
      /password is only for someone who has no account/,
    );
    expect(await user.do('acceptInvitation', { token }, 'id')).toEqual({ id: clientIdOf(owner) });
    expect(await user.nodes(MINE)).toEqual([{ id: clientIdOf(user) }, { id: clientIdOf(owner) }]);
    expect(await user.get('{ actingIn }')).toBe(user.clientId);
  });

  it('is refused to an account whose address differs, or was never verified', async () => {
    const [other, squatter] = [await signedUp(app), await signedUp(app, { email, verified: false })];
    const { token } = await invite();
    expect(await accept(other, token)).toMatch(/^PERMISSION_DENIED: .*another address/);
    expect(await accept(await app.asSuperUser(), token)).toMatch(/^PERMISSION_DENIED/);
    expect(await accept(squatter, token)).toMatch(/^EMAIL_NOT_VERIFIED/);
    expect(await owner.nodes(LIST)).toEqual([{ email, status: 'PENDING' }]);
  });

  it.each([
    [
      'loses a role that it gives',
      (sender) => owner.do('updateClientUserRoles', { id: userIdOf(sender), roleCodes: ['USER_ADMIN_ROLE'] }),
    ],
    [
      'may no longer invite',
      (sender) =>
        owner.do('updateClientUserRoles', { id: userIdOf(sender), roleCodes: ['CLIENT_ADMIN_ROLE'] }),
    ],
    ['is removed', (sender) => owner.do('removeClientUser', { id: userIdOf(sender) })],
    [
      'is blocked',
      async (sender) =>
        (await app.asSuperUser()).do('updateUserStatus', {
          id: userIdOf(sender),
          statusCode: 'DISABLED',
          reason: 'gone',
        }),
    ],
  ])('ends when its sender %s', async (_what, weaken) => {
    const sender = await app.asMember({ clientId: owner.clientId });
    await owner.do('updateClientUserRoles', {
      id: userIdOf(sender),
      roleCodes: ['USER_ADMIN_ROLE', 'CLIENT_ADMIN_ROLE'],
    });
    const { token } = await invite(sender, { roleCodes: ['CLIENT_ADMIN_ROLE'] });
    await weaken(sender);
    expect(await acceptAnew(token)).toMatch(/^INVALID_INVITATION/);
    expect(
      await app
        .client()
        .code(
          'mutation ($email: String!, $password: String!) { login(inputs: { login: $email, password: $password }) { success } }',
          { email, password: PASSWORD },
        ),
    ).toBe('INVALID_CREDENTIALS_ERROR');
  });

  it("names no role of another client's, none for staff, and none that its sender lacks", async () => {
    const { code } = await (
      await app.asOwner()
    ).do('createClientRole', { name: 'Theirs', webserviceCodes: [] }, 'code');
    const sender = await app.asMember({ clientId: owner.clientId, webservices: ['inviteToClient'] });
    expect(await owner.try('inviteToClient', { email, roleCodes: [code] })).toBe('NOT_FOUND');
    expect(await owner.try('inviteToClient', { email, roleCodes: ['USER_SUPERVISOR_ROLE'] })).toMatch(/ROLE/);
    expect(await sender.try('inviteToClient', { email, roleCodes: ['CLIENT_ADMIN_ROLE'] })).toBe(
      'UNAUTHORIZED_ROLE_ASSIGNMENT',
    );
    expect(await app.mails(email)).toEqual([]);
  });

  it('reserves no address: its owner signs up, and other clients invite it', async () => {
    await invite(await app.asOwner());
    const { token } = await invite();
    await app.client().do('createClient', { clientName: 'Their own', email, password: PASSWORD });
    expect(await app.client().get(PREVIEW, { token })).toMatchObject({ hasAccount: true });
  });

  it('takes up an account that createClientUser made, and that nobody had claimed', async () => {
    await (await app.asOwner()).do('createClientUser', { email });
    const activation = await app.tokenSentTo(email, '/activate');
    expect(await acceptAnew((await invite()).token)).toBe('OK: ');
    expect(await (await app.client().signIn(email, PASSWORD)).nodes(MINE)).toHaveLength(2);
    expect(
      await app.client().try('activateUser', { token: activation, newPassword: 'another password 1' }),
    ).toMatch(/TOKEN/);
  });

  it('stops working when it is declined, revoked, replaced or old', async () => {
    const declined = await invite();
    await app.client().do('declineInvitation', { token: declined.token });
    const revoked = await invite();
    expect(await (await app.asOwner()).try('revokeInvitation', { id: revoked.id })).toBe('NOT_FOUND');
    await owner.do('revokeInvitation', { id: revoked.id });
    expect(await owner.try('revokeInvitation', { id: revoked.id })).toBe('CONFLICT');
    const [replaced, old] = [await invite(), await invite()];
    for (const { token } of [declined, revoked, replaced, { token: 'nonsense' }])
      expect(await acceptAnew(token)).toMatch(/is of no open invitation/);

    app.clock.advance(7 * 86_400);
    expect(await acceptAnew(old.token)).toMatch(/has expired/);
    expect(await owner.nodes(LIST)).toEqual([{ email, status: 'EXPIRED' }]);
  });

  it('is sent by staff, who name the client', async () => {
    const staff = await app.asSuperUser();
    expect(await refusalOf(staff, 'inviteToClient', { email })).toMatch(/clientId is required/);
    expect(
      await acceptAnew(
        (await invite(staff, { clientId: clientIdOf(owner), roleCodes: ['USER_ADMIN_ROLE'] })).token,
      ),
    ).toBe('OK: ');
  });

  it("is limited by the hour, and keeps a client's name as text", async () => {
    await owner.do('updateClient', { id: clientIdOf(owner), name: '<b>Acme</b>' });
    for (let sent = 0; sent < 5; sent++) await invite(owner, { languageCode: 'fr' });
    expect(await owner.try('inviteToClient', { email })).toBe('RATE_LIMIT_ERROR');
    const [mail] = await app.mails(email);
    expect([mail.subject, mail.html.includes('<b>')]).toEqual(['<b>Acme</b> vous invite', false]);
    app.clock.advance(3601);
    expect(await owner.try('inviteToClient', { email })).toBe('OK');
  });

  it('is forgotten with the person that it was for', async () => {
    const user = await signedUp(app, { email });
    await invite();
    await (await app.asSuperUser()).do('anonymizeUser', { id: userIdOf(user), reason: 'asked' });
    expect(await app.database.query(app.system, Invitation).where({ email }).count()).toBe(0);
  });
});

describe('addClient', () => {
  it('gives a user a further client of their own, up to a limit, and leaves their usual one', async () => {
    const app = await startDesk({ imports: [TeamModule.forRoot({ maxOwnedClients: 2 })] });
    const owner = await app.asOwner();
    const added = await owner.do('addClient', { name: ' Second ' }, 'id name');
    expect(added.name).toBe('Second');
    expect(await owner.get('{ actingIn }')).toBe(owner.clientId);
    expect((await owner.send(MEMOS, {}, { 'x-client-id': added.id })).errors).toBeUndefined();
    expect(await owner.nodes('{ myClients(search: "seco") { edges { node { id name } } } }')).toEqual([
      added,
    ]);
    expect(await refusalOf(owner, 'addClient', { name: 'Third' })).toMatch(/^CONFLICT: .*2 clients at most/);
    expect(await (await app.asSuperUser()).nodes(MINE)).toEqual([]);
    expect(await app.client().try('addClient', { name: 'Mine' })).toBe('ACCESS_DENIED_ERROR');
  });

  it('is closed with sign-up', async () => {
    const app = await startDesk({ imports: [TeamModule.forRoot()] }, { signUp: false });
    expect(await refusalOf(await app.asOwner(), 'addClient', { name: 'Second' })).toBe(
      'PERMISSION_DENIED: Sign-up is closed.',
    );
  });
});
