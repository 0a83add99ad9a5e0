import { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import { Callers } from '../../access/callers.js';
import { type Context, signInRequired } from '../../access/context.js';
import { Tokens } from '../../access/tokens.js';
import { LysError } from '../../errors/lys-error.js';
import type { Reply } from '../../http/platform.js';
import { type RouteRequest, Routes } from '../../http/routes.js';
import { Clock } from '../../runtime/clock.js';
import { LysLogger } from '../../runtime/lys-logger.js';
import { Webservices } from '../schema/webservices/webservices.js';

const LINK_SECONDS = 300;
const AT_ONCE_PER_TENANT = 2;
const STALLED_MS = 60_000;

/** A file that is written while it is sent. */
export interface Download {
  /** Of ASCII letters, digits, dots and hyphens. */
  readonly name: string;
  readonly mediaType: string;
  readonly content: AsyncIterable<Buffer | string>;
}

/** Whoever holds the URL can download the file until then, while its maker keeps the right to. */
export interface DownloadLink {
  readonly downloadUrl: string;
  readonly expiresAt: Date;
}

/** Where a kind of download is served, and what it is. */
export interface DownloadRoute<Parameters> {
  readonly path: string;
  /** Whoever made the link must be allowed to call it, from the first byte to the last. */
  readonly webservice: string;
  /** `ctx` is the one that they have in that webservice. */
  readonly open: (ctx: Context, parameters: Parameters) => Download | Promise<Download>;
}

type Claims = Record<'sub' | 'sid' | 'cid' | 'json', string>;

/** Links that a browser can follow to a file which is never stored, however large it is. */
@Injectable()
export class DownloadLinks {
  readonly #underWay = new Map<string, number>();

  /** @internal */
  constructor(
    private readonly routes: Routes,
    private readonly tokens: Tokens,
    private readonly callers: Callers,
    private readonly webservices: Webservices,
    private readonly clock: Clock,
    private readonly logger: LysLogger,
  ) {}

  /** Call it in `onModuleInit`. */
  serve<Parameters>(route: DownloadRoute<Parameters>): void {
    this.routes.get(route.path, (request) => this.answer(request, route));
  }

  /** It lasts five minutes. The parameters are JSON, which whoever holds the link can read. */
  linkTo(ctx: Context, path: string, parameters: object): DownloadLink {
    if (ctx.caller.kind !== 'user') throw signInRequired();
    const { userId: sub, sessionId: sid, clientId: cid = '' } = ctx.caller;
    const claims: Claims = { sub, sid, cid, json: JSON.stringify(parameters) };
    const { token, expiresAtSeconds } = this.tokens.sign(`download:${path}`, claims, LINK_SECONDS);
    return {
      downloadUrl: this.routes.urlOf(ctx, path, { token }),
      expiresAt: new Date(expiresAtSeconds * 1000),
    };
  }

  private async answer<Parameters>(
    request: RouteRequest,
    { path, webservice, open }: DownloadRoute<Parameters>,
  ): Promise<Reply> {
    const claims = this.tokens.verify<Claims>(`download:${path}`, request.query.get('token') ?? '');
    if (!claims) throw new LysError('PERMISSION_DENIED', 'This link is not valid, or has expired.');
    const session = { userId: claims.sub, sessionId: claims.sid, clientId: claims.cid || undefined };
    const ctx = await this.webservices.authorize(await request.context(session), webservice);
    const stillAllowed = async (): Promise<unknown> =>
      this.webservices.authorize(await this.callers.contextOf(ctx, session), webservice);

    const { name, mediaType, content } = await open(ctx, JSON.parse(claims.json) as Parameters);
    const leave = this.takePlace(ctx.claimant.tenant);
    // A reader that takes nothing must not hold its client's place for ever.
    const stalled = setTimeout(() => body.destroy(), STALLED_MS).unref();
    const body = Readable.from(this.checked(ctx, content, stillAllowed, stalled), { objectMode: false });
    body.once('close', () => (clearTimeout(stalled), leave()));
    const headers = {
      'content-type': mediaType,
      'content-disposition': `attachment; filename="${name.replace(/[^\w.-]/g, '-')}"`,
      'cache-control': 'no-store',
    };
    return { status: 200, headers, body };
  }

  /** A failure breaks the connection, so that half a file never passes for a whole one. */
  private async *checked(
    { requestId, http }: Context,
    content: Download['content'],
    stillAllowed: () => Promise<unknown>,
    stalled: NodeJS.Timeout,
  ): AsyncGenerator<Buffer | string> {
    let askedAt = this.clock.now();
    try {
      for await (const chunk of content) {
        if (Math.abs(this.clock.now() - askedAt) > 100) {
          await stillAllowed();
          askedAt = this.clock.now();
        }
        stalled.refresh();
        yield chunk;
      }
    } catch (error) {
      const isRefusal = error instanceof LysError && error.getStatus() < 500;
      if (!isRefusal && !http?.signal.aborted) this.logger.failure('A download failed', error, { requestId });
      throw error;
    }
  }

  private takePlace(tenant: string): () => void {
    const count = (change: number): void => {
      const now = (this.#underWay.get(tenant) ?? 0) + change;
      if (now > 0) this.#underWay.set(tenant, now);
      else this.#underWay.delete(tenant);
    };
    if ((this.#underWay.get(tenant) ?? 0) >= AT_ONCE_PER_TENANT)
      throw new LysError(
        'RATE_LIMIT_ERROR',
        `${AT_ONCE_PER_TENANT} downloads are under way. Wait for one to end.`,
      );
    count(1);
    return () => count(-1);
  }
}
