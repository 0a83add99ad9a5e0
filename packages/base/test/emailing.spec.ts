import { overrideApp } from '@lys/core';
import {
  eventually,
  ListedGrants,
  onEachDatabase,
  PLATFORMS,
  Relay,
  signIn,
  TestApp,
  TestClock,
  whenFileEnds,
} from '@lys/test-support';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';
import {
  BaseModule,
  Emailing,
  EmailingService,
  EmailTemplate,
  html,
  MailTransport,
  simpleEmail,
  UndeliverableError,
} from '../src/index.js';

const greeting = new EmailTemplate('GREETING', {
  en: ({ name }) =>
    simpleEmail({
      subject: `Hello ${name}`,
      paragraphs: [`Dear ${name}`],
      button: { label: 'Go', url: 'https://example.com/?a=1&token=sesame' },
    }),
  fr: ({ name }) => simpleEmail({ subject: `Bonjour ${name}`, paragraphs: ['Très bien'] }),
});
const HOSTILE = `<img src=x onerror="alert('x')">\r\nBcc: spy@example.com`;
const RECORDS =
  '{ allEmailings { edges { node { id typeId address statusId attempts sentAt lastError } } } }';

const send = (app, address = 'zoe@example.com', name = 'Zoë', languageId?, ctx = app.system) =>
  app.get(EmailingService).send(ctx, greeting, { address, languageId }, { name });

async function startSmtp() {
  const smtp = { received: [], refusal: undefined, password: 'p@ss word' };
  const refusing = (responseCode) =>
    responseCode &&
    Object.assign(
      new Error({ 550: 'No such user', 554: '5.7.1 Relay access denied' }[responseCode] ?? 'Not now'),
      {
        responseCode,
      },
    );
  const replying = (line) =>
    Object.assign(new Error(line.slice(4)), { responseCode: Number(line.slice(0, 3)) });
  const server = new SMTPServer({
    allowInsecureAuth: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 100,
    onAuth: ({ password }, _session, done) =>
      done(password === smtp.password ? null : refusing(535), { user: 'lys' }),
    onRcptTo: (_address, _session, done) => done(smtp.reply ? replying(smtp.reply) : refusing(smtp.refusal)),
    async onData(stream, { envelope }, done) {
      const mail = await PostalMime.parse(Buffer.concat(await stream.toArray()));
      if (smtp.dataReply) return done(replying(smtp.dataReply));
      smtp.received.push({ ...mail, recipients: envelope.rcptTo.map(({ address }) => address) });
      done();
    },
  }).on('error', () => undefined);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  whenFileEnds(() => new Promise((resolve) => server.close(resolve)));
  return Object.assign(smtp, {
    relay: await Relay.before(`smtp://lys:p%40ss%20word@127.0.0.1:${server.server.address().port}`),
  });
}

