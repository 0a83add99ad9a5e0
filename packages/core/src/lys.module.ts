import { type DynamicModule, type FactoryProvider, Global, Module, type Provider } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { GraphQLModule } from '@nestjs/graphql';
import { AccessTokens } from './access/access-tokens.js';
import { GrantCache } from './access/grant-cache.js';
import { KeyRing } from './access/key-ring.js';
import { PermissionChain } from './access/permission-chain.js';
import { Sealer } from './access/sealer.js';
import { Tokens } from './access/tokens.js';
import { Composition, CORE_APP } from './app/composition.js';
import { Events } from './app/events.js';
import { GivenWay } from './runtime/gives-way.js';
import { CoreRisks, Protections } from './app/protections.js';
import { Rights } from './app/rights.js';
import { CrossingDiagnostic } from './app/crossing-diagnostic.js';
import { InjectedRepositories } from './app/injected-repositories.js';
import { Inspection, MigrationRun } from './app/entry-points.js';
import { openStore } from './app/open-store.js';
import { Registry } from './app/registry.js';
import { Startup } from './app/startup.js';
import type { AsyncOptions } from './app/with-options.js';
import { ValidationRules } from './graphql/execution/validation-rules.js';
import { Subgraph } from './graphql/schema/federation/subgraph.js';
import { NodeLookup } from './graphql/schema/nodes/node-lookup.js';
import { SchemaFinisher } from './graphql/schema/schema-finisher.js';
import { Clock } from './runtime/clock.js';
import { Discovery } from './runtime/discovery.js';
import { LysConfig } from './config/lys-config.js';
import { LysLogger } from './runtime/lys-logger.js';
import type { LysOptions } from './config/options.js';
import { Telemetry } from './runtime/telemetry.js';
import { CORE } from './core-app.js';
import { Store } from './data/store.js';
import { Database } from './data/database.js';
import { Histories } from './data/history/histories.js';
import { FixtureLoader } from './data/fixtures/fixture-loader.js';
import { SchemaAssembler } from './graphql/schema/schema-assembler.js';
import { ErrorReporter } from './graphql/execution/error-reporter.js';
import { Executor } from './graphql/execution/executor.js';
import { FieldGuards } from './graphql/schema/field-guards.js';
import { GraphqlRoute } from './graphql/transport/graphql-route.js';
import { LysDriver, nestOptionsOf, PlaceholderResolver } from './graphql/transport/lys-driver.js';
import { Playground } from './graphql/transport/playground.js';
import { AccessGuard } from './graphql/schema/webservices/access.guard.js';
import { DeclaredWebservices } from './graphql/schema/webservices/declared-webservices.js';
import { Webservices } from './graphql/schema/webservices/webservices.js';
import { DatabaseHealth } from './data/database-health.js';
import { Admission } from './http/admission.js';
import { Authenticator } from './http/authenticator.js';
import { HealthRoutes } from './http/health-routes.js';
import { HttpEdge } from './http/http-edge.js';
import { Lifecycle } from './http/lifecycle.js';
import { RateLimiter } from './http/rate-limiter.js';
import { Routes } from './http/routes.js';
import { RedisConnections } from './runtime/redis-connections.js';
import { JobHandlers } from './jobs/job-handlers.js';
import { JobPruning } from './jobs/job-pruning.js';
import { JobRelay } from './jobs/job-relay.js';
import { JobReruns } from './jobs/job-reruns.js';
import { JobRunner } from './jobs/job-runner.js';
import { JobTable } from './jobs/job-table.js';
import { JobWorker } from './jobs/job-worker.js';
import { Jobs } from './jobs/jobs.js';
import { Scheduler } from './jobs/scheduler.js';
import { OpenStreams } from './live/open-streams.js';
import { SignalRoute } from './live/signal-route.js';
import { SignalWebservices } from './live/signal.webservices.js';
import { SubscriptionRunner } from './live/subscription-runner.js';
import { SubscriptionServer } from './live/subscription-server.js';
import { AuthService } from './services/auth-service.js';
import { ServiceClient } from './services/service-client.js';
import { SignalBus } from './live/signal-bus.js';
import { Signals } from './live/signals.js';
import { Operations } from './graphql/execution/operations.js';
import { DownloadLinks } from './graphql/exports/download-links.js';
import { ConnectionExports } from './graphql/exports/connection-exports.js';
import { Tools } from './graphql/tools/tools.js';
import { Adjustment } from './config/adjustment.js';
import { EnvironmentDiagnostic, RedisDiagnostic } from './app/core-diagnostics.js';
import { KnownOperations } from './graphql/execution/known-operations.js';
import { PersistedOperations } from './graphql/transport/persisted-operations.js';
import { ClientRows } from './app/client-rows.js';
import { Callers } from './access/callers.js';
import { PrefixedTokens } from './http/prefixed-tokens.js';
import { Shortcut } from './graphql/transport/shortcut.js';
import { UserRows } from './app/user-rows.js';
import { Resealing } from './jobs/resealing.js';

