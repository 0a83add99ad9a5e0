import { Fixtures, type Values } from '@lys/core';
import { Role } from './role.entity.js';

/** The built-in roles. Each app opens its own webservices to them. */
export class RoleFixtures extends Fixtures(Role) {
  rows(): Values<Role>[] {
    return [
      { id: 'USER_SUPERVISOR_ROLE', supervisorOnly: true, description: 'Staff who look after all users.' },
      { id: 'USER_ADMIN_ROLE', description: 'Creates users, and changes their details and roles.' },
      {
        id: 'CLIENT_SUPERVISOR_ROLE',
        supervisorOnly: true,
        description: 'Staff who look after all clients.',
      },
      { id: 'CLIENT_ADMIN_ROLE', description: "Reads and changes a client's details." },
      { id: 'LICENSE_ADMIN_ROLE', description: 'Looks after subscriptions and seats.' },
    ];
  }
}