onEachDatabase('e-mail over SMTP', (on) => {
  let smtp, database, clock, app;
  const start = () =>
    TestApp.start({
      lys: { database },
      clock,
      providers: [ListedGrants],
      imports: [BaseModule.forRoot({ smtpUrl: smtp.relay.url, emailFrom: 'Acme <hello@acme.example>' })],
    });
  const records = () => signIn(app, { superUser: true }).nodes(RECORDS);
  const settled = async (instance = app) => {
    await instance.runJobs();
    return (await instance.database.query(instance.system, Emailing).many()).map(
      ({ statusId, attempts }) => `${statusId} ${attempts}`,
    );
  };

  beforeEach(async () => {
    [smtp, database, clock] = [await startSmtp(), { url: await on.create() }, new TestClock()];
    app = await start();
  });
  afterEach(() => app.close());

  it('brings its attachments along, byte for byte', async () => {
    const bytes = Buffer.from([0, 255, 13, 10, 128]);
    const attachments = [
      { filename: 'é "1".pdf', contentType: 'application/pdf', base64: bytes.toString('base64') },
    ];
    await app
      .get(EmailingService)
      .send(app.system, greeting, { address: 'zoe@example.com' }, { name: 'Zoë' }, { attachments });
    await eventually(() => expect(smtp.received).toHaveLength(1));
    const [{ filename, mimeType, content }] = smtp.received[0].attachments;
    expect([filename, mimeType, [...new Uint8Array(content)]]).toEqual([
      'é "1".pdf',
      'application/pdf',
      [...bytes],
    ]);
  });

  it('reaches the server in text and HTML, and only its record is kept', async () => {
    await send(app);
    await eventually(() => expect(smtp.received).toHaveLength(1));
    expect(smtp.received[0]).toMatchObject({
      recipients: ['zoe@example.com'],
      from: { name: 'Acme', address: 'hello@acme.example' },
      subject: 'Hello Zoë',
      text: expect.stringContaining('Dear Zoë\n\nhttps://example.com/?a=1&token=sesame'),
      html: expect.stringContaining('href="https://example.com/?a=1&amp;token=sesame"'),
    });
    await settled();
    expect(await records()).toMatchObject([
      {
        typeId: 'GREETING',
        address: 'zoe@example.com',
        statusId: 'SENT',
        attempts: 1,
        sentAt: expect.any(String),
      },
    ]);
    expect((await app.database.query(app.system, Emailing).one()).sealedContent).toBeNull();
    expect((await app.client().fetch('/dev/mailbox')).status).toBe(404);
  });

  it("keeps a user's text as text, in the headers and in the HTML", async () => {
    await send(app, 'zoe@example.com', HOSTILE);
    await settled();
    const [{ recipients, bcc, html: markup, subject }] = smtp.received;
    expect([recipients, bcc, subject]).toEqual([
      ['zoe@example.com'],
      undefined,
      `Hello ${HOSTILE.replace('\r\n', ' ')}`,
    ]);
    expect(markup).toContain('Dear &lt;img src=x onerror=&quot;alert(&#39;x&#39;)&quot;&gt;');
    expect(markup).not.toContain('<img');
  });

  it('is not sent for a transaction that rolls back', async () => {
    const failing = app.database.transaction(app.system, async (ctx) => {
      await send(app, undefined, undefined, undefined, ctx);
      throw new Error('Changed my mind.');
    });
    await expect(failing).rejects.toThrow('my mind');
    expect([await settled(), smtp.received]).toEqual([[], []]);
  });

  it('waits out an outage and a restart, sealed, and is then sent once among several instances', async () => {
    smtp.relay.up = false;
    await send(app);
    expect([await settled(), await settled()]).toEqual([['PENDING 1'], ['PENDING 1']]);
    expect((await app.dump()) + JSON.stringify(app.logs)).not.toMatch(/sesame|Zoë|p%40ss|p@ss/);
    await app.close();

    const instances = [await start(), await start(), await start()];
    smtp.relay.up = true;
    clock.advance(5);
    await Promise.all(instances.map(settled));
    expect([await settled(instances[0]), smtp.received.length]).toEqual([['SENT 2'], 1]);
    await Promise.all(instances.map((instance) => instance.close()));
  });

  it('is tried again, unasked, after a temporary refusal, a closed relay or a wrong password', async () => {
    smtp.refusal = 451;
    await send(app);
    expect(await settled()).toEqual(['PENDING 1']);
    Object.assign(smtp, { refusal: undefined, password: 'changed' });
    // A connection that is open has signed in already.
    smtp.relay.cut();
    await eventually(() => expect(smtp.relay.open).toBe(0));
    clock.advance(5);
    expect(await settled()).toEqual(['PENDING 2']);
    Object.assign(smtp, { refusal: 554, password: 'p@ss word' });
    clock.advance(10);
    expect(await settled()).toEqual(['PENDING 3']);
    smtp.refusal = undefined;
    clock.advance(20);
    await eventually(() => expect(smtp.received).toHaveLength(1));
  });

  it('is sent now, and once, however often a super user asks during an outage', async () => {
    smtp.refusal = 451;
    await send(app);
    await settled();
    smtp.refusal = undefined;
    const [{ id }] = await records();
    await app.database.transaction(app.system, async (ctx) => {
      const plainId = Buffer.from(id, 'base64').toString().split(':')[1];
      for (let times = 0; times < 3; times++) await app.get(EmailingService).retry(ctx, plainId);
    });
    expect([await settled(), smtp.received.length]).toEqual([['SENT 2'], 1]);
  });

  it('is marked when its recipient is refused for good, and a super user can try it again', async () => {
    smtp.refusal = 550;
    await send(app);
    await settled();
    clock.advance(3600);
    expect(await settled()).toEqual(['ERROR 1']);
    const [{ id, lastError }] = await records();
    expect(lastError).toContain('550 No such user');

    smtp.refusal = undefined;
    const admin = signIn(app, { superUser: true });
    await admin.do('retryEmailing', { id });
    expect([await settled(), await admin.try('retryEmailing', { id })]).toEqual([
      ['SENT 2'],
      'INVALID_INPUT',
    ]);
  });
});

