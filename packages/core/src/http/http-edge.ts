import { type IncomingMessage, ServerResponse } from 'node:http';
import { Injectable, Optional } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import proxyAddress from 'proxy-addr';
import { LysConfig } from '../config/lys-config.js';
import { LysLogger } from '../runtime/lys-logger.js';
import { Telemetry } from '../runtime/telemetry.js';
import { Authenticator } from './authenticator.js';
import { crossOrigin } from './cross-origin.js';
import { Exchange, type ExchangeHost } from './exchange.js';
import { Lifecycle } from './lifecycle.js';
import { type Hook, type Platform, platformOf } from './platform.js';
import { readJson } from './request-body.js';
import { SecurityHeaders } from './security-headers.js';

/** What happens to every request first, the host's own included: an id, headers, CORS and a log line. */
@Injectable()
export class HttpEdge {
  /** Undefined in an application that serves no HTTP. */
  platform: Platform | undefined;
  readonly securityHeaders: SecurityHeaders;
  #host: ExchangeHost | undefined;

  constructor(
    adapterHost: HttpAdapterHost,
    private readonly config: LysConfig,
    private readonly authenticator: Authenticator,
    private readonly lifecycle: Lifecycle,
    private readonly logger: LysLogger,
    @Optional() private readonly telemetry?: Telemetry,
  ) {
    this.securityHeaders = new SecurityHeaders(config);
    // This is the one moment before Nest's body parsers and the host's middleware are added.
    adapterHost.init$.subscribe(() => {
      if (!adapterHost.httpAdapter) return;
      this.platform = platformOf(adapterHost.httpAdapter, this.securityHeaders);
      this.platform.onRequest(this.hook());
      this.platform.reserveBody(config.options.graphql.path, (exchange) => readJson(exchange, config.limits));
    });
  }

  /** A WebSocket's handshake passes no hook, and has no response to write to. */
  exchangeOfUpgrade(request: IncomingMessage): Exchange {
    return new Exchange(request, new ServerResponse(request), this.host());
  }

  private host(): ExchangeHost {
    const { trustProxy } = this.config.options;
    return (this.#host ??= {
      httpsOnly: this.config.traits.httpsOnly,
      trusts:
        typeof trustProxy === 'number'
          ? (_address, hop) => hop < trustProxy
          : proxyAddress.compile(trustProxy),
      contextOf: (exchange) => this.authenticator.contextOf(exchange),
    });
  }

  private hook(): Hook {
    const host = this.host();
    const answerCrossOrigin = crossOrigin(this.config);
    return (request, response, next, route) => {
      const exchange = new Exchange(request, response, host);
      if (this.telemetry) exchange.matchedRoute = route?.();
      response.setHeader('x-request-id', exchange.id);
      for (const [name, value] of this.securityHeaders.always) response.setHeader(name, value);
      this.lifecycle.track(response);
      const isProbe = exchange.path.startsWith('/health/');
      if (!isProbe && this.logger.writes('info')) this.logWhenDone(exchange);
      if (isProbe || !this.telemetry) answerCrossOrigin(request, response, next);
      else traceRequest(this.telemetry, exchange, () => answerCrossOrigin(request, response, next));
    };
  }

  // The query string may hold a token, so it is left out.
  private logWhenDone({ id: requestId, method, path, response }: Exchange): void {
    const started = performance.now();
    response.once('close', () => {
      const milliseconds = Math.round(performance.now() - started);
      this.logger.log('Request', { requestId, method, path, status: response.statusCode, milliseconds });
    });
  }
}

function traceRequest(telemetry: Telemetry, exchange: Exchange, next: () => void): void {
  const { id, method, path, request, response } = exchange;
  const labels = {
    'http.request.method': method,
    'url.scheme': 'encrypted' in request.socket ? 'https' : 'http',
  };
  const details = { 'url.path': path, 'lys.request.id': id };
  telemetry.begin({ kind: 'request', name: method, labels, details, carrier: request.headers }, (end) => {
    response.once('close', () => {
      const [{ statusCode: status }, route] = [response, exchange.route];
      const outcome = {
        ...(response.headersSent && { 'http.response.status_code': status }),
        ...(route && { 'http.route': route }),
        ...(status >= 500 && { 'error.type': String(status) }),
      };
      end(outcome, status >= 500, route && `${method} ${route}`);
    });
    next();
  });
}
