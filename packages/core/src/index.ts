export { LysModule } from './lys.module.js';

export { BootError } from './errors/boot-error.js';
export { type FieldProblem, LysError, type LysErrorOptions, ResultError } from './errors/lys-error.js';
export { fieldProblemsOf } from './errors/validation-problems.js';

export { Clock } from './runtime/clock.js';
export { Discovery } from './runtime/discovery.js';
export type { Environment, LogLevel } from './config/environment.js';
export { LysConfig } from './config/lys-config.js';
export { option, readOptions } from './config/option-rules.js';
export { loadOptional } from './runtime/optional-package.js';
export { LysLogger } from './runtime/lys-logger.js';
export type {
  AdoptedResolver,
  CorsOptions,
  DatabaseOptions,
  DatabaseType,
  FederationOptions,
  Limits,
  LysOptions,
  PermissionLink,
  PlaygroundTab,
  SslMode,
} from './config/options.js';

export { ACCESS_COOKIE, type AccessClaims, AccessTokens, REFRESH_COOKIE } from './access/access-tokens.js';
export type {
  Caller,
  Grants,
  LicenseProblem,
  ClientGrant,
  SessionReference,
  UserCaller,
} from './access/caller.js';
export { NO_SESSION } from './access/caller.js';
export { Callers } from './access/callers.js';
export { Context, type CookieOptions, type HttpRequest } from './access/context.js';
export { FairQueue, type FairQueueOptions } from './access/fair-queue.js';
export { GrantCache, GrantSource } from './access/grant-cache.js';
export { type Decision, Permission } from './access/permission.js';
export { requireRecentProof } from './access/proof.js';
export { Right } from './access/right.js';
export { RowScope } from './access/row-scope.js';
export { Sealer } from './access/sealer.js';
export { type SignedToken, type TokenClaims, Tokens } from './access/tokens.js';
export {
  CONNECTED,
  INTERNAL_SERVICE,
  ORGANIZATION_ROLE,
  OWNER,
  ROLE,
  type Webservice,
  webserviceCode,
} from './access/webservice.js';

export { Database } from './data/database.js';
export { EntityService, type ScopedService } from './data/entity-service.js';
export { ExtendsEntity } from './data/model/extends-entity.js';
export {
  CrossesClients,
  FieldRule,
  type FieldRules,
  InheritVisibility,
  KeptOnPurge,
  RowAccess,
  type RowOperation,
  type RowOwnership,
  RowRule,
  type RowRuleOptions,
} from './data/policy/decorators.js';
export {
  allOf,
  ANYONE,
  anyOf,
  CALLER,
  type Condition,
  holds,
  NOBODY,
  noneOf,
  READABLE,
  type Rule,
  STAFF,
  SUPER_USER,
} from './data/policy/rules.js';
export {
  type ColumnKey,
  type EntityClass,
  LysEntity,
  ParametricEntity,
  type Row,
  type Values,
  type Changes,
} from './data/model/base-entities.js';
export { DecimalColumn, SoftReference } from './data/model/column-decorators.js';
export { SealedFor } from './data/model/sealed-for.js';
export { WriteAudit } from './data/write/write-audit.entity.js';
export { type StaffWrite, StaffWriteListener } from './data/write/staff-writes.js';
export type { ClientTable } from './data/clients/client-tables.js';
export type { PurgeReport } from './data/clients/purge.js';
export { type FixtureOptions, Fixtures, type RowFixtures } from './data/fixtures/fixtures.js';
export {
  codeOf,
  type ColumnAlteration,
  type ColumnDefinition,
  type Migration,
  type Schema,
  type SchemaBuilder,
  type TableDefinition,
} from './data/migrations/migration.js';
export { storableText } from './data/model/column-values.js';
export type { Page, PageRequest } from './data/query/page.js';
export type { Query } from './data/query/query.js';
export type { SortKey } from './data/query/order.js';
export type { Total, Totals } from './data/query/totals.js';
export type { Where } from './data/query/where.js';
export type { ScopedRepository } from './data/repository/scoped-repository.js';
export { SortIndex, WordIndex } from './data/model/index-decorators.js';
export { Histories } from './data/history/histories.js';
export type { HistoryAction, HistoryEntry } from './data/history/history-entry.js';
export { type HistoryOptions, KeepsHistory } from './data/history/keeps-history.js';

