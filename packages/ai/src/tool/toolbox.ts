import {
  type Context,
  LysError,
  Operations,
  ResultError,
  ServiceClient,
  ServiceOperation,
  Tools,
  Webservices,
} from '@lys/core';
import { Injectable } from '@nestjs/common';
import type { Arguments } from './argument-checker.js';
import { type PlacedTool, RemoteTools } from './remote-tools.js';

const REMOTE_TIMEOUT_SECONDS = 30;

export const isMutation = ({ webservice }: PlacedTool): boolean => webservice.operation === 'mutation';

/** The same words for a tool that is not there as for one that the user may not call. */
export function unknownTool(name: string): LysError {
  return new LysError(
    'UNKNOWN_WEBSERVICE',
    `There is no tool ${JSON.stringify(name.slice(0, 100))} for this user.`,
  );
}

/** The tools of this service and of others. It has no rights of its own. */
@Injectable()
export class Toolbox {
  constructor(
    private readonly local: Tools,
    private readonly remote: RemoteTools,
    private readonly webservices: Webservices,
    private readonly operations: Operations,
    private readonly client: ServiceClient,
  ) {}

  async all(): Promise<PlacedTool[]> {
    const local = this.local.all;
    const remote = (await this.remote.all()).filter(({ name }) => !local.some((tool) => tool.name === name));
    return [...local, ...remote];
  }

  /** Those that the permission chain would let the caller use. */
  async offeredTo(ctx: Context): Promise<PlacedTool[]> {
    const offered: PlacedTool[] = [];
    for (const tool of await this.all())
      if (await this.webservices.allows(ctx, tool.webservice)) offered.push(tool);
    return offered;
  }

  /** As a request of the caller's would: the permission chain is asked again, where the webservice is. */
  async call(ctx: Context, tool: PlacedTool, variables: Arguments): Promise<unknown> {
    const { name, document, service } = tool;
    const options = { timeoutSeconds: REMOTE_TIMEOUT_SECONDS };
    try {
      const data = await (service
        ? this.client.asUser(
            ctx,
            new ServiceOperation<Arguments, Arguments>(service, document, options),
            variables,
          )
        : this.operations.run<Arguments>(ctx, document, variables));
      return data[name];
    } catch (error) {
      // Told that it failed, a model would run it again.
      if (error instanceof ResultError && isMutation(tool))
        return { note: `It ran, but its result cannot be read: ${error.code}.` };
      throw error;
    }
  }
}
