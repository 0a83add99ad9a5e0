import { Clock, Context, Database, LysModule, type LysOptions } from '@lys/core';
import { Store } from '@lys/core/internal';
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

  /** The SQL statements that some work causes. */
  async statementsOf(work: () => Promise<unknown>): Promise<Statement[]> {
    const statements: Statement[] = [];
    const observe = (statement: Statement): void => void statements.push(statement);
    const { observers } = this.get(Store).connections;
    observers.add(observe);
    await work().finally(() => observers.delete(observe));
    return statements;
  }

  close(): Promise<void> {
    return (this.#closed ??= this.nest.close());
  }
}
