// For the command line and the test kit only. Nothing here is covered by the compatibility promise.
export { Adjustment } from './config/adjustment.js';
export { pascalCase, snakeCase } from './runtime/names.js';
export { currentCaller, StandInGrants } from './access/grant-cache.js';
export { contextWith } from './access/context.js';
export { Store } from './data/store.js';
export { emptyWrite } from './data/database-health.js';
export { EntityModels } from './data/entity-models.js';
export { Migrator } from './data/migrations/migrator.js';
export {
  type RecordedIndex,
  type RecordedTable,
  sameCheck,
  sameIndex,
} from './data/migrations/recorded-schema.js';
export { declaredIndexes, declaredOnDelete, describeShape, narrows } from './data/migrations/schema-drift.js';
export type { ColumnModel, EntityModel } from './data/model/entity-model.js';
export { fromStored, valueIn } from './data/model/entity-values.js';
export { columnsIn } from './data/sql/row-condition.js';
export { kindOfIndex } from './data/sql/constraint-names.js';
export { describeAccess, type EntityAccess } from './data/policy/describe-access.js';
export { overwrite } from './data/write/overwrite.js';
export { crossingRows } from './data/query/crossing-rows.js';
export { Composition } from './app/composition.js';
export { JobWorker } from './jobs/job-worker.js';
export { createAdapter, type PlatformName } from './http/adapter.js';
export { ENTITY_EXTENSION } from './graphql/schema/nodes/node.js';
export { inputSchemaOf } from './graphql/tools/input-schema.js';
export { CONNECTION_EXTENSION } from './graphql/schema/lists/connection-types.js';
export { type FilterLevel, type List, listOf } from './graphql/schema/lists/list.js';
export { DeclaredWebservices } from './graphql/schema/webservices/declared-webservices.js';
export { buildSchema, inspect } from './inspect.js';
export { storeProvider } from './lys.module.js';
export { administer } from './data/sql/administer.js';
export { Subgraph } from './graphql/schema/federation/subgraph.js';
