import { CODE_ORDER, WebserviceNode, type WebserviceRecord, WebserviceService } from '@lys/base';
import {
  CONNECTED,
  Context,
  Ctx,
  Database,
  IdArg,
  LysConnection,
  LysCreation,
  LysEdition,
  type Query,
  ROLE,
} from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { type Role, RoleWebservice } from './role.entity.js';
import { CreateRoleInput, UpdateRoleInput } from './role.inputs.js';
import { RoleNode } from './role.node.js';
import { RoleService } from './role.service.js';

const staff = { accessLevels: [ROLE], licensed: false };

@Resolver()
export class RoleAdministrationWebservices {
  constructor(
    private readonly roles: RoleService,
    private readonly webservices: WebserviceService,
    private readonly database: Database,
  ) {}

  @LysConnection(RoleNode, {
    accessLevels: [CONNECTED],
    licensed: false,
    ...CODE_ORDER,
    description: 'Lists the roles.',
  })
  allRoles(
    @Ctx() ctx: Context,
    @Args('enabled', { nullable: true }) enabled?: boolean,
    @Args('supervisorOnly', { nullable: true }) supervisorOnly?: boolean,
  ): Query<Role> {
    return this.roles.query(ctx).whereGiven({ enabled, supervisorOnly });
  }

  @LysCreation(RoleNode, { ...staff, description: 'Creates a role, from webservices that the caller holds.' })
  createRole(@Ctx() ctx: Context, @Args('inputs') { code, ...changes }: CreateRoleInput): Promise<Role> {
    return this.roles.define(ctx, code, changes);
  }

  @LysEdition(RoleNode, {
    ...staff,
    description: 'Changes the given parts of a role, for everyone who holds it.',
  })
  updateRole(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('inputs') inputs: UpdateRoleInput,
  ): Promise<Role> {
    return this.roles.edit(ctx, id, inputs);
  }

  @LysConnection(WebserviceNode, {
    replaces: true,
    public: true,
    licensed: false,
    ...CODE_ORDER,
    unpaged: true,
    description: 'Lists the webservices that the caller may use, or those of them that a role names.',
  })
  async allAccessibleWebservices(
    @Ctx() ctx: Context,
    @Args('roleCode', { nullable: true }) roleCode?: string,
  ): Promise<Query<WebserviceRecord>> {
    const accessible = await this.webservices.accessible(ctx);
    return roleCode
      ? accessible.whereIn(
          'id',
          this.database.query(ctx, RoleWebservice).where({ roleId: roleCode }),
          'webserviceCode',
        )
      : accessible;
  }
}
