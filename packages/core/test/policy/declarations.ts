import {
  allOf,
  anyOf,
  CALLER,
  CrossesClients,
  FieldRule,
  holds,
  InheritVisibility,
  LysEntity,
  type Migration,
  noneOf,
  READABLE,
  Right,
  RowAccess,
  RowRule,
  SoftReference,
  STAFF,
} from '@lys/core';
import fc from 'fast-check';
import { Column, Entity, In, IsNull, LessThan, ManyToOne, Not, OneToMany } from 'typeorm';

// Four entities in a chain. Each has a parent in the one before, and names a row two further on.
export const LEVELS = [0, 1, 2, 3];
export const otherOf = (level) => (level + 2) % 4;
export const RIGHTS = [new Right('first', 'One right'), new Right('second', 'Another')];

@Entity('person')
@RowAccess({ owner: 'id' })
export class Person extends LysEntity {}

@Entity('member')
@RowAccess({ organization: 'clientId', owner: 'personId', enrols: 'person', isMembership: true })
export class Member extends LysEntity {
  @SoftReference('client') clientId: string;
  @Column() personId: string;
  @ManyToOne(() => Person) person: Person;
}

const uuid = { type: 'uuid', nullable: true } as const;
export const tables: Migration = {
  name: '0001',
  async up(schema) {
    await schema.createTable('person', {});
    await schema.createTable('member', {
      columns: { client_id: { type: 'uuid' }, person_id: { type: 'uuid' } },
    });
    for (const level of LEVELS) {
      await schema.createTable(`level${level}`, {
        columns: {
          client_id: uuid,
          user_id: uuid,
          assignee_id: uuid,
          other_id: uuid,
          ...(level > 0 && { parent_id: { ...uuid, references: `level${level - 1}`, onDelete: 'cascade' } }),
          grade: { type: 'integer', nullable: true },
          secret: { type: 'integer', nullable: true },
        },
      });
    }
  },
};

const ofColumns = fc.oneof(
  fc.record({ is: fc.constantFrom('equal', 'not', 'below', 'not in'), value: fc.nat(2) }),
  fc.record({ is: fc.constantFrom('null', 'assignee') }),
);

function conditionsFor(level) {
  const relations = ['other', ...(level > 0 ? ['parent'] : []), ...(level < 3 ? ['children'] : [])];
  const leaf = fc.oneof(
    { weight: 3, arbitrary: ofColumns },
    { weight: 3, arbitrary: fc.record({ is: fc.constant('holds'), right: fc.nat(1) }) },
    {
      weight: 2,
      arbitrary: fc.record({
        is: fc.constant('related'),
        relation: fc.constantFrom(...relations),
        term: ofColumns,
      }),
    },
    // Only towards the start of the chain, so that no rule loops.
    fc.constant(level >= 2 ? { is: 'readable' } : { is: 'staff' }),
  );
  const group = (inner) =>
    fc.record({
      is: fc.constantFrom('any', 'any', 'any', 'all', 'none'),
      terms: fc.array(inner, { minLength: 1, maxLength: 3 }),
    });
  return fc.oneof(leaf, group(leaf), group(fc.oneof(leaf, group(leaf))));
}

const sometimes = (arbitrary, odds = 3) =>
  fc.tuple(fc.nat(odds * 10 - 1), arbitrary).map(([roll, value]) => (roll % odds === 1 ? value : undefined));

function declarationFor(level) {
  const condition = conditionsFor(level);
  const placed = fc
    .record({
      organization: fc.boolean(),
      owner: fc.boolean(),
      via: level > 0 ? fc.boolean() : fc.constant(false),
      sharedWhenNull: sometimes(fc.constant(true)),
      ownerReadsAfterLeaving: sometimes(fc.constant(false)),
      changesParent: sometimes(fc.constant(false)),
    })
    .filter(({ organization, owner, via }) => organization || owner || via)
    .map((each) => ({ ...each, sharedWhenNull: each.organization && each.sharedWhenNull }));
  return fc.record({
    access: fc.oneof(
      { weight: 7, arbitrary: placed },
      fc.constantFrom({ shared: true }, { restricted: true }),
    ),
    rules: fc.record({
      read: sometimes(condition, 4),
      create: sometimes(condition, 5),
      update: sometimes(condition, 5),
      delete: sometimes(condition, 4),
    }),
    secret: fc.record({ read: sometimes(condition), write: sometimes(condition) }),
    inherits: fc.record({ other: fc.boolean(), parent: fc.boolean(), children: fc.boolean() }),
    crosses: sometimes(fc.constant(true), 6),
  });
}

export const declarations = fc.tuple(...LEVELS.map(declarationFor));

function written({ is, value, right, relation, term, terms }) {
  const group = { any: anyOf, all: allOf, none: noneOf }[is];
  if (group) return group(...terms.map(written));
  if (is === 'holds') return holds(RIGHTS[right]);
  if (is === 'related') return { [relation]: written(term) };
  return {
    equal: { grade: value },
    not: { grade: Not(value) },
    below: { grade: LessThan(value) },
    'not in': { grade: Not(In([value, 7])) },
    null: { grade: IsNull() },
    assignee: { assigneeId: CALLER },
    readable: { other: READABLE },
    staff: STAFF,
  }[is];
}

/** The entities, as an author would have decorated them. */
export function entitiesOf(declared) {
  const entities = LEVELS.map((level) =>
    Object.defineProperty(class extends LysEntity {}, 'name', { value: `Level${level}` }),
  );
  for (const [level, { access, rules, secret, inherits, crosses }] of declared.entries()) {
    const entity = entities[level];
    const field = (name, ...decorators) =>
      decorators.filter(Boolean).forEach((each) => each(entity.prototype, name));
    const relation = (name, ...decorators) =>
      field(name, inherits[name] && InheritVisibility(), ...decorators);
    const { organization, owner, via, sharedWhenNull, ownerReadsAfterLeaving, changesParent } = access;
    const secretRules = Object.entries(secret).filter(([, condition]) => condition);

    if (organization) field('clientId', SoftReference('client', { nullable: true }));
    if (owner) field('userId', SoftReference('person', { nullable: true }));
    for (const name of ['assigneeId', 'otherId', ...(level > 0 ? ['parentId'] : [])])
      field(name, Column(uuid));
    for (const name of ['grade', 'secret']) field(name, Column({ type: 'integer', nullable: true }));
    if (secretRules.length > 0)
      field(
        'secret',
        FieldRule(Object.fromEntries(secretRules.map(([kind, each]) => [kind, written(each)]))),
      );
    relation(
      'other',
      ManyToOne(() => entities[otherOf(level)]),
      crosses && CrossesClients(),
    );
    if (level > 0)
      relation(
        'parent',
        ManyToOne(() => entities[level - 1]),
      );
    if (level < 3)
      relation(
        'children',
        OneToMany(() => entities[level + 1], 'parent'),
      );

    Entity(`level${level}`)(entity);
    RowAccess(
      organization || owner || via
        ? {
            ...(organization && { organization: 'clientId', sharedWhenNull }),
            ...(owner && { owner: 'userId', ownerReadsAfterLeaving }),
            ...(via && { via: 'parent', changesParent }),
          }
        : access.shared
          ? 'shared'
          : 'restricted',
    )(entity);
    for (const [operation, condition] of Object.entries(rules))
      if (condition) RowRule(operation, written(condition))(entity);
  }
  return entities;
}