export {
  type ClientAttachment,
  ClientAttachments,
  ClientPurged,
  ClientPurging,
  ClientRows,
} from './app/client-rows.js';
export { UserRows } from './app/user-rows.js';
export { Diagnostic, type Finding } from './app/diagnostic.js';
export { Events, type ListenerOptions, OnEvent } from './app/events.js';
export { type AppDefinition, LysApp } from './app/lys-app.js';
export { migrate, startWorker } from './app/entry-points.js';
export { type AppOverrides, overrideApp } from './app/override-app.js';
export { GivesWay } from './runtime/gives-way.js';
export { OptionRisks } from './app/protections.js';
export { Rights } from './app/rights.js';
export { Registry } from './app/registry.js';
export { tuneHeap } from './app/tune-heap.js';
export { type AsyncOptions, withOptions } from './app/with-options.js';

export { JobRecord, type JobStatus } from './jobs/job.entity.js';
export { OnJob, Periodic, type Schedule } from './jobs/job-handlers.js';
export { Job, type JobOptions, type JobRun, PermanentJobError } from './jobs/job.js';
export { Jobs, type QueueOptions } from './jobs/jobs.js';
export {
  AddressGuard,
  type AddressOptions,
  type GuardedRequest,
  RefusedAddress,
} from './services/address-guard.js';
export { ServiceClient, ServiceOperation } from './services/service-client.js';
export { type Channel, type Signal, Signals } from './live/signals.js';

export type { Reply } from './http/platform.js';
export { RateLimit, type RateLimitedRequest } from './http/rate-limit.js';
export { eventStreamReply, jsonReply, redirectReply } from './http/replies.js';
export { type RouteHandler, type RouteRequest, Routes } from './http/routes.js';

export { toGlobalId } from './graphql/schema/nodes/global-id.js';
export { ReferenceField, type ReferenceFieldOptions } from './graphql/schema/nodes/reference-field.js';
export { EntityNode, type NodeClass, ParametricNode } from './graphql/schema/nodes/node.js';
export {
  ConnectionField,
  type ConnectionFieldOptions,
  CountField,
  HistoryField,
} from './graphql/schema/lists/field-decorators.js';
export type { ListOptions } from './graphql/schema/lists/list.js';
export { Ctx } from './graphql/execution/request-state.js';
export { CalendarDate, Decimal, Json } from './graphql/schema/scalars.js';
export { ErrorListener, type UnexpectedError } from './graphql/execution/error-reporter.js';
export {
  type ConnectionOptions,
  LysConnection,
  LysCreation,
  LysDeletion,
  LysEdition,
  LysGetter,
  LysMutation,
  LysQuery,
  LysSubscription,
  type MutationOptions,
  type WebserviceOptions,
} from './graphql/schema/webservices/decorators.js';
export { IdArg, IdField, type IdOptions } from './graphql/schema/webservices/id-decorators.js';
export { SuccessNode } from './graphql/schema/webservices/success.node.js';
export { Webservices } from './graphql/schema/webservices/webservices.js';
export { JobOperations } from './graphql/execution/job-operations.js';
export { Operations } from './graphql/execution/operations.js';
export type { JsonSchema, Tool, ToolOptions } from './graphql/tools/tool.js';
export { Tools } from './graphql/tools/tools.js';
export {
  ConnectionExported,
  ConnectionExports,
  type ExportRequest,
  ExportWriter,
  type OpenExport,
} from './graphql/exports/connection-exports.js';
export { withoutFormulas } from './graphql/exports/csv-text.js';
export type { ExportColumn } from './graphql/exports/export-columns.js';
export {
  type Download,
  type DownloadLink,
  DownloadLinks,
  type DownloadRoute,
} from './graphql/exports/download-links.js';
export { DownloadLinkNode } from './graphql/exports/download-link.node.js';
