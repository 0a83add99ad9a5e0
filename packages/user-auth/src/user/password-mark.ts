import { createHash } from 'node:crypto';
import type { User } from './user.entity.js';

/** Stands for a user with their current password. What is tied to it is void once the password changes. */
export const passwordMarkOf = ({ id, passwordHash }: User): string =>
  createHash('sha256').update(`${id}:${passwordHash}`).digest('base64url').slice(0, 22);
