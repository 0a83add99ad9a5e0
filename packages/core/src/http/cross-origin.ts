import cors from 'cors';
import type { LysConfig } from '../config/lys-config.js';
import type { Hook } from './platform.js';

/** Answers for the configured origins only. Any other is left to the host, and by default to be blocked. */
export function crossOrigin({ frontOrigins: origins, options }: LysConfig): Hook {
  const { methods, headers, exposedHeaders, credentials } = options.cors;
  const isOpen = options.corsOrigins.includes('*');
  const allow = cors({
    origin: isOpen ? '*' : true,
    credentials,
    ...(methods && { methods }),
    allowedHeaders: headers,
    exposedHeaders: ['X-Request-Id', 'Retry-After', ...exposedHeaders],
    maxAge: 600,
  });
  return (request, response, next) => {
    if (isOpen || origins.has(request.headers.origin ?? '')) return allow(request, response, () => next());
    if (origins.size > 0) response.setHeader('vary', 'Origin');
    next();
  };
}