const FOR_APPS = [
  ...[
    AccessTokens,
    Callers,
    ClientRows,
    Clock,
    Database,
    Discovery,
    Events,
    GrantCache,
    Histories,
    Jobs,
    LysLogger,
    Registry,
    Rights,
    UserRows,
  ],
  ...[
    ConnectionExports,
    DownloadLinks,
    Operations,
    Routes,
    Sealer,
    ServiceClient,
    Signals,
    Tokens,
    Tools,
    Webservices,
  ],
];
const FOR_THE_DRIVER = [
  ErrorReporter,
  Executor,
  FieldGuards,
  GraphqlRoute,
  HttpEdge,
  KnownOperations,
  PersistedOperations,
  SchemaAssembler,
  SchemaFinisher,
  ValidationRules,
];
export const storeProvider: FactoryProvider<Store> = {
  provide: Store,
  useFactory: openStore,
  inject: [
    LysConfig,
    Composition,
    Clock,
    LysLogger,
    AuthService,
    ...[Telemetry, MigrationRun, Inspection].map((token) => ({ token, optional: true })),
  ],
};

const INTERNAL: Provider[] = [
  InjectedRepositories,
  ...[Composition, FixtureLoader, GivenWay, KeyRing, PermissionChain, RedisConnections, Startup],
  ...[JobHandlers, JobPruning, JobRelay, JobReruns, JobRunner, JobTable, JobWorker, Resealing, Scheduler],
  ...[EnvironmentDiagnostic, RedisDiagnostic, CrossingDiagnostic, CoreRisks, Protections],
  ...[Admission, Authenticator, DatabaseHealth, HealthRoutes, Lifecycle, PrefixedTokens, RateLimiter],
  ...[DeclaredWebservices, NodeLookup, PlaceholderResolver, Playground, Shortcut, Subgraph],
  ...[OpenStreams, SignalBus, SignalRoute, SignalWebservices, SubscriptionRunner, SubscriptionServer],
  {
    provide: AuthService,
    useFactory: (...needs: [ServiceClient, LysConfig]) => AuthService.connect(...needs),
    inject: [ServiceClient, LysConfig],
  },
  { provide: Telemetry, useFactory: (config: LysConfig) => Telemetry.open(config), inject: [LysConfig] },
  { provide: CORE_APP, useValue: CORE },
  { provide: APP_GUARD, useClass: AccessGuard },
  storeProvider,
];

/** The core of Lys. Import it once, beside the apps. */
@Global()
@Module({})
export class LysModule {
  static forRoot(options: LysOptions): DynamicModule {
    return LysModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: AsyncOptions<LysOptions>): DynamicModule {
    const { imports = [], inject = [], useFactory } = options;
    const config: Provider = {
      provide: LysConfig,
      inject: [{ token: Adjustment, optional: true }, ...inject],
      async useFactory(adjustment: Adjustment | undefined, ...injected: never[]) {
        const given = await useFactory(...injected);
        return new LysConfig(adjustment ? adjustment.apply(given) : given);
      },
    };
    return {
      module: LysModule,
      imports: [
        ...imports,
        GraphQLModule.forRootAsync({ driver: LysDriver, inject: [LysConfig], useFactory: nestOptionsOf }),
      ],
      providers: [config, ...FOR_APPS, ...FOR_THE_DRIVER, ...INTERNAL],
      exports: [LysConfig, ...FOR_APPS, ...FOR_THE_DRIVER],
    };
  }
}