describe("an SMTP server's answer", () => {
  let smtp, app;
  const outcomeOf = async (address) => {
    await app.runJobs();
    return app.database.query(app.system, Emailing).where({ address }).one();
  };
  const sendWith = (address, options) =>
    app.get(EmailingService).send(app.system, greeting, { address }, { name: 'x' }, options);

  beforeEach(async () => {
    smtp = await startSmtp();
    app = await TestApp.start({ imports: [BaseModule.forRoot({ smtpUrl: smtp.relay.url })] });
  });
  afterEach(() => app.close());

  it('is final only if it is about the recipient', async () => {
    const expected = {
      '550 5.1.1 The email account that you tried to reach does not exist': 'ERROR',
      '550 5.2.1 The account is disabled': 'ERROR',
      '550 No such user <relay@example.com>': 'ERROR',
      '550 5.4.5 Daily user sending quota exceeded': 'PENDING',
      '550 sorry, no mailbox here by that name (#5.1.1)': 'ERROR',
      '550 relay not permitted': 'PENDING',
      "553 sorry, that domain isn't in my list of allowed rcpthosts (#5.7.1)": 'PENDING',
      '550 Access denied - Invalid HELO name': 'PENDING',
      '550 Administrative prohibition': 'PENDING',
      '550 5.1.90 You have reached your daily limit for message recipients': 'PENDING',
      '553 5.1.8 Sender address rejected': 'PENDING',
      '554 5.7.1 Service unavailable': 'PENDING',
      '554 Message rejected: Email address is not verified': 'PENDING',
    };
    const outcomes = {};
    for (const [index, reply] of Object.keys(expected).entries()) {
      smtp.reply = reply;
      await send(app, `${index}@example.com`);
      outcomes[reply] = (await outcomeOf(`${index}@example.com`)).statusId;
    }
    expect(outcomes).toEqual(expected);
    Object.assign(smtp, { reply: undefined, dataReply: '554 Message rejected' });
    await send(app);
    expect((await outcomeOf('zoe@example.com')).statusId).toBe('PENDING');
  });

  it('that never changes ends the message after five days, or when it expires', async () => {
    smtp.reply = '554 5.7.1 Blocked';
    await sendWith('link@example.com', { expiresAt: new Date(app.clock.now() + 1800_000) });
    await sendWith('plain@example.com');
    await app.runJobs();
    app.clock.advance(4 * 86_400);
    expect([await outcomeOf('link@example.com'), await outcomeOf('plain@example.com')]).toMatchObject([
      { statusId: 'ERROR', lastError: expect.stringMatching(/expired.*Blocked/) },
      { statusId: 'PENDING' },
    ]);
    app.clock.advance(86_400);
    expect(await outcomeOf('plain@example.com')).toMatchObject({
      statusId: 'ERROR',
      lastError: expect.stringContaining('Blocked'),
    });
  });

  it('comes over a few connections, which are replaced when they are cut, and closed at the end', async () => {
    for (let n = 0; n < 30; n++) await send(app);
    await eventually(() => expect(smtp.received).toHaveLength(30));
    expect(smtp.relay.opened).toBeLessThanOrEqual(6);
    await app.runJobs();
    smtp.relay.cut();
    await send(app, 'last@example.com');
    await eventually(async () => {
      app.clock.advance(5);
      expect((await outcomeOf('last@example.com')).statusId).toBe('SENT');
    });
    await app.close();
    await eventually(() => expect(smtp.relay.open).toBe(0));
  });
});

