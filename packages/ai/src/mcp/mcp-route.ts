import {
  type Context,
  jsonReply,
  LysConfig,
  LysError,
  LysLogger,
  type Reply,
  type RouteRequest,
  Routes,
} from '@lys/core';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { AiSettings } from '../ai-settings.js';
import { ArgumentChecker } from '../tool/argument-checker.js';
import { refused, succeeded } from '../tool/outcome.js';
import { isMutation, Toolbox } from '../tool/toolbox.js';
import { answerMcp, type McpTools } from './mcp-server.js';
import { McpTokens } from './mcp-tokens.js';

const PROTOCOL_HEADERS = ['accept', 'content-type', 'mcp-protocol-version', 'mcp-method', 'mcp-name'];

/** `POST /mcp`: the caller's tools over Streamable HTTP, with no session of its own. */
@Injectable()
export class McpRoute implements OnModuleInit {
  constructor(
    private readonly routes: Routes,
    private readonly tokens: McpTokens,
    private readonly toolbox: Toolbox,
    private readonly checker: ArgumentChecker,
    private readonly settings: AiSettings,
    private readonly config: LysConfig,
    private readonly logger: LysLogger,
  ) {}

  onModuleInit(): void {
    const { mcp } = this.settings;
    if (!mcp) return;
    this.routes.post('/mcp', (request) => this.answer(request, !!mcp.mutations));
    // This is how the protocol says that a server opens no stream.
    this.routes.get('/mcp', () =>
      jsonReply(405, { code: 'BAD_REQUEST', detail: 'Send a POST.' }, { allow: 'POST' }),
    );
  }

  private async answer(request: RouteRequest, mutations: boolean): Promise<Reply> {
    const origin = request.header('origin');
    if (origin && !this.config.frontOrigins.has(origin))
      throw new LysError('PERMISSION_DENIED', 'This origin is not among corsOrigins.');

    const token = /^bearer +(.+)$/i.exec(request.header('authorization') ?? '')?.[1];
    const ctx = token ? await request.context(this.tokens.sessionOf(token)) : undefined;
    if (ctx?.caller.kind !== 'user') {
      const detail =
        'Send Authorization: Bearer, with an API key, an access token or one from createMcpToken.';
      return jsonReply(401, { code: 'ACCESS_DENIED_ERROR', detail }, { 'www-authenticate': 'Bearer' });
    }

    const message = await request.json();
    // A batch would be many calls for one count against the rate limit.
    if (Array.isArray(message)) throw new LysError('BAD_REQUEST', 'Send one message in each request.');
    const headers = PROTOCOL_HEADERS.map((name) => [name, request.header(name) ?? '']).filter(
      ([, value]) => value,
    );
    const forwarded = new Request('http://localhost/mcp', {
      method: 'POST',
      headers,
      signal: request.signal,
    });
    const response = await answerMcp(
      this.config.serviceName,
      this.toolsOf(ctx, mutations),
      forwarded,
      message,
    );
    return {
      status: response.status,
      headers: {
        'content-type': response.headers.get('content-type') ?? 'text/plain',
        'cache-control': 'no-store',
      },
      body: await response.text(),
    };
  }

  private toolsOf(ctx: Context, mutations: boolean): McpTools {
    // The SDK sends on the message of whatever a handler throws.
    const hidden = (error: unknown): never => {
      if (error instanceof LysError) throw error;
      this.logger.error('A request failed', { requestId: ctx.requestId, error });
      throw LysError.internal();
    };
    return {
      list: async () =>
        (await this.toolbox.offeredTo(ctx).catch(hidden)).filter((tool) => mutations || !isMutation(tool)),
      call: (tool, args) =>
        this.checker
          .check(tool, args)
          .then(async (checked) =>
            succeeded(await this.toolbox.call(ctx, tool, checked), this.settings.limits.resultLength),
          )
          .catch(hidden)
          .catch(refused),
    };
  }
}
