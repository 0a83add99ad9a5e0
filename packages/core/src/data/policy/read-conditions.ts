import { FindOperator } from 'typeorm';
import { Right } from '../../access/right.js';
import { LysError } from '../../errors/lys-error.js';
import { type ColumnModel, type EntityModel, type RelationModel, stepsOf } from '../model/entity-model.js';
import { livingRelated } from './alive.js';
import { columnCondition } from './column-condition.js';
import { inClient, isSet } from './homes.js';
import type { Ownerships } from './ownership.js';
import {
  all,
  ALWAYS,
  among,
  any,
  byViewer,
  leavesOf,
  NEVER,
  not,
  type Predicate,
  related,
  truth,
} from './predicate.js';
import { CALLER, READABLE, Rule, type RuleData } from './rules.js';

// Text has no order that JavaScript and the databases share.
const ORDERED = ['integer', 'bigint', 'float', 'decimal', 'date', 'timestamp'];

/** Turns the conditions that rules declare into predicates. It throws for one that is wrong. */
export class ConditionReader {
  /** Those that the conditions have named so far. */
  readonly rights = new Set<Right>();

  constructor(
    private readonly ownershipOf: Ownerships,
    private readonly readableRows: (model: EntityModel) => Predicate,
  ) {}

  read(model: EntityModel, condition: unknown, enclosing: readonly unknown[] = []): Predicate {
    if (enclosing.includes(condition)) throw new Error('contains itself.');
    const trail = [...enclosing, condition];
    if (condition instanceof Rule) return this.#rule(model, condition.data, trail);
    if (condition instanceof Right) throw new Error(`names a right by itself. Write holds(…) around it.`);
    if (!isPlainObject(condition))
      throw new Error(
        'has a condition that is neither a plain object nor a rule. Look for a circular import.',
      );
    if (Object.keys(condition).length === 0 && (enclosing.length === 0 || enclosing.at(-1) instanceof Rule))
      throw new Error('has an empty condition, which lets everyone in. If that is meant, write ANYONE.');
    return this.#properties(model, condition, trail);
  }

  #properties(model: EntityModel, condition: object, trail: readonly unknown[], prefix = ''): Predicate {
    return all(
      ...Object.entries(condition).map(([name, expected]: [string, unknown]) => {
        const property = prefix + name;
        const [relation, column] = [model.relations.get(property), model.columns.get(property)];
        if (relation) return this.#relation(relation, expected, trail);
        if (column) return readColumn(column, expected);
        if (model.embeddeds.has(property) && isPlainObject(expected) && Object.keys(expected).length > 0)
          return this.#properties(model, expected, trail, `${property}.`);
        throw new Error(`names ${property}, which is not a column or a relation of ${model.entity.name}.`);
      }),
    );
  }

  #rule(model: EntityModel, data: RuleData, trail: readonly unknown[]): Predicate {
    switch (data.kind) {
      case 'holds':
        return this.#holds(model, data.right);
      case 'staff':
        return byViewer('the caller is staff', ({ isStaff }) => truth(isStaff));
      case 'super user':
        return byViewer('the caller is a super user', ({ isSuperUser }) => truth(isSuperUser));
      default: {
        const terms = data.conditions.map((condition) => this.read(model, condition, trail));
        if (data.kind === 'all') return all(...terms);
        return data.kind === 'any' ? any(...terms) : not(any(...terms));
      }
    }
  }

  #holds(model: EntityModel, right: Right): Predicate {
    if (!(right instanceof Right)) throw new Error('gives holds() no Right. Look for a circular import.');
    this.rights.add(right);
    const own = this.ownershipOf(model);
    const hasNoClient = not(inClient(own, isSet));
    return byViewer(`the caller holds ${right.code}`, (viewer) => {
      if (viewer.holdsEverywhere(right)) return ALWAYS;
      const clients = viewer.clientsWith(right);
      return any(
        inClient(own, (column) => among(column, clients)),
        viewer.holdsInEachClient(right) ? hasNoClient : NEVER,
      );
    });
  }

  #relation(relation: RelationModel, expected: unknown, trail: readonly unknown[]): Predicate {
    if (expected instanceof FindOperator || expected === CALLER) {
      const instead = relation.from.reference ? relation.from.property : 'a condition on its columns';
      throw new Error(`compares the relation ${relation.property} with a value. Use ${instead}.`);
    }
    // A row in the trash lets nobody in, and still keeps out: deleting one must not open what it guards.
    const negations = trail.filter((each) => each instanceof Rule && each.data.kind === 'none');
    const follow = negations.length % 2 === 0 ? livingRelated : related;
    const through = (term: Predicate): Predicate =>
      stepsOf(relation).reduceRight((inner, step) => follow(step, inner), term);
    if (expected !== READABLE) return through(this.read(relation.target, expected, trail));
    const readable = through(this.readableRows(relation.target));
    return byViewer(
      `the caller may read ${relation.many ? 'one of ' : ''}its ${relation.property}`,
      () => readable,
      true,
    );
  }
}

// Any other object would have no entries, and so let everyone in.
function isPlainObject(value: unknown): value is object {
  return typeof value === 'object' && value?.constructor?.name === 'Object';
}

function readColumn(column: ColumnModel, expected: unknown): Predicate {
  const { property, type, allowed } = column;
  if (expected === CALLER) {
    if (type !== 'uuid') throw new Error(`compares ${property} with CALLER, but it is not a UUID column.`);
    return byViewer(`${property} is the caller`, ({ userId }) => among(column, userId ? [userId] : []), true);
  }
  if (expected === null || expected === undefined)
    throw new Error(`compares ${property} with ${expected}. To ask for null, use IsNull().`);
  const predicate = checked(() => columnCondition(column, expected, not));
  for (const test of leavesOf(predicate)) {
    if (test.kind === 'match') throw new Error(`searches ${property}, but a rule takes no Like or ILike.`);
    if (test.kind === 'compare' && !ORDERED.includes(type))
      throw new Error(`orders ${property}, but a rule orders only numbers, dates and times.`);
    const stranger = test.kind === 'among' && allowed && test.values.find((each) => !allowed.includes(each));
    if (stranger)
      throw new Error(
        `compares ${property} with ${JSON.stringify(stranger)}, which is not one of ${allowed.join(', ')}.`,
      );
  }
  return predicate;
}

function checked(read: () => Predicate): Predicate {
  try {
    return read();
  } catch (error) {
    const reason = error instanceof LysError ? `${error.detail}.` : (error as Error).message;
    throw new Error(`has a wrong value: ${reason}`, { cause: error });
  }
}
