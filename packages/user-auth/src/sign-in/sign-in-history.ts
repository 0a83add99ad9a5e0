import { type Context, Database, type Query, storableText } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { SignIn } from './sign-in.entity.js';

@Injectable()
export class SignInHistory {
  constructor(private readonly database: Database) {}

  ofCaller(ctx: Context): Query<SignIn> {
    return this.database.query(ctx, SignIn).where({ userId: ctx.userId }).orderBy('id', 'desc');
  }

  /** With no user it writes an empty row, so that the time taken does not reveal an account. */
  async record(
    ctx: Context,
    userId: string | undefined,
    outcome: SignIn['outcome'],
    { method, secondFactor }: { readonly method: string; readonly secondFactor?: string },
  ): Promise<void> {
    const http = userId ? ctx.http : undefined;
    const userAgent = http?.header('user-agent');
    await this.database.create(ctx.asSystem('the user is not signed in yet'), SignIn, {
      userId: userId ?? null,
      outcome,
      method,
      secondFactor,
      userAgent: userAgent && storableText(userAgent, 255),
      ipAddress: http && storableText(http.address, 64),
    });
  }
}
