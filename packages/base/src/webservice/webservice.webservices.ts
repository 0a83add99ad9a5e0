import {
  Context,
  Ctx,
  Database,
  IdArg,
  INTERNAL_SERVICE,
  LysConnection,
  LysEdition,
  type Query,
} from '@lys/core';
import { Args, Resolver } from '@nestjs/graphql';
import { IsNull, Not } from 'typeorm';
import { CODE_ORDER } from '../code-order.js';
import { AccessLevel, type WebserviceRecord } from './webservice.entity.js';
import { AccessLevelNode, WebserviceNode } from './webservice.node.js';
import { WebserviceService } from './webservice.service.js';

@Resolver()
export class WebserviceWebservices {
  constructor(
    private readonly webservices: WebserviceService,
    private readonly database: Database,
  ) {}

  @LysConnection(AccessLevelNode, {
    public: true,
    licensed: false,
    ...CODE_ORDER,
    description: 'Lists the access levels.',
  })
  allAccessLevels(
    @Ctx() ctx: Context,
    @Args('enabled', { nullable: true }) enabled?: boolean,
  ): Query<AccessLevel> {
    return this.database.query(ctx, AccessLevel).whereGiven({ enabled });
  }

  @LysConnection(WebserviceNode, {
    public: true,
    licensed: false,
    ...CODE_ORDER,
    unpaged: true,
    description: 'Lists the webservices that the caller may use.',
  })
  allAccessibleWebservices(@Ctx() ctx: Context): Promise<Query<WebserviceRecord>> {
    return this.webservices.accessible(ctx);
  }

  @LysConnection(WebserviceNode, {
    accessLevels: [INTERNAL_SERVICE],
    licensed: false,
    ...CODE_ORDER,
    description: 'Lists every webservice, even those that are switched off.',
  })
  allWebservices(
    @Ctx() ctx: Context,
    @Args('enabled', { nullable: true }) enabled?: boolean,
    @Args('appName', { nullable: true }) appName?: string,
    @Args('isAiTool', { nullable: true }) isAiTool?: boolean,
  ): Query<WebserviceRecord> {
    const aiTool = typeof isAiTool === 'boolean' ? (isAiTool ? Not(IsNull()) : IsNull()) : undefined;
    return this.webservices.served(ctx).whereGiven({ enabled, appName, aiTool });
  }

  @LysEdition(WebserviceNode, {
    licensed: false,
    description: 'Switches a webservice on or off, for everyone.',
  })
  setWebserviceEnabled(
    @Ctx() ctx: Context,
    @IdArg() id: string,
    @Args('enabled') enabled: boolean,
  ): Promise<WebserviceRecord> {
    return this.webservices.setEnabled(ctx, id, enabled);
  }
}
