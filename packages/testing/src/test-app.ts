import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  AccessTokens,
  Clock,
  Context,
  Database,
  type EntityClass,
  LysModule,
  type LysOptions,
  type Row,
  type Values,
} from '@lys/core';
import { Adjustment, createAdapter, JobWorker, StandInGrants, Store } from '@lys/core/internal';
import {
  type Abstract,
  type DynamicModule,
  type INestApplication,
  type ModuleMetadata,
  type Type,
} from '@nestjs/common';
import { Test, type TestingModuleBuilder } from '@nestjs/testing';
import {
  createKey,
  createUser,
  giveSeat,
  joinClient,
  type MemberOptions,
  type TestUser,
  type UserOptions,
} from './callers.js';
import { contextOfCaller } from './caller-context.js';
import { importsLys } from './imports-lys.js';
import { Seeder } from './seed.js';
import { TestClient } from './test-client.js';
import { TestClock } from './test-clock.js';
import { createDatabase } from './test-database.js';

/** How a test application differs from the real one. */
export interface TestAppOptions extends Omit<ModuleMetadata, 'exports'> {
  /** A PostgreSQL or MySQL server, on which a database is made and dropped. Default: `TEST_DATABASE_URL`, or else SQLite. */
  readonly databaseServer?: string;
  /** Default: Fastify if it is installed. */
  readonly platform?: 'Express' | 'Fastify';
  /** Options of `LysModule`, over the host's and the test's own. */
  readonly lys?: Partial<LysOptions>;
  /** To share one between applications. */
  readonly clock?: TestClock;
  /** For Nest's `overrideProvider` and the like. */
  readonly override?: (module: TestingModuleBuilder) => void;
  /** What the host's `main.ts` does before it listens. */
  readonly configure?: (app: INestApplication) => void | Promise<void>;
}

/** An e-mail that the application sent. */
export type Mail = Readonly<Record<'to' | 'subject' | 'text' | 'html', string>>;

/** One SQL statement that the application ran. */
export interface Statement {
  readonly text: string;
  readonly values?: readonly unknown[];
}

class TestKitModule {}

/** An application in dev, on an empty database of its own, listening on loopback. */
export class TestApp {
  /** Reaches every row. */
  readonly system = Context.anonymous().asSystem('a test arranges and inspects rows');
  /** Each line that the application has logged. */
  readonly logs: Record<string, unknown>[] = [];
  readonly clock: TestClock;
  nest!: INestApplication;
  url = '';
  #path: string | undefined;
  #closed: Promise<void> | undefined;
  readonly #cleanUps: (() => unknown)[] = [];

  protected constructor(clock = new TestClock()) {
    this.clock = clock;
  }

  /** `imports` is your `AppModule`, or the apps to compose. */
  static start(options: TestAppOptions = {}): Promise<TestApp> {
    return new TestApp(options.clock).boot(options);
  }

  get database(): Database {
    return this.get(Database);
  }

  get<T>(token: Type<T> | Abstract<T>): T {
    return this.nest.get(token, { strict: false });
  }

