import { type Context, LysError } from '@lys/core';
import { Injectable } from '@nestjs/common';
import { PasswordHasher } from '../password/password-hasher.js';
import { UserService } from '../user/user.service.js';
import type { OpenSession } from './session-cookies.js';
import { SessionService } from './session.service.js';

/** Signing in with an address and a password. */
@Injectable()
export class LoginService {
  constructor(
    private readonly users: UserService,
    private readonly hasher: PasswordHasher,
    private readonly sessions: SessionService,
  ) {}

  async login(ctx: Context, login: string, password: string): Promise<OpenSession> {
    if (!login.trim()) throw LysError.at('login', 'must not be empty', 'EMPTY_LOGIN_ERROR');
    if (!password) throw LysError.at('password', 'must not be empty', 'EMPTY_PASSWORD_ERROR');
    const user = await this.users.findByAddress(ctx.asSystem('the user is not signed in yet'), login);
    if (!(await this.hasher.verify(user?.passwordHash, password)) || !user) {
      throw new LysError('INVALID_CREDENTIALS_ERROR', 'The address or the password is wrong.', {
        status: 401,
      });
    }
    return this.sessions.open(ctx, user.id);
  }
}
