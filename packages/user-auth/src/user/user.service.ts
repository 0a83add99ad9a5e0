import { type Context, EntityService } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { normalizeAddress } from './email-address.js';
import { User } from './user.entity.js';

@Injectable()
export class UserService extends EntityService(User) {
  /** Whatever the address's case, and the spaces around it. */
  findByAddress(ctx: Context, address: string): Promise<User | undefined> {
    return this.query(ctx)
      .where({ emailAddress: { address: normalizeAddress(address) } })
      .first();
  }
}
