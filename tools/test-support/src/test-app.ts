import { afterEach, beforeEach } from '@jest/globals';
import type { LysOptions } from '@lys/core';
import { Store } from '@lys/core/internal';
import * as kit from '@lys/testing';
import type { ModuleMetadata } from '@nestjs/common';
import { type DatabaseServer, sqlite, whenFileEnds } from './databases.js';
import { storeOnCopy } from './templates.js';
import { TestClient } from './test-client.js';

export { type Mail, type Statement, TestClock } from '@lys/testing';

export type PlatformName = 'Express' | 'Fastify';
export const PLATFORMS: PlatformName[] = ['Express', 'Fastify'];
export const SECRET = 'a secret for tests, of more than 32 bytes';

export interface TestAppOptions extends kit.TestAppOptions {
  readonly on?: DatabaseServer;
  /** For a host that imports `LysModule` itself. */
  readonly host?: (options: LysOptions) => NonNullable<ModuleMetadata['imports']>[number];
}

let ofThisTest: TestApp[] | undefined;

// Left open, a file's applications would use up the connections that the server allows all workers together.
beforeEach(() => void (ofThisTest = []));
afterEach(async () => {
  const apps = ofThisTest ?? [];
  ofThisTest = undefined;
  for (const app of apps.reverse()) await app.close();
});

/**
 * The kit's application, closed with the test that started it, or else when the file ends.
 * Its database outlives it, so that another can open it.
 */
export class TestApp extends kit.TestApp {
  databaseUrl = '';

  static override async start(options: TestAppOptions = {}): Promise<TestApp> {
    const { on = sqlite, lys = {}, host, imports = [] } = options;
    const reserved = lys.database?.type || lys.database?.url ? undefined : on.reserve();
    const url = lys.database?.url ?? reserved;
    const app = Object.assign(new TestApp(options.clock), { databaseUrl: url ?? '' });
    whenFileEnds(() => app.close());
    ofThisTest?.push(app);
    return app.boot({
      ...options,
      override(builder) {
        if (reserved) builder.overrideProvider(Store).useFactory(storeOnCopy(on, reserved));
        options.override?.(builder);
      },
      imports: host ? [host({ environment: 'dev', ...lys }), ...imports] : imports,
      lys: {
        ...lys,
        ...(process.env.TEST_FAST_PATH === 'off' && { graphql: { fastPath: false, ...lys.graphql } }),
        database: { url, ...lys.database },
      },
    });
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

  override client(headers?: Record<string, string>): TestClient {
    return new TestClient(this.url, headers);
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
}
