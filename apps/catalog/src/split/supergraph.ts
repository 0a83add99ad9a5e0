import type { RequestListener } from 'node:http';
import { createGatewayRuntime, type GatewayPlugin } from '@graphql-hive/gateway-runtime';
import http from '@graphql-mesh/transport-http';
import { useAPQ } from '@graphql-yoga/plugin-apq';
import { BootError } from '@lys/core';
import { composeServices } from '@theguild/federation-composition';
import { parse } from 'graphql';
import { useWireFormat } from './wire-format.js';

/** Each service's address. */
export type Services = Readonly<Record<'auth' | 'catalog', string>>;

/** All that a service needs to tell who is calling, and from where. */
const TO_SERVICES = [
  'authorization',
  'cookie',
  'host',
  'origin',
  'sec-fetch-site',
  'user-agent',
  'x-forwarded-for',
  'x-forwarded-proto',
  'x-xsrf-token',
  'x-client-id',
];

/** Hive Gateway, over the schema that the two subgraphs make together. */
export async function createSupergraph(services: Services, frontOrigin: string): Promise<RequestListener> {
  const subgraphs = await Promise.all(
    Object.entries(services).map(([name, url]) => subgraphAt(name, `${url}/graphql`)),
  );
  const { supergraphSdl, errors } = composeServices(subgraphs);
  if (errors) throw new BootError(errors.map(({ message }) => message));

  const gateway = createGatewayRuntime({
    supergraph: supergraphSdl,
    transports: { http },
    propagateHeaders: {
      fromClientToSubgraphs: ({ request }) =>
        Object.fromEntries(TO_SERVICES.map((name) => [name, request.headers.get(name)])),
      fromSubgraphsToClient: ({ response }) => ({
        'set-cookie': response.headers.getSetCookie(),
        'retry-after': response.headers.get('retry-after'),
      }),
      deduplicateHeaders: true,
    },
    cors: { origin: [frontOrigin], credentials: true, exposedHeaders: ['X-Request-Id', 'Retry-After'] },
    csrfPrevention: { requestHeaders: ['apollo-require-preflight', 'x-apollo-operation-name'] },
    batching: { limit: 10 },
    graphiql: false,
    landingPage: false,
    maskedErrors: false,
    logging: false,
    plugins: () => [
      useAPQ(),
      useWireFormat(),
      {
        onParse: ({ setParseFn }) => setParseFn((text: string) => parse(text, { maxTokens: 5000 })),
      } satisfies GatewayPlugin,
    ],
  });
  return (request, response) => void gateway(request, response);
}

async function subgraphAt(name: string, url: string): Promise<Parameters<typeof composeServices>[0][number]> {
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query: '{ _service { sdl } }' }),
  });
  const { data } = (await response.json()) as { data?: { _service: { sdl: string } } | null };
  if (!data)
    throw new BootError([
      "The demo's gateway reads the services' schemas, so it runs only where introspection is on.",
    ]);
  return { name, url, typeDefs: parse(data._service.sdl) };
}
