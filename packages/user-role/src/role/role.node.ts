import { Context, Ctx, Database, ParametricNode } from '@lys/core';
import { Field, ObjectType, Parent, ResolveField, Resolver } from '@nestjs/graphql';
import { Role, RoleWebservice } from './role.entity.js';

/** A `Role` in the schema. */
@ObjectType()
export class RoleNode extends ParametricNode(Role) {
  @Field() supervisorOnly!: boolean;
}

@Resolver(() => RoleNode)
export class RoleFields {
  constructor(private readonly database: Database) {}

  @ResolveField(() => [String])
  async webserviceCodes(
    @Ctx() ctx: Context,
    @Parent() role: Role & { webserviceCodes?: string[] },
  ): Promise<string[]> {
    // A client's own role is shown as one of these, and brings its codes along.
    if (Array.isArray(role.webserviceCodes)) return role.webserviceCodes;
    return (await this.database.load(ctx, RoleWebservice, 'roleId', role.id))
      .map((each) => each.webserviceCode)
      .sort();
  }
}
