import { ApolloServer, type ApolloServerOptions } from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
} from '@apollo/server/plugin/disabled';
import { ApolloDriver, type ApolloDriverConfig } from '@nestjs/apollo';
import { Injectable, type OnApplicationShutdown, Optional } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import { GraphQLModule, Query, Resolver } from '@nestjs/graphql';
import type { GraphQLSchema } from 'graphql';
import { WorkerRun } from '../../app/entry-points.js';
import { LysConfig } from '../../config/lys-config.js';
import { BootError } from '../../errors/boot-error.js';
import { HttpEdge } from '../../http/http-edge.js';
import type { GraphqlContext } from '../execution/request-state.js';
import { ValidationRules } from '../execution/validation-rules.js';
import { type OwnResolvers, PLACEHOLDER_QUERY, SchemaAssembler } from '../schema/schema-assembler.js';
import { formatError } from '../execution/client-errors.js';
import { ErrorReporter } from '../execution/error-reporter.js';
import { SchemaFinisher } from '../schema/schema-finisher.js';
import { GraphqlRoute } from './graphql-route.js';
import { requestPlugin } from './request-plugin.js';
import { Executor } from '../execution/executor.js';
import { FieldGuards } from '../schema/field-guards.js';
import { Discovery } from '../../runtime/discovery.js';
import { JobOperations } from '../execution/job-operations.js';
import { ConnectionExports } from '../exports/connection-exports.js';
import { Tools } from '../tools/tools.js';
import { KnownOperations } from '../execution/known-operations.js';
import { PersistedOperations } from './persisted-operations.js';

@Resolver()
export class PlaceholderResolver {
  @Query(() => Boolean, { name: PLACEHOLDER_QUERY })
  placeholder(): boolean {
    return false;
  }
}

const isInlineTrace = (plugin: object): boolean =>
  Reflect.get(plugin, '__internal_plugin_id__') === 'InlineTrace';

/** What Nest's own services read from its module's options. */
export function nestOptionsOf({ options: { graphql } }: LysConfig): ApolloDriverConfig {
  const { buildSchemaOptions, fieldResolverEnhancers, inheritResolversFromInterfaces } = graphql;
  return { buildSchemaOptions, fieldResolverEnhancers, inheritResolversFromInterfaces };
}

/** Nest's Apollo driver, with Lys's schema and one route that is the same on Express and Fastify. */
@Injectable()
export class LysDriver extends ApolloDriver implements OnApplicationShutdown {
  #nestPlugins: readonly object[] = [];

  constructor(
    modules: ModulesContainer,
    private readonly config: LysConfig,
    private readonly edge: HttpEdge,
    private readonly assembler: SchemaAssembler,
    private readonly finisher: SchemaFinisher,
    private readonly route: GraphqlRoute,
    private readonly reporter: ErrorReporter,
    private readonly executor: Executor,
    private readonly fieldGuards: FieldGuards,
    private readonly tools: Tools,
    private readonly known: KnownOperations,
    private readonly persisted: PersistedOperations,
    private readonly rules: ValidationRules,
    private readonly exports: ConnectionExports,
    private readonly discovery: Discovery,
    @Optional() private readonly worker?: WorkerRun,
  ) {
    super(modules);
    if ([...modules.values()].filter(({ metatype }) => metatype === GraphQLModule).length > 1) {
      throw new BootError([
        "LysModule brings its own GraphQLModule. Take yours out of the imports, and move its options to LysModule's option graphql.",
      ]);
    }
  }

  override async mergeDefaultOptions(options: ApolloDriverConfig): Promise<ApolloDriverConfig> {
    const { path, plugins } = this.config.options.graphql;
    const merged = await super.mergeDefaultOptions({
      ...options,
      ...nestOptionsOf(this.config),
      path,
      plugins,
      graphiql: false,
      preserveHttpStatusForExecutionErrors: false,
    });
    this.#nestPlugins = merged.plugins?.filter((plugin) => !plugins.some((own) => own === plugin)) ?? [];
    return merged;
  }

  override generateSchema(options: ApolloDriverConfig): Promise<GraphQLSchema> | null {
    if (this.edge.platform) return this.#build(options);
    // A worker or a migration serves nothing. But a worker may run operations, as an export does.
    if (!this.worker || !(this.exports.areDeclared || this.discovery.all(JobOperations).length > 0))
      return null;
    return (
      this.#build(options)?.then(
        async (schema) => (await this.registerServer({ ...options, schema }), schema),
      ) ?? null
    );
  }

  #build(options: ApolloDriverConfig): Promise<GraphQLSchema> | null {
    this.fieldGuards.attach();
    let ownResolvers: OwnResolvers[] = [];
    const draft = super.generateSchema({
      ...options,
      autoSchemaFile: true,
      buildSchemaOptions: {
        skipCheck: true,
        ...options.buildSchemaOptions,
        orphanedTypes: this.assembler.orphanedTypes,
      },
      transformResolvers: (resolvers) => {
        ownResolvers = [resolvers].flat() as OwnResolvers[];
        return resolvers;
      },
    });
    // What transformSchema wraps around a field may read any column.
    const narrows = this.#compiles(options) && !this.config.options.graphql.transformSchema;
    return (
      draft?.then((schema) => this.finisher.finish(this.assembler.assemble(schema, ownResolvers, narrows))) ??
      null
    );
  }

  /** A plugin that follows requests, as usage reporting does, must see each step of each. */
  #compiles({ plugins = [] }: ApolloDriverConfig): boolean {
    const isFollowed =
      !!process.env.APOLLO_KEY ||
      plugins.some((plugin) => plugin.requestDidStart && !this.#nestPlugins.includes(plugin));
    return (
      this.config.options.graphql.fastPath && !isFollowed && !this.resolverDecoratorHost?.hasRequestHooks()
    );
  }

  override async registerServer(options: ApolloDriverConfig): Promise<void> {
    const { schema, plugins = [] } = options;
    const { config } = this;
    if (schema)
      for (const reader of [this.tools, this.exports, ...this.discovery.all(JobOperations)])
        reader.describe(schema);
    const apollo = new ApolloServer<GraphqlContext>({
      schema,
      plugins: [
        requestPlugin(config, this.reporter, this.known, this.executor, this.#compiles(options)),
        ApolloServerPluginCacheControlDisabled(),
        // Apollo would turn it on for any subgraph, and give timings to whoever asks.
        ...(plugins.some(isInlineTrace) ? [] : [ApolloServerPluginInlineTraceDisabled()]),
        ...plugins,
      ],
      introspection: config.traits.introspection,

      includeStacktraceInErrorResponses: false,
      stopOnTerminationSignals: false,
      documentStore: this.known.documentStore,
      persistedQueries: { cache: this.persisted.cache },
      parseOptions: { maxTokens: config.limits.tokens },
      validationRules: schema && this.rules.of(schema),
      formatError: (formatted, error) => formatError(error, config, formatted),
    } as ApolloServerOptions<GraphqlContext>);
    await apollo.start();
    this.apolloServer = apollo as unknown as ApolloServer;
    this.edge.platform?.route('all', config.options.graphql.path, (exchange) =>
      this.route.answer(apollo, exchange),
    );
  }

  /** Nest calls this while requests are still in progress, so Apollo is stopped later. */
  override stop(): Promise<void> {
    return Promise.resolve();
  }

  async onApplicationShutdown(): Promise<void> {
    await super.stop();
  }
}
