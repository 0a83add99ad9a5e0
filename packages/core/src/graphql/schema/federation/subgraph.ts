import { Injectable } from '@nestjs/common';
import type { GraphQLSchema } from 'graphql';
import { LysConfig } from '../../../config/lys-config.js';
import { BootError } from '../../../errors/boot-error.js';
import { LysError } from '../../../errors/lys-error.js';
import type { GraphqlContext } from '../../execution/request-state.js';
import { LOOKUP_EXTENSION } from '../nodes/node.js';
import { DeclaredWebservices } from '../webservices/declared-webservices.js';
import { subgraphSdl } from './subgraph-sdl.js';

/** What this service tells a gateway of itself. */
@Injectable()
export class Subgraph {
  #sdl: string | undefined;

  constructor(
    private readonly declared: DeclaredWebservices,
    private readonly config: LysConfig,
  ) {}

  get problems(): string[] {
    return (this.config.options.graphql.federation?.omit ?? [])
      .filter(
        (name) =>
          !['node', 'nodes'].includes(name) &&
          !this.declared.all.some(({ webservice }) => webservice.name === name),
      )
      .map((name) => `Option graphql.federation.omit names ${name}, which no app defines.`);
  }

  sdlOf(schema: GraphQLSchema): string {
    const { federation } = this.config.options.graphql;
    if (!federation)
      throw new BootError(['This application is not a subgraph. Set the option graphql.federation.']);
    const omitted = new Set([
      ...federation.omit,
      ...(this.config.authService ? this.alsoInAuthService(schema) : []),
    ]);
    return (this.#sdl ??= subgraphSdl(schema, { omitted, nullableQueries: federation.nullableQueries }));
  }

  /** It shows as much as introspection does. */
  sdlFor(schema: GraphQLSchema, { lys }: GraphqlContext): string {
    if (this.config.traits.introspection || lys.unauthorized.caller.kind === 'service')
      return this.sdlOf(schema);
    throw new LysError(
      'PERMISSION_DENIED',
      'Where introspection is off, only a service reads _service. Compose from: lys schema --subgraph',
    );
  }

  /** A gateway takes each root field from one service. */
  private alsoInAuthService(schema: GraphQLSchema): string[] {
    const queries = Object.values(schema.getQueryType()?.getFields() ?? {});
    return [
      'signals',
      ...queries.filter(({ extensions }) => extensions[LOOKUP_EXTENSION]).map(({ name }) => name),
      ...this.declared.all.filter(({ app }) => app?.inEveryService).map(({ webservice }) => webservice.name),
    ];
  }
}
