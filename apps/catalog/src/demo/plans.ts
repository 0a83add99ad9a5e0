import type { DeclaredPlan } from '@lys/licensing';

const monthly = (amount: number): DeclaredPlan['prices'] => [
  { periodId: 'MONTHLY', amount },
  { periodId: 'YEARLY', amount: amount * 10 },
];

export const plans: Record<string, DeclaredPlan> = {
  FREE: { description: 'Up to 5 seats.', rules: [{ ruleId: 'MAX_USERS', limitValue: 5 }] },
  STARTER: {
    description: 'Up to 25 seats.',
    prices: monthly(1900),
    rules: [{ ruleId: 'MAX_USERS', limitValue: 25 }],
  },
  PRO: {
    description: 'Any number of seats.',
    prices: monthly(4900),
    trialDays: 14,
    rules: [{ ruleId: 'MAX_USERS' }],
  },
};
