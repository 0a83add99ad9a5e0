import { Injectable } from '@nestjs/common';
import type { HttpRequest } from '../access/context.js';
import { HttpEdge } from './http-edge.js';
import type { Reply } from './platform.js';

/** Adds routes at fixed paths, the same on Express and Fastify, whatever the host's prefix and guards. */
@Injectable()
export class Routes {
  constructor(private readonly edge: HttpEdge) {}

  /** Call it from `onModuleInit`. Anyone may ask for the route, and no rate limit applies. */
  get(path: string, answer: (request: HttpRequest) => Reply | Promise<Reply>): void {
    this.edge.platform?.route('get', path, answer);
  }
}
