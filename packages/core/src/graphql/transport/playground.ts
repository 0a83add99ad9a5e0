import { readFile } from 'node:fs/promises';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { LysConfig } from '../../config/lys-config.js';
import type { Exchange } from '../../http/exchange.js';
import { HttpEdge } from '../../http/http-edge.js';
import type { Reply } from '../../http/platform.js';

const ASSETS = new URL('../../../assets/', import.meta.url);
const STYLES = ['vendor/graphiql.css', 'playground.css'];
const SCRIPTS = ['vendor/react.js', 'vendor/react-dom.js', 'vendor/graphiql.js', 'playground.js'];
const POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; connect-src 'self'; " +
  "font-src data:; img-src data:; base-uri 'none'; frame-ancestors 'none'";

/** GraphiQL, served from the package so that it works offline. In dev and demo only. */
@Injectable()
export class Playground implements OnModuleInit {
  constructor(
    private readonly config: LysConfig,
    private readonly edge: HttpEdge,
  ) {}

  onModuleInit(): void {
    if (!this.config.traits.introspection) return;
    for (const file of [...STYLES, ...SCRIPTS]) {
      const type = STYLES.includes(file) ? 'text/css' : 'text/javascript';
      const headers = { 'content-type': `${type}; charset=utf-8`, 'cache-control': 'max-age=3600' };
      let content: Promise<Buffer> | undefined;
      this.edge.platform?.route('get', this.urlOf(file), async () => ({
        status: 200,
        headers,
        body: await (content ??= readFile(new URL(file, ASSETS))),
      }));
    }
  }

  isAskedFor(exchange: Exchange): boolean {
    return (
      this.config.traits.introspection &&
      exchange.method === 'GET' &&
      !!exchange.header('accept')?.includes('text/html')
    );
  }

  page(): Reply {
    const tabs = JSON.stringify(this.config.options.graphql.playgroundTabs).replaceAll('<', '\\u003c');
    const body = [
      '<!doctype html><html lang="en"><meta charset="utf-8"><title>Lys playground</title>',
      '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">',
      ...STYLES.map((file) => `<link rel="stylesheet" href="${this.urlOf(file)}">`),
      `<div id="playground"></div><script type="application/json" id="tabs">${tabs}</script>`,
      ...SCRIPTS.map((file) => `<script src="${this.urlOf(file)}"></script>`),
    ].join('\n');
    const headers = {
      'content-type': 'text/html; charset=utf-8',
      'content-security-policy': POLICY,
      'cache-control': 'no-store',
    };
    return { status: 200, headers, body };
  }

  private urlOf(file: string): string {
    return `${this.config.options.graphql.path}/playground/${file}`;
  }
}
