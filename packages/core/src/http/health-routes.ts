import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Store } from '../data/store.js';
import { HttpEdge } from './http-edge.js';
import { Lifecycle } from './lifecycle.js';
import { jsonReply } from './replies.js';

@Injectable()
export class HealthRoutes implements OnModuleInit {
  #probe: Promise<boolean> | undefined;

  constructor(
    private readonly edge: HttpEdge,
    private readonly lifecycle: Lifecycle,
    private readonly store: Store,
  ) {}

  onModuleInit(): void {
    this.edge.platform?.route('get', '/health/live', () => jsonReply(200, { status: 'live' }));
    this.edge.platform?.route('get', '/health/ready', async () =>
      this.lifecycle.serving && (await this.databaseAnswers())
        ? jsonReply(200, { status: 'ready' })
        : jsonReply(503, { status: 'unavailable' }),
    );
  }

  // The route has no rate limit, so probes that overlap share one statement.
  private databaseAnswers(): Promise<boolean> {
    return (this.#probe ??= this.store.connections
      .read({ text: 'SELECT 1' })
      .then(
        () => true,
        () => false,
      )
      .finally(() => (this.#probe = undefined)));
  }
}
