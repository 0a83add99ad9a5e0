import { Injectable, type OnModuleInit } from '@nestjs/common';
import { DatabaseHealth } from '../data/database-health.js';
import { HttpEdge } from './http-edge.js';
import { Lifecycle } from './lifecycle.js';
import { jsonReply } from './replies.js';

@Injectable()
export class HealthRoutes implements OnModuleInit {
  constructor(
    private readonly edge: HttpEdge,
    private readonly lifecycle: Lifecycle,
    private readonly database: DatabaseHealth,
  ) {}

  onModuleInit(): void {
    this.edge.platform?.route('get', '/health/live', () => jsonReply(200, { status: 'live' }));
    this.edge.platform?.route('get', '/health/ready', async () =>
      this.lifecycle.serving && (await this.database.isReady())
        ? jsonReply(200, { status: 'ready' })
        : jsonReply(503, { status: 'unavailable' }),
    );
  }
}
