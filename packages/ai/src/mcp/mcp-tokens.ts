import { type Context, LysError, type SessionReference, type SignedToken, Tokens } from '@lys/core';
import { Injectable } from '@nestjs/common';

const LIFETIME_SECONDS = 30 * 86_400;

/** An access token lasts five minutes, and an agent cannot refresh one. These open `/mcp` and nothing else. */
@Injectable()
export class McpTokens {
  constructor(private readonly tokens: Tokens) {}

  issue({ caller }: Context): SignedToken {
    if (caller.kind !== 'user')
      throw new LysError('PERMISSION_DENIED', 'Only a user can have a token for MCP.');
    const { clientId } = caller;
    const claims = { sub: caller.userId, sid: caller.sessionId, ...(clientId && { cid: clientId }) };
    return this.tokens.sign('mcp', claims, LIFETIME_SECONDS);
  }

  sessionOf(token: string): SessionReference | undefined {
    const claims = this.tokens.verify<{ sub: string; sid: string; cid?: string }>('mcp', token);
    return claims && { userId: claims.sub, sessionId: claims.sid, clientId: claims.cid };
  }
}
