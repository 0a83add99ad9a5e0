import { type Context, Database, LysError, OnEvent } from '@lys/core';
import { AccountDeleting } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { ClientClosure } from './client-closure.entity.js';
import { Client } from './client.entity.js';

/** Keeps a client from being left with an owner who is gone. */
@Injectable()
export class OwnerDeletion {
  constructor(private readonly database: Database) {}

  @OnEvent(AccountDeleting)
  async refuse(caller: Context, { userId }: AccountDeleting): Promise<void> {
    const ctx = caller.asSystem('they may own a client that they are not acting in');
    const owned = await this.database
      .query(ctx, Client)
      .where({ ownerId: userId })
      .whereNotIn('id', this.database.query(ctx, ClientClosure), 'clientId')
      .first();
    if (owned) throw new LysError('CONFLICT', `You own ${owned.name}. Transfer it, or delete it, first.`);
  }
}
