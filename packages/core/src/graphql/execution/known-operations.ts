import { Injectable } from '@nestjs/common';
import {
  type DocumentNode,
  getOperationAST,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import { LysConfig } from '../../config/lys-config.js';
import { CompiledOperation } from './compiled-operation.js';
import { type Cost, costOf } from './operation-cost.js';

/** What is worked out once for an operation that has been validated. */
export interface KnownOperation {
  readonly cost: Cost;
  /** Undefined where Apollo executes. */
  readonly compiled: CompiledOperation | undefined;
}

// A parsed document takes about a hundred times the memory of its text.
const BOUNDS = {
  max: 500,
  maxSize: 200_000,
  sizeCalculation: ({ loc }: DocumentNode): number => loc?.source.body.length ?? 1,
};

/** The documents that Apollo has validated, in bounded caches. */
@Injectable()
export class KnownOperations {
  readonly #validated = new LRUCache<string, DocumentNode>(BOUNDS);
  /** By their text. A document gets here when it comes again, so a flood of new ones drives none out. */
  readonly #repeated = new LRUCache<string, DocumentNode>(BOUNDS);
  readonly #operations = new WeakMap<OperationDefinitionNode, KnownOperation>();

  constructor(private readonly config: LysConfig) {}

  /** For Apollo, in place of its own, which would hold hundreds of megabytes. */
  readonly documentStore = {
    get: (hash: string) => Promise.resolve(this.#validated.get(hash)),
    set: (hash: string, document: DocumentNode) => Promise.resolve(void this.#validated.set(hash, document)),
    delete: (hash: string) => Promise.resolve(this.#validated.delete(hash)),
  };

  learn(
    schema: GraphQLSchema,
    text: string,
    document: DocumentNode,
    operation: OperationDefinitionNode,
    compiles: boolean,
  ): KnownOperation {
    let known = this.#operations.get(operation);
    if (known) this.#repeated.set(text, document);
    else {
      const compiled = compiles ? new CompiledOperation(schema, document, operation) : undefined;
      this.#operations.set(
        operation,
        (known = { cost: costOf(schema, document, operation, this.config.limits), compiled }),
      );
    }
    return known;
  }

  of(operation: OperationDefinitionNode | null | undefined): KnownOperation | undefined {
    return operation ? this.#operations.get(operation) : undefined;
  }

  find(text: string, operationName: string | null | undefined): KnownOperation | undefined {
    const document = this.#repeated.get(text);
    return document && this.of(getOperationAST(document, operationName));
  }
}
