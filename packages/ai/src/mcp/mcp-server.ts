import type { Arguments } from '../tool/argument-checker.js';
import type { Outcome } from '../tool/outcome.js';
import type { PlacedTool } from '../tool/remote-tools.js';
import { isMutation, unknownTool } from '../tool/toolbox.js';
import { portableSchema } from '../tool/portable-schema.js';

/** One caller's tools. */
export interface McpTools {
  list(): Promise<PlacedTool[]>;
  call(tool: PlacedTool, args: Arguments): Promise<Outcome>;
}

/** Answers one message with a server of its own, so that nothing of a caller outlives their request. */
export async function answerMcp(
  name: string,
  tools: McpTools,
  request: Request,
  parsedBody: unknown,
): Promise<Response> {
  const { createMcpHandler, INVALID_PARAMS, ProtocolError, Server } =
    await import('@modelcontextprotocol/server');
  const createServer = (): InstanceType<typeof Server> => {
    const server = new Server({ name, version: '1.0.0' }, { capabilities: { tools: {} } });
    server.setRequestHandler('tools/list', async () => ({
      tools: (await tools.list()).map((tool) => ({
        name: tool.name,
        description: tool.description,
        inputSchema: { ...portableSchema(tool.inputSchema), type: 'object' as const },
        annotations: { readOnlyHint: !isMutation(tool), destructiveHint: tool.destructive },
      })),
    }));
    server.setRequestHandler('tools/call', async ({ params }) => {
      const tool = (await tools.list()).find((each) => each.name === params.name);
      if (!tool) throw new ProtocolError(INVALID_PARAMS, unknownTool(params.name).detail);
      const { json, failed } = await tools.call(tool, params.arguments ?? {});
      return { content: [{ type: 'text', text: json }], isError: failed };
    });
    return server;
  };
  // The list of tools sends no notifications, so a subscription would only hold a connection.
  return createMcpHandler(createServer, { maxSubscriptions: 0 }).fetch(request, { parsedBody });
}
