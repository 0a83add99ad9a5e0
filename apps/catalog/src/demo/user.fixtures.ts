import { type Context, Fixtures, LysConfig, type Values } from '@lys/core';
import { PasswordHasher, User, UserEmailAddress, UserPrivateData, UserService } from '@lys/user-auth';
import { Injectable } from '@nestjs/common';
import { ACCOUNTS, ADMIN, DEMO_ENVIRONMENTS, DemoPassword } from './accounts.js';

@Injectable()
export class DemoUsers extends Fixtures(User) {
  constructor(
    private readonly users: UserService,
    private readonly hasher: PasswordHasher,
    private readonly password: DemoPassword,
    private readonly config: LysConfig,
  ) {
    super();
  }

  async rows(ctx: Context): Promise<Values<User>[]> {
    const rows: Values<User>[] = [];
    for (const { id } of ACCOUNTS) {
      const user = await this.users.find(ctx, id);
      if (DEMO_ENVIRONMENTS.includes(this.config.environment)) {
        rows.push({
          id,
          isSuperUser: id === ADMIN.id,
          statusId: 'ENABLED',
          passwordHash: await this.hashFor(user),
        });
      } else if (user) {
        // A database that began in dev must not carry working demo accounts into production.
        rows.push({ id, statusId: 'DISABLED' });
      }
    }
    return rows;
  }

  // Each hash has a new salt, so one that still fits is kept.
  private async hashFor(user: User | undefined): Promise<string | null> {
    const { value } = this.password;
    return user && (await this.hasher.verify(user.passwordHash, value))
      ? user.passwordHash
      : this.hasher.hash(value);
  }
}

const forEachUser = {
  environments: DEMO_ENVIRONMENTS,
  dependsOn: () => [DemoUsers],
  key: ['userId'],
} as const;

export class DemoAddresses extends Fixtures(UserEmailAddress, forEachUser) {
  rows(): Values<UserEmailAddress>[] {
    return ACCOUNTS.map(({ id, address }) => ({ userId: id, address }));
  }
}

export class DemoProfiles extends Fixtures(UserPrivateData, forEachUser) {
  rows(): Values<UserPrivateData>[] {
    return ACCOUNTS.map(({ id, firstName }) => ({ userId: id, firstName }));
  }
}
