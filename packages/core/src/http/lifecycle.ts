import type { Server, ServerResponse } from 'node:http';
import {
  Injectable,
  type OnApplicationBootstrap,
  type OnApplicationShutdown,
  type OnModuleDestroy,
} from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { LysConfig } from '../config/lys-config.js';

/** Whether the application is serving, and how requests in progress end when it stops. */
@Injectable()
export class Lifecycle implements OnApplicationBootstrap, OnModuleDestroy, OnApplicationShutdown {
  #phase: 'starting' | 'serving' | 'draining' = 'starting';
  #deadline: NodeJS.Timeout | undefined;
  // In a Set, each response would stay reachable from the tables that it has outgrown, until a full collection.
  readonly #inProgress: (ServerResponse | undefined)[] = [];
  readonly #freePlaces: number[] = [];

  constructor(
    private readonly adapterHost: HttpAdapterHost,
    private readonly config: LysConfig,
  ) {}

  get serving(): boolean {
    return this.#phase === 'serving';
  }

  track(response: ServerResponse): void {
    if (this.#phase === 'draining') return closeAfter(response);
    const place = this.#freePlaces.pop() ?? this.#inProgress.length;
    this.#inProgress[place] = response;
    response.once('close', () => {
      this.#inProgress[place] = undefined;
      this.#freePlaces.push(place);
    });
  }

  onApplicationBootstrap(): void {
    this.#phase = 'serving';
  }

  /** Nest closes the server next, which waits for open connections. The database closes after that. */
  onModuleDestroy(): void {
    this.#phase = 'draining';
    for (const response of this.#inProgress) if (response) closeAfter(response);
    const server = this.adapterHost.httpAdapter?.getHttpServer() as Partial<Server> | undefined;
    this.#deadline = setTimeout(
      () => server?.closeAllConnections?.(),
      this.config.options.shutdownTimeoutSeconds * 1000,
    );
  }

  onApplicationShutdown(): void {
    clearTimeout(this.#deadline);
  }
}

// A connection that was kept alive would hold the shutdown until it timed out.
function closeAfter(response: ServerResponse): void {
  if (!response.headersSent) response.setHeader('connection', 'close');
}
