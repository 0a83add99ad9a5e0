import { Injectable } from '@nestjs/common';
import type { GraphQLSchema, ValidationRule } from 'graphql';
import { Composition } from '../../app/composition.js';
import { LysConfig } from '../../config/lys-config.js';
import { Aliases } from '../schema/aliases.js';
import { aliasRule } from './alias-rule.js';
import { documentLimitsRule } from './document-limits.js';

/** What Lys adds to GraphQL's validation, over HTTP and WebSocket alike. */
@Injectable()
export class ValidationRules {
  #rules: ValidationRule[] | undefined;

  constructor(
    private readonly config: LysConfig,
    private readonly composition: Composition,
  ) {}

  /** The limits come first, since they empty a document that is too large to work on. */
  of(schema: GraphQLSchema): ValidationRule[] {
    return (this.#rules ??= [
      documentLimitsRule(this.config.limits),
      aliasRule(new Aliases(schema, this.composition.apps)),
    ]);
  }
}
