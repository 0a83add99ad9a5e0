import type { Values } from '@lys/core';
import type { UserPrivateData } from './user.entity.js';

/** What a closed account has in place of its address, which is then free again. */
export const blankAddressOf = (userId: string): string => `${userId}@anonymized`;

export const blankPrivateData = (anonymizedAt: Date): Values<UserPrivateData> => ({
  firstName: null,
  lastName: null,
  genderId: null,
  anonymizedAt,
});
