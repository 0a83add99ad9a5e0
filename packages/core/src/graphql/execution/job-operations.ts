import type { GraphQLSchema } from 'graphql';

/** Provide a subclass if your jobs use `Operations`. A worker, which serves nothing, then builds the schema too. */
export abstract class JobOperations {
  /** Called at boot. Throw a `BootError` if the operations do not fit the schema. */
  abstract describe(schema: GraphQLSchema): void;
}
