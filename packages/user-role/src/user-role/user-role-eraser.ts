import { type Person, PersonalDataEraser } from '@lys/base';
import type { Context } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { UserRoleService } from './user-role.service.js';

@Injectable()
export class UserRoleEraser extends PersonalDataEraser {
  constructor(private readonly userRoles: UserRoleService) {
    super();
  }

  async erase(ctx: Context, { userId }: Person): Promise<void> {
    await this.userRoles.query(ctx).where({ userId }).deleteAll();
  }
}
