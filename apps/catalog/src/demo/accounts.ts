import type { Environment } from '@lys/core';

export const DEMO_ENVIRONMENTS: readonly Environment[] = ['dev', 'demo'];

// Fixed ids let one fixture refer to another's rows.
const demoId = (serial: number): string => `019b0000-0000-7000-8000-${String(serial).padStart(12, '0')}`;

export const ADMIN = { id: demoId(1), address: 'admin@example.com', firstName: 'Admin', is: 'super user' };
export const ALICE = {
  id: demoId(2),
  address: 'alice@acme.example',
  firstName: 'Alice',
  is: 'owner of Acme',
};
export const CAROL = {
  id: demoId(3),
  address: 'carol@acme.example',
  firstName: 'Carol',
  is: "reads Acme's products",
};
export const BOB = { id: demoId(4), address: 'bob@globex.example', firstName: 'Bob', is: 'owner of Globex' };
export const ACCOUNTS = [ADMIN, ALICE, CAROL, BOB];

export const ACME = { id: demoId(11), name: 'Acme', ownerId: ALICE.id };
export const GLOBEX = { id: demoId(12), name: 'Globex', ownerId: BOB.id };
export const CAROL_AT_ACME = { id: demoId(21), clientId: ACME.id, userId: CAROL.id };

/** The password that all the demo accounts share. */
export class DemoPassword {
  constructor(readonly value: string) {}
}
