import { type Context, OnEvent } from '@lys/core';
import { MembershipService } from '@lys/organization';
import {
  EmailChanged,
  PasswordChanged,
  SignInMethodChanged,
  UserSignedIn,
  UserStatusChanged,
} from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { AuditTrail, type Entry } from '../audit-trail.js';

/** Records what happens to an account in each of its clients. None learns of the others. */
@Injectable()
export class AccountRecorder {
  constructor(
    private readonly trail: AuditTrail,
    private readonly memberships: MembershipService,
  ) {}

  @OnEvent(UserSignedIn)
  signedIn(ctx: Context, { userId }: UserSignedIn): Promise<void> {
    return this.record(ctx, 'user.signed_in', userId, { isOwnDeed: true });
  }

  @OnEvent(PasswordChanged)
  passwordChanged(ctx: Context, { userId }: PasswordChanged): Promise<void> {
    return this.record(ctx, 'user.password_changed', userId, { isOwnDeed: true });
  }

  @OnEvent(EmailChanged)
  emailChanged(ctx: Context, { userId }: EmailChanged): Promise<void> {
    return this.record(ctx, 'user.email_changed', userId, {});
  }

  @OnEvent(SignInMethodChanged)
  methodChanged(ctx: Context, { userId, type, method }: SignInMethodChanged): Promise<void> {
    return this.record(ctx, `user.${type}`, userId, { details: { method } });
  }

  @OnEvent(UserStatusChanged)
  statusChanged(ctx: Context, { userId, from, to }: UserStatusChanged): Promise<void> {
    return this.record(ctx, 'user.status_changed', userId, { details: { from, to } });
  }

  private async record(ctx: Context, type: string, userId: string, entry: Partial<Entry>): Promise<void> {
    const memberships = await this.memberships
      .ofUser(ctx.asSystem('each of their clients is told'), userId)
      .many();
    await this.trail.write(ctx, type, {
      ...entry,
      userId,
      clientIds: memberships.map(({ clientId }) => clientId),
    });
  }
}
