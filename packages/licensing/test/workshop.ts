import {
  CONNECTED,
  Context,
  Ctx,
  Database,
  LysApp,
  LysEntity,
  LysMutation,
  LysQuery,
  OnEvent,
  ORGANIZATION_ROLE,
  RowAccess,
  SoftReference,
} from '@lys/core';
import { RoleWebservices } from '@lys/user-role';
import { Injectable } from '@nestjs/common';
import { Int, Resolver } from '@nestjs/graphql';
import { DeleteDateColumn, Entity } from 'typeorm';
import * as licensing from '../src/index.js';
import { Feature, LicenseRules, Licenses, LicensingModule, Quota } from '../src/index.js';

@Entity('widget')
@RowAccess({ organization: 'clientId' })
export class Widget extends LysEntity {
  @SoftReference('client') clientId!: string;
  @DeleteDateColumn() deletedAt!: Date | null;
}

export const MAX_WIDGETS = new Quota('MAX_WIDGETS', { rowsOf: Widget });
export const EXPORT = new Feature('EXPORT');

class WorkshopRules extends LicenseRules(MAX_WIDGETS, EXPORT) {}
class WorkshopRoles extends RoleWebservices({ USER_ADMIN_ROLE: ['widgetCount'] }) {}

const org = { accessLevels: [ORGANIZATION_ROLE] };

@Resolver()
class WidgetWebservices {
  constructor(
    private readonly database: Database,
    private readonly licenses: Licenses,
  ) {}

  @LysQuery(() => Int, org)
  widgetCount(@Ctx() ctx: Context) {
    return this.database.query(ctx, Widget).count();
  }

  @LysQuery(() => Int, { ...org, licensed: false })
  widgetCountForAll(@Ctx() ctx: Context) {
    return this.widgetCount(ctx);
  }

  @LysQuery(() => Boolean, { accessLevels: [CONNECTED] })
  canExport(@Ctx() ctx: Context) {
    return this.licenses.has(ctx, EXPORT);
  }

  @LysQuery(() => Boolean, org)
  async exportWidgets(@Ctx() ctx: Context) {
    await this.licenses.require(ctx, EXPORT);
    return true;
  }

  @LysMutation(() => Boolean, org)
  async addWidget(@Ctx() ctx: Context) {
    await this.licenses.require(ctx, MAX_WIDGETS);
    return !!(await this.database.create(ctx, Widget, {}));
  }
}

/** Keeps the events that were committed. While `fault` is set, it fails each transaction that takes a payment in. */
@Injectable()
export class Witness {
  readonly events = [];
  fault: Error | undefined;

  @OnEvent(licensing.PaymentReceived)
  interfere() {
    if (this.fault) throw this.fault;
  }
}

for (const name of Object.keys(licensing).filter((name) => /(ed|Given|Taken|Back)$/.test(name))) {
  const value = function (_ctx, event) {
    this.events.push({ name, clientId: event.payment?.clientId, ...event });
  };
  Object.defineProperty(Witness.prototype, name, { value });
  OnEvent(licensing[name], { afterCommit: true })(Witness.prototype, name, { value });
}

/** A host's own app, with a quota and a feature. */
@LysApp({
  name: 'workshop',
  requires: [LicensingModule],
  entities: [Widget],
  services: [Witness],
  fixtures: [WorkshopRules, WorkshopRoles],
  webservices: [WidgetWebservices],
  migrations: [
    {
      name: '0001-create-widgets',
      up: (schema) =>
        schema.createTable('widget', {
          columns: { client_id: { type: 'uuid' }, deleted_at: { type: 'timestamp', nullable: true } },
        }),
      down: (schema) => schema.dropTable('widget'),
    },
  ],
})
export class WorkshopModule {}
