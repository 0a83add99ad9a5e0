import { Clock, Context, Database, LysModule, type LysOptions } from '@lys/core';
import { JobWorker, Store } from '@lys/core/internal';
import type { Abstract, INestApplication, ModuleMetadata, Type } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { type DatabaseServer, sqlite, whenFileEnds } from './databases.js';
import { TestClient } from './test-client.js';

export type PlatformName = 'Express' | 'Fastify';
export const PLATFORMS: PlatformName[] = ['Express', 'Fastify'];
export const SECRET = 'a secret for tests, of more than 32 bytes';

export class TestClock extends Clock {
  #offset = 0;

  override now(): number {
    return Date.now() + this.#offset;
  }

  advance(seconds: number): void {
    this.#offset += seconds * 1000;
  }
}

export interface TestAppOptions extends ModuleMetadata {
  readonly on?: DatabaseServer;
  readonly platform?: PlatformName;
  readonly lys?: Partial<LysOptions>;
  readonly clock?: TestClock;
  /** For a host that imports `LysModule` itself. */
  readonly host?: (options: LysOptions) => NonNullable<ModuleMetadata['imports']>[number];
  readonly configure?: (app: INestApplication) => void;
}

export type Mail = Record<'to' | 'subject' | 'text' | 'html', string>;

export interface Statement {
  readonly text: string;
  readonly values?: readonly unknown[];
}

/** An application that listens on loopback, and is closed when the test file ends. */
export class TestApp {
  readonly system = Context.anonymous().asSystem('a test arranges and inspects rows');
  #closed: Promise<void> | undefined;

  private constructor(
    readonly nest: INestApplication,
    readonly databaseUrl: string,
    readonly clock: TestClock,
    readonly logs: Record<string, unknown>[],
  ) {}

  url = '';

  static async start(options: TestAppOptions = {}): Promise<TestApp> {
    const {
      on = sqlite,
      platform = 'Fastify',
      lys,
      clock = new TestClock(),
      host = LysModule.forRoot,
    } = options;
    const { imports = [], providers, controllers } = options;
    const url = lys?.database?.type ? undefined : (lys?.database?.url ?? (await on.create()));
    const logs: Record<string, unknown>[] = [];
    const root = host({
      environment: 'dev',
      secret: SECRET,
      frontUrl: 'http://localhost:3000',
      rateLimitPerMinute: 1_000_000,
      ...lys,
      database: { url, poolSize: 1, ...lys?.database },
      log: { destination: { write: (line) => logs.push(JSON.parse(line)) }, ...lys?.log },
    });
    const module = await Test.createTestingModule({ imports: [root, ...imports], providers, controllers })
      .overrideProvider(Clock)
      .useValue(clock)
      .compile();
    const adapter =
      platform === 'Fastify'
        ? new (await import('@nestjs/platform-fastify')).FastifyAdapter()
        : new (await import('@nestjs/platform-express')).ExpressAdapter();
    const app = new TestApp(module.createNestApplication(adapter, { logger: false }), url ?? '', clock, logs);
    whenFileEnds(() => app.close());
    options.configure?.(app.nest);
    await app.nest.listen(0, '127.0.0.1');
    app.url = await app.nest.getUrl();
    return app;
  }

  /** The message of the error that stops an application's boot. */
  static async refusal(options: TestAppOptions): Promise<string> {
    const error = await TestApp.start(options).then(
      () => undefined,
      (reason: Error) => reason,
    );
    if (!error) throw new Error('The application should have refused to start.');
    return error.message;
  }

  get database(): Database {
    return this.get(Database);
  }

  get<T>(token: Type<T> | Abstract<T>): T {
    return this.nest.get(token, { strict: false });
  }

  client(headers?: Record<string, string>): TestClient {
    return new TestClient(this.url, headers);
  }

  /** The dev mailbox's messages, newest first. */
  async mails(to?: string): Promise<Mail[]> {
    const response = await this.client().fetch('/dev/mailbox', { headers: { accept: 'application/json' } });
    return ((await response.json()) as Mail[]).filter((mail) => !to || mail.to === to);
  }

  /** The token in the newest link to a page of the front end, such as `/activate`. */
  async tokenSentTo(to: string, page: string): Promise<string> {
    const texts = (await this.mails(to)).map(({ text }) => text).join('\n');
    const token = new RegExp(`${page}\\?token=(\\w+)`).exec(texts)?.[1];
    if (!token) throw new Error(`${to} has no link to ${page} in:\n${texts}`);
    return token;
  }

  /** Every row of every entity as one text, to search for what must not be stored. */
  async dump(): Promise<string> {
    const { connections, dialect, models } = this.get(Store);
    const tables = [];
    for (const { name } of models.all)
      tables.push(name, (await connections.read({ text: `SELECT * FROM ${dialect.quote(name)}` })).rows);
    return JSON.stringify(tables);
  }

  /** The SQL statements that some work causes. */
  async statementsOf(work: () => Promise<unknown>): Promise<Statement[]> {
    const statements: Statement[] = [];
    // Jobs and schedules go on in the background.
    const observe = (statement: Statement): void =>
      void (/lys_job|lys_schedule/.test(statement.text) || statements.push(statement));
    const { observers } = this.get(Store).connections;
    observers.add(observe);
    await work().finally(() => observers.delete(observe));
    return statements;
  }

  /** Runs the jobs that are due. Only without Redis are they sure to have ended. */
  runJobs(): Promise<void> {
    return this.get(JobWorker).runDue();
  }

  close(): Promise<void> {
    return (this.#closed ??= this.nest.close());
  }
}
