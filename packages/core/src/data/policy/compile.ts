import type { Right } from '../../access/right.js';
import { refuseBootOn } from '../../errors/boot-error.js';
import type { EntityModel } from '../model/entity-model.js';
import { checkPolicy } from './checks.js';
import { Crossing } from './crossing.js';
import { readOwnerships } from './ownership.js';
import { Policy } from './policy.js';
import { RuleReader } from './read-rules.js';

export interface CompiledPolicies {
  readonly crossing: Crossing;
  /** Those that the rules ask about. */
  readonly rights: readonly Right[];
}

/** Gives each model its policy. It stops the boot with every problem, those found earlier included. */
export function compilePolicies(models: readonly EntityModel[], problems: string[]): CompiledPolicies {
  const ownershipOf = readOwnerships(models, problems);
  // What follows walks up chains of parents, which must end.
  refuseBootOn(problems);
  const rules = new RuleReader(ownershipOf, problems);
  for (const model of models) {
    model.policy = new Policy(ownershipOf(model), ownershipOf, rules);
    checkPolicy(ownershipOf(model), rules.own(model), ownershipOf, problems);
  }
  refuseBootOn(problems);
  return { crossing: new Crossing(models, ownershipOf), rights: rules.rights };
}
