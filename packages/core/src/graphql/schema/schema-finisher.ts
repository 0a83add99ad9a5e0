import { Injectable } from '@nestjs/common';
import { type GraphQLSchema, isSchema, validateSchema } from 'graphql';
import { LysConfig } from '../../config/lys-config.js';
import { BootError, refuseBootOn } from '../../errors/boot-error.js';
import { LysLogger } from '../../runtime/lys-logger.js';
import { settleDirectives } from './directives.js';
import { PASSED_DIRECTIVES } from './federation/subgraph-sdl.js';
import { rootTypesOf } from './root-types.js';

/** Applies the host's `transformSchema` to the assembled schema, and names the directives that nothing applies. */
@Injectable()
export class SchemaFinisher {
  constructor(
    private readonly config: LysConfig,
    private readonly logger: LysLogger,
  ) {}

  async finish(schema: GraphQLSchema): Promise<GraphQLSchema> {
    const { transformSchema } = this.config.options.graphql;
    this.reportIdleDirectives(schema);
    if (!transformSchema) return schema;

    const guarded = rootFieldsOf(schema);
    const transformed = await transformSchema(schema);
    if (!isSchema(transformed))
      throw new BootError(['Option graphql.transformSchema must return the schema.']);
    refuseBootOn([
      ...rootFieldsOf(transformed)
        .filter((field) => !guarded.includes(field))
        .map(
          (field) =>
            `graphql.transformSchema adds ${field}, which no guard would protect. Declare it in a resolver.`,
        ),
      ...validateSchema(transformed).map(({ message }) => message),
    ]);
    return transformed;
  }

  private reportIdleDirectives(schema: GraphQLSchema): void {
    const { transformSchema, federation } = this.config.options.graphql;
    for (const [name, place] of settleDirectives(schema)) {
      if (federation && PASSED_DIRECTIVES.includes(name)) continue;
      if (!transformSchema)
        this.logger.warnAtAnyLevel(
          `The directive @${name} on ${place} does nothing without graphql.transformSchema`,
        );
      else if (!schema.getDirective(name))
        this.logger.warnAtAnyLevel(
          `The directive @${name} on ${place} is not in graphql.buildSchemaOptions.directives`,
        );
    }
  }
}

function rootFieldsOf(schema: GraphQLSchema): string[] {
  return rootTypesOf(schema).flatMap((root) =>
    Object.keys(root.getFields()).map((name) => `${root.name}.${name}`),
  );
}
