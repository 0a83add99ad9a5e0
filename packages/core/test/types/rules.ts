// Compiled, and never run. Each @ts-expect-error fails the build if its line stops being an error.
import {
  allOf,
  ANYONE,
  anyOf,
  CALLER,
  type Condition,
  FieldRule,
  holds,
  LysEntity,
  noneOf,
  READABLE,
  Right,
  RowRule,
} from '@lys/core';
import { In, IsNull, LessThan, type Relation } from 'typeorm';

const SEE_ALL = new Right('see_all', 'Sees all');

class Seat extends LysEntity {
  userId!: string;
}

class Team extends LysEntity {
  name!: string;
  members!: Relation<Seat>[];
}

class Columns extends LysEntity {
  status!: 'OPEN' | 'CLOSED';
  priority!: number;
  assigneeId!: string | null;
  team!: Relation<Team> | null;
}

@RowRule('read', anyOf(holds(SEE_ALL), { assigneeId: CALLER }, { team: { members: { userId: CALLER } } }), {
  after: ANYONE,
})
@RowRule(
  ['update', 'delete'],
  allOf({ status: In(['OPEN']) }, noneOf({ priority: LessThan(2) }, { assigneeId: IsNull() })),
)
@RowRule('create', { team: READABLE })
export class Sound extends Columns {
  @FieldRule({ read: anyOf(holds(SEE_ALL), { assigneeId: CALLER }), write: { status: 'OPEN' } })
  cost!: string;
}

// @ts-expect-error A misspelt operation.
@RowRule('raed', ANYONE)
// @ts-expect-error A misspelt column.
@RowRule('read', { asigneeId: CALLER })
// @ts-expect-error A misspelt column beside a right one.
@RowRule('read', { status: 'OPEN', prority: 1 })
// @ts-expect-error A misspelt column inside a group.
@RowRule('read', anyOf(holds(SEE_ALL), allOf({ asigneeId: CALLER })))
// @ts-expect-error A misspelt column of a related row.
@RowRule('read', { team: { members: { usrId: CALLER } } })
// @ts-expect-error A misspelt value.
@RowRule('read', { status: 'OPNE' })
// @ts-expect-error A value of another type.
@RowRule('read', { priority: 'high' })
// @ts-expect-error The caller is not a number.
@RowRule('read', { priority: CALLER })
// @ts-expect-error Only a relation is readable.
@RowRule('read', { assigneeId: READABLE })
// @ts-expect-error Null is asked for with IsNull().
@RowRule('read', { assigneeId: null })
// @ts-expect-error A right needs holds().
@RowRule('read', SEE_ALL)
// @ts-expect-error A right is not its code.
@RowRule('read', holds('see_all'))
// @ts-expect-error A rule is data, and not a callback.
@RowRule('read', () => true)
// @ts-expect-error A misspelt column in `after`.
@RowRule('update', ANYONE, { after: { stauts: 'OPEN' } })
export class Unsound extends Columns {
  // @ts-expect-error A misspelt kind of rule.
  @FieldRule({ raed: ANYONE }) cost!: string;
  // @ts-expect-error A misspelt column.
  @FieldRule({ write: { stauts: 'OPEN' } }) price!: string;
}

export const reusable: Condition<Columns> = anyOf({ status: 'OPEN' }, holds(SEE_ALL));

// @ts-expect-error A condition on one entity is none on another.
@RowRule('read', reusable)
export class Other extends Team {}
