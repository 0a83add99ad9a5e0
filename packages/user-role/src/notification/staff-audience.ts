import { type Context, Database } from '@lys/core';
import { type Notice, NotificationAudience } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { UserRole } from '../user-role/user-role.entity.js';
import { NotificationTypeRole } from './notification-type-role.entity.js';

/** Those who hold one of a type's roles outside any client. */
@Injectable()
export class StaffAudience extends NotificationAudience {
  constructor(private readonly database: Database) {
    super();
  }

  async recipientsOf(ctx: Context, { typeId }: Notice): Promise<string[]> {
    const roles = this.database.query(ctx, NotificationTypeRole).where({ typeId, role: { enabled: true } });
    return (await this.database.query(ctx, UserRole).whereIn('roleId', roles, 'roleId').many()).map(
      ({ userId }) => userId,
    );
  }
}
