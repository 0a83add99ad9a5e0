import { PersonalDataEraser } from '@lys/base';
import { LysQuery } from '@lys/core';
import { onEachDatabase } from '@lys/test-support';
import { Args, Resolver } from '@nestjs/graphql';
import { login, ME, newAdmin, newUser, PASSWORD, PROFILE, startAccounts } from './accounts.js';

class HostEraser extends PersonalDataEraser {
  erased = [];
  broken = false;

  async erase(ctx, person) {
    if (this.broken) throw new Error('The archive is offline.');
    this.erased.push({ ...person, all: ctx.scope.all });
  }
}

@Resolver()
class Careless {
  @LysQuery(() => String, { public: true })
  leak(@Args('text') text: string) {
    throw new Error(text);
  }
}

onEachDatabase('anonymization', (on) => {
  let app, admin;

  beforeAll(async () => {
    app = await startAccounts({ on, providers: [HostEraser, Careless] });
    admin = await newAdmin(app);
  });

  it("leaves nothing of the user in any table or e-mail, and calls each app's eraser", async () => {
    const [user, neighbour] = [
      await newUser(app, { firstName: 'Ottoline', lastName: 'Quennell', genderCode: 'OTHER' }),
      await newUser(app),
    ];
    const id = user.globalId;
    const session = await app.client({ 'user-agent': "Ottoline's phone" }).signIn(user.address, PASSWORD);
    await session.do('updateUserEmail', { id, newEmail: 'ottoline@example.com' });
    await session.error('{ leak(text: "Ottoline broke it") }');
    await app
      .client()
      .error('{ leak(text: "No mailbox for OTTOLINE@example.com, alias Ottoline Quennell") }');
    await admin.do('createUserObservation', { targetUserId: id, message: 'Ottoline lives in Uppingham' });
    await admin.do('createUserObservation', {
      targetUserId: neighbour.globalId,
      message: 'Referred by Ottoline Quennell',
    });
    await admin.do('updateUserStatus', { id, statusCode: 'ENABLED', reason: 'Called from Uppingham' });
    const token = await app.tokenSentTo('ottoline@example.com', '/verify-email');

    expect(
      await admin.do('anonymizeUser', { id, reason: 'Ottoline Quennell asked for it' }, 'success'),
    ).toEqual({ success: true });
    const everything = (await app.dump()) + JSON.stringify(await app.mails());
    expect(everything).not.toMatch(/ottoline|quennell|uppingham/i);
    for (const gone of [user.address, user.passwordHash]) expect(everything).not.toContain(gone);
    for (const kept of [
      'Referred by [anonymized]',
      'ENABLED → ENABLED',
      '[anonymized] asked for it',
      'No mailbox for [anonymized]',
      neighbour.address,
    ])
      expect(everything).toContain(kept);
    expect(app.get(HostEraser).erased).toEqual([
      {
        userId: user.id,
        address: 'ottoline@example.com',
        firstName: 'Ottoline',
        lastName: 'Quennell',
        all: true,
      },
    ]);

    expect(await admin.get(`{ user(id: "${id}") { ${PROFILE} } }`)).toMatchObject({
      status: { code: 'DELETED' },
      privateData: { firstName: null, lastName: null, gender: null, anonymizedAt: expect.any(String) },
    });
    expect([
      await session.get(ME),
      await login(app, 'ottoline@example.com'),
      await app.client().try('verifyEmail', { token }),
    ]).toEqual([null, 'INVALID_CREDENTIALS_ERROR', 'INVALID_RESET_TOKEN_ERROR']);
    expect(await admin.try('createUser', { email: 'ottoline@example.com', password: PASSWORD })).toBe('OK');
  });

  it('cannot be done twice, undone, or done to oneself', async () => {
    const { globalId: id } = await newUser(app);
    await admin.do('anonymizeUser', { id, reason: 'Asked' });
    const attempts = [
      ['anonymizeUser', { id, reason: 'Again' }],
      ['updateUserStatus', { id, statusCode: 'ENABLED', reason: 'Back' }],
      ['updateUserEmail', { id, newEmail: 'back@example.com' }],
      ['updateUserPrivateData', { id, firstName: 'Back' }],
      ['sendEmailVerification', { id }],
      ['createUserObservation', { targetUserId: id, message: 'Was Ann' }],
    ];
    for (const attempt of attempts) expect(await admin.try(...attempt)).toBe('USER_ALREADY_ANONYMIZED');
    expect(
      await admin.try('anonymizeUser', { ...(await admin.get('{ connectedUser { id } }')), reason: 'Me' }),
    ).toBe('PERMISSION_DENIED');
  });

  it('erases nothing when one eraser fails', async () => {
    const user = await newUser(app);
    app.get(HostEraser).broken = true;
    expect(await admin.try('anonymizeUser', { id: user.globalId, reason: 'Asked' })).toBe('INTERNAL_ERROR');
    expect([await login(app, user.address), (await app.mails(user.address)).length]).toEqual(['OK', 1]);
  });
});
