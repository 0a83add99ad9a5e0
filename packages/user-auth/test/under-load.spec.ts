import { BaseModule, EmailingService, EmailTemplate, MailTransport, simpleEmail } from '@lys/base';
import { LysError, overrideApp } from '@lys/core';
import { eventually, gate } from '@lys/test-support';
import { stat } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { LoginFailure } from '../src/lockout/login-failure.entity.js';
import { NotificationService, NotificationType, PasswordHasher, UserAuthModule } from '../src/index.js';
import { Notification, NotificationBatch } from '../src/notification/notification.entity.js';
import { login, newUser, startAccounts } from './accounts.js';

const news = new EmailTemplate('NEWS', { en: () => simpleEmail({ subject: 'News', paragraphs: [] }) });

function startWith(send) {
  const replace = [{ provide: MailTransport, useValue: { configured: true, send } }];
  return startAccounts({
    imports: [overrideApp(BaseModule.forRoot(), { replace }), UserAuthModule.forRoot()],
  });
}

describe('a flood of logins', () => {
  it("leaves files their threads, and another address's login its turn", async () => {
    const app = await startAccounts({ lys: { trustProxy: 1 } });
    const { address } = await newUser(app);
    const hasher = app.get(PasswordHasher);
    let hashed = 0;
    const hashes = Array.from({ length: 60 }, () => hasher.verify(null, 'wrong').then(() => (hashed += 1)));
    await hashes[0];
    await stat('.');
    expect(hashed).toBeLessThan(30);
    expect([await login(app, address), hashed < 60]).toEqual(['OK', true]);
    await Promise.all(hashes);
  });

  it('waits before it reaches the database', async () => {
    const app = await startAccounts();
    const [release, hasher] = [gate(), app.get(PasswordHasher)];
    let begun = 0;
    hasher.verify = () => ((begun += 1), release.opened.then(() => false));
    const codes = Array.from({ length: 40 }, (_, n) => login(app, `${n}@example.com`));
    await eventually(() => expect(begun).toBeGreaterThan(0));
    await sleep(300);
    expect(await app.database.query(app.system, LoginFailure).count()).toBeLessThanOrEqual(12);
    release.open();
    expect(new Set(await Promise.all(codes))).toEqual(new Set(['INVALID_CREDENTIALS_ERROR']));
  });

  it('locks nobody out with guesses that it kept from being checked', async () => {
    const app = await startAccounts();
    const { address } = await newUser(app);
    const codes = [await login(app, address, 'a'), await login(app, address, 'b')];
    app.get(PasswordHasher).verify = () => Promise.reject(new LysError('SERVICE_UNAVAILABLE', 'Busy.'));
    codes.push(await login(app, address), await login(app, address));
    delete app.get(PasswordHasher).verify;
    codes.push(await login(app, address, 'c'), await login(app, address));
    const [wrong, busy] = ['INVALID_CREDENTIALS_ERROR', 'SERVICE_UNAVAILABLE'];
    expect(codes).toEqual([wrong, wrong, busy, busy, wrong, 'RATE_LIMIT_ERROR']);
  });
});

describe('a link to reset a password', () => {
  it('leaves before the e-mails that were waiting', async () => {
    const [sent, release] = [[], gate()];
    let holds = false;
    const app = await startWith(({ to }) => holds && (sent.push(to), release.opened));
    const { address } = await newUser(app);
    await app.runJobs();
    holds = true;
    for (let n = 0; n < 30; n++)
      await app.get(EmailingService).send(app.system, news, { address: 'all@example.com' }, {});
    await app.client().do('requestPasswordReset', { email: address });
    await eventually(() => expect(sent).toEqual([...Array(5).fill('all@example.com'), address]));
    release.open();
  });

  it('is not sent once it has expired', async () => {
    const sent = [];
    let isDown = true;
    const app = await startWith(({ text }) =>
      isDown ? Promise.reject(new Error('Down.')) : sent.push(/\/([\w-]+)\?token/.exec(text)[1]),
    );
    await app.client().do('requestPasswordReset', { email: (await newUser(app)).address });
    await app.runJobs();
    isDown = false;
    app.clock.advance(31 * 60);
    await app.runJobs();
    expect(sent).toEqual(['verify-email']);
  });
});

describe('notifications', () => {
  it.each([
    [30, 1],
    [undefined, 2],
  ])(
    'with keepNotificationsDays %s, are %i of an old one and a new one',
    async (keepNotificationsDays, kept) => {
      const app = await startAccounts({
        imports: [BaseModule.forRoot(), UserAuthModule.forRoot({ keepNotificationsDays })],
      });
      const { id } = await newUser(app);
      await app.database.create(app.system, NotificationType, { id: 'NEWS' });
      for (const days of [29, 2]) {
        await app.get(NotificationService).send(app.system, { typeId: 'NEWS', userIds: [id] });
        app.clock.advance(days * 86_400);
        await app.runJobs();
      }
      const counts = [Notification, NotificationBatch].map((entity) =>
        app.database.query(app.system, entity).count(),
      );
      expect(await Promise.all(counts)).toEqual([kept, kept]);
    },
  );
});
