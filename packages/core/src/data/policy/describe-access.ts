import type { EntityModel } from '../model/entity-model.js';
import { describe } from './describe.js';
import { isShared } from './homes.js';
import { lineage } from './ownership.js';
import { ALWAYS, NEVER, type Predicate } from './predicate.js';
import { OPERATIONS } from './read-rules.js';

/** An entity's policy, for people and for the tools. */
export interface EntityAccess {
  /** Whom a row belongs to. */
  readonly belonging: string;
  /** What narrows that: an operation such as `read`, or one on a field such as `write cost`. */
  readonly rules: readonly { readonly to: string; readonly when: string }[];
  /** Whether a client, a user, or everyone can have a row in their scope. */
  readonly reaches: Readonly<Record<'client' | 'owner' | 'everyone', boolean>>;
}

export function describeAccess(model: EntityModel): EntityAccess {
  const { ownership } = model.policy;
  const line = lineage(ownership);
  return {
    belonging: belongingOf(model),
    rules: rulesOf(model),
    reaches: {
      client: line.some(({ client, enrolledBy }) => !!client || enrolledBy.length > 0),
      owner: line.some(({ owner }) => owner),
      everyone: isShared(ownership) !== NEVER,
    },
  };
}

function belongingOf({ policy }: EntityModel): string {
  const { shared, declared, client, owner, madeIn, parent, enrolledBy } = policy.ownership;
  const parts = [
    shared && 'shared',
    client && `the client in ${client.property}${declared.sharedWhenNull ? ', and shared without one' : ''}`,
    owner && `the user in ${owner.property}${madeIn ? `, while they act in ${madeIn.property}` : ''}`,
    parent && `whoever has its ${parent.property}`,
    ...enrolledBy.map(({ model }) => `the client of its ${model.entity.name}`),
  ];
  return parts.filter(Boolean).join('; ') || 'restricted';
}

function rulesOf({ policy }: EntityModel): EntityAccess['rules'] {
  const { rows, after, fields } = policy.declared;
  const { parent, above, declared, crossing } = policy.ownership;
  const rules: { to: string; when: string }[] = [];
  const add = (to: string, rule: Predicate, usual = ALWAYS): void => {
    if (describe(rule) !== describe(usual)) rules.push({ to, when: describe(rule) });
  };
  for (const operation of OPERATIONS) add(operation, rows[operation]);
  add('write, for reading afterwards', after.read, rows.read);
  add('update, afterwards', after.update, rows.update);
  const isRuled = (operation: 'read' | 'update'): boolean =>
    lineage(above).some(({ model }) => model.policy.declared.rows[operation] !== ALWAYS);
  if (isRuled('read')) rules.push({ to: 'read', when: `the caller may read its ${parent?.property}` });
  if (isRuled('update') && declared.changesParent !== false)
    rules.push({ to: 'create, update or delete', when: `the caller may update its ${parent?.property}` });
  for (const [{ property }, { read, write }] of fields) {
    add(`read ${property}`, read);
    add(`write ${property}`, write);
  }
  for (const { property } of crossing)
    rules.push({ to: `name another client's row in ${property}`, when: 'the caller reads both' });
  return rules;
}
