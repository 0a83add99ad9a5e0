import { ORGANIZATION_ROLE, ROLE } from '@lys/core';

// A client that has lapsed still needs its invoices, and a profile to pay.
export const org = { accessLevels: [ROLE, ORGANIZATION_ROLE], licensed: false };
export const staff = { accessLevels: [ROLE], licensed: false };