describe('an e-mail that was refused', () => {
  it('is a failed job that names no recipient, and that a super user can retry', async () => {
    let refuses = true;
    const transport = {
      configured: true,
      send: async ({ to }) => (refuses ? Promise.reject(new UndeliverableError(`No ${to}`)) : undefined),
    };
    const replace = [{ provide: MailTransport, useValue: transport }];
    const app = await TestApp.start({
      providers: [ListedGrants],
      imports: [overrideApp(BaseModule.forRoot(), { replace })],
    });
    const admin = signIn(app, { superUser: true });
    await send(app);
    await app.runJobs();
    const [{ id, error }] = await admin.nodes(
      '{ allJobs(statusId: "FAILED") { edges { node { id error } } } }',
    );
    expect(error + JSON.stringify(app.logs)).not.toContain('zoe');
    refuses = false;
    await admin.do('retryJob', { id });
    await app.runJobs();
    expect([(await admin.nodes(RECORDS))[0].statusId, await admin.try('retryJob', { id })]).toEqual([
      'SENT',
      'INVALID_INPUT',
    ]);
  });
});

describe.each(PLATFORMS)('the mailbox on %s', (platform) => {
  it('shows messages in dev, newest first, as JSON and as a page in which they stay text', async () => {
    const app = await TestApp.start({ platform, imports: [BaseModule.forRoot()] });
    await send(app, 'a@example.com', HOSTILE);
    await send(app, 'b@example.com', 'Zoë', 'fr');
    await send(app, 'c@example.com', 'Zoë', 'de');
    expect((await app.mails()).slice(0, 2)).toEqual([
      { to: 'c@example.com', subject: 'Hello Zoë', text: expect.any(String), html: expect.any(String) },
      {
        to: 'b@example.com',
        subject: 'Bonjour Zoë',
        text: 'Très bien\n',
        html: expect.stringContaining('<p>Très bien</p>'),
      },
    ]);
    const page = await (await app.client().fetch('/dev/mailbox')).text();
    expect(page).toContain('<a href="https://example.com/?a=1&amp;token=sesame">');
    expect(page).not.toContain('<img');
  });

  it('does not exist outside dev, where messages wait for a server', async () => {
    const app = await TestApp.start({
      platform,
      imports: [BaseModule.forRoot()],
      lys: { environment: 'demo' },
    });
    await send(app);
    expect((await app.client().fetch('/dev/mailbox')).status).toBe(404);
    expect(await app.database.query(app.system, Emailing).many()).toMatchObject([
      { statusId: 'PENDING', attempts: 0 },
    ]);
    expect(app.logs).toContainEqual(expect.objectContaining({ msg: expect.stringContaining('No smtpUrl') }));
  });
});

describe('a host', () => {
  it('overrides one language of a template, and keeps the others', async () => {
    const emailTemplates = [
      greeting.override({ fr: ({ name }) => ({ subject: 'Salut', text: name, html: html`<b>${name}</b>` }) }),
    ];
    const app = await TestApp.start({
      imports: [BaseModule.forRootAsync({ useFactory: async () => ({ emailTemplates }) })],
    });
    await send(app, undefined, 'A & B', 'en');
    await send(app, undefined, 'A & B', 'fr');
    expect(await app.mails()).toMatchObject([
      { subject: 'Salut', text: 'A & B', html: '<b>A &amp; B</b>' },
      { subject: 'Hello A & B' },
    ]);
  });

  it('sends through a transport of its own', async () => {
    const sent = [];
    const replace = [
      { provide: MailTransport, useValue: { configured: true, send: async ({ to }) => sent.push(to) } },
    ];
    await send(await TestApp.start({ imports: [overrideApp(BaseModule.forRoot(), { replace })] }));
    await eventually(() => expect(sent).toEqual(['zoe@example.com']));
  });

  it('is told of every bad option', async () => {
    const message = await TestApp.refusal({
      imports: [BaseModule.forRoot({ smtpUrl: 'mail:25', emailFrom: 'nobody', smtp: 'x' })],
    });
    expect(message.match(/Option \w+/g)).toEqual(['Option smtpUrl', 'Option emailFrom', 'Option smtp']);
  });
});