  /** A client that is not signed in. */
  client(headers?: Record<string, string>): TestClient {
    return new TestClient(this.url, headers, this.#path);
  }

  /** The owner of a new client. */
  asOwner(): Promise<TestUser<string>> {
    return createUser(this, { owner: true }) as Promise<TestUser<string>>;
  }

  /** A member of a client, whose role there has `webservices` and `rights`. */
  async asMember({ clientId, webservices, rights, seat = true }: MemberOptions): Promise<TestUser<string>> {
    const member = await createUser(this, { clientId, webservices, rights });
    if (seat) await giveSeat(this, member);
    return member as TestUser<string>;
  }

  /** Adds a user to a further client. What it gives acts there, and `user` goes on acting where they did. */
  async join(user: TestUser, options: MemberOptions): Promise<TestUser<string>> {
    const there = await joinClient(this, user, options);
    if (options.seat ?? true) await giveSeat(this, there);
    return there;
  }

  /** An API key of a member's, with some of what they hold. It needs no api-key app. */
  asKey(maker: TestUser<string>, options: UserOptions): Promise<TestUser<string>> {
    return createKey(this, maker, options);
  }

  /** A user with no client. With `webservices`, staff, who reach every client's rows through them. */
  asUser({ webservices, rights }: UserOptions = {}): Promise<TestUser> {
    return createUser(this, { webservices, rights });
  }

  asSuperUser(): Promise<TestUser> {
    return createUser(this, { superUser: true });
  }

  asService(name = 'test'): TestClient {
    const get = (): string => `Service ${this.get(AccessTokens).forService(name).token}`;
    return this.client(Object.defineProperty({}, 'authorization', { enumerable: true, get }));
  }

  /**
   * A user's context, to call a service without HTTP. With a webservice's name, it is the one that they have
   * there, or their refusal. Without, it has their own rows and their clients', or all rows for staff.
   */
  contextOf(user: TestUser, webservice?: string): Promise<Context> {
    return contextOfCaller(this, user, webservice);
  }

  /** Creates a row that belongs to a user or to their client. Columns that are not given get values, and parents are made. */
  seed<E extends Row>(holder: TestUser, entity: EntityClass<E>, values: NoInfer<Values<E>> = {}): Promise<E> {
    return new Seeder(this, holder).create(this.get(Store).models.of(entity), values) as Promise<E>;
  }

  /** What base would have sent, newest first. */
  async mails(to?: string): Promise<Mail[]> {
    const response = await this.client().fetch('/dev/mailbox', { headers: { accept: 'application/json' } });
    if (!response.ok) throw new Error('There is no mailbox. It needs BaseModule, with no smtpUrl.');
    return (JSON.parse(await response.text()) as Mail[]).filter((mail) => !to || mail.to === to);
  }

  /** Fires the schedules that are due, and waits for the jobs that are. With Redis, they may not have ended. */
  runJobs(): Promise<void> {
    return this.get(JobWorker).runDue();
  }

  /** The SQL statements that some work causes, without those that look after jobs. */
  async statementsOf(work: () => Promise<unknown>): Promise<Statement[]> {
    const statements: Statement[] = [];
    const observe = (statement: Statement): void =>
      void (/lys_job|lys_schedule/.test(statement.text) || statements.push(statement));
    const { observers } = this.get(Store).connections;
    observers.add(observe);
    await work().finally(() => observers.delete(observe));
    return statements;
  }

  /** Stops the application, and removes its database and its files. */
  close(): Promise<void> {
    return (this.#closed ??= (async () => {
      for (const cleanUp of this.#cleanUps.reverse()) await cleanUp();
    })());
  }

  protected async boot(options: TestAppOptions): Promise<this> {
    try {
      const { imports = [], providers, controllers } = options;
      const root = (await importsLys(imports)) ? [] : [LysModule.forRoot({ environment: 'dev' })];
      const builder = Test.createTestingModule({
        imports: [await this.#kit(options), ...root, ...imports],
        providers,
        controllers,
      });
      builder.overrideProvider(Clock).useValue(this.clock);
      options.override?.(builder);

      this.nest = (await builder.compile()).createNestApplication(await createAdapter(options.platform), {
        logger: false,
      });
      this.#cleanUps.push(() => this.nest.close());
      await options.configure?.(this.nest);
      await this.nest.listen(0, '127.0.0.1');
      this.url = await this.nest.getUrl();
      return this;
    } catch (error) {
      await this.close().catch(() => undefined);
      throw error;
    }
  }

  async #kit({
    lys = {},
    databaseServer = process.env.TEST_DATABASE_URL,
  }: TestAppOptions): Promise<DynamicModule> {
    const dataDir = mkdtempSync(join(tmpdir(), 'lys-test-'));
    this.#cleanUps.push(() => rmSync(dataDir, { recursive: true, force: true }));
    const isChosen = lys.database?.url ?? lys.database?.type;
    const created = !isChosen && databaseServer ? await createDatabase(databaseServer) : undefined;
    if (created) this.#cleanUps.push(created.drop);

    const adjustment = new Adjustment((hosts) => {
      this.#path = (lys.graphql ?? hosts.graphql)?.path;
      return {
        ...hosts,
        // Whatever the host's variables say, a test reaches none of its data or its other services.
        redisUrl: undefined,
        redisSentinels: undefined,
        services: undefined,
        authService: undefined,
        keyPrefixes: undefined,
        publicUrl: undefined,
        environment: 'dev',
        secret: 'a secret for tests, of more than 32 bytes',
        dataDir,
        frontUrl: hosts.frontUrl ?? 'http://localhost:3000',
        rateLimitPerMinute: 1_000_000,
        jobs: { ...hosts.jobs, inApi: true },
        ...lys,
        database: { url: created?.url, poolSize: 1, ...lys.database },
        log: {
          destination: { write: (line) => void this.logs.push(JSON.parse(line) as Record<string, unknown>) },
          ...lys.log,
        },
      };
    });
    const providers = [
      { provide: Adjustment, useValue: adjustment },
      { provide: StandInGrants, useValue: new StandInGrants() },
    ];
    return { module: TestKitModule, global: true, providers, exports: providers };
  }
}
