import type { Right } from '../../access/right.js';
import { listedOn } from '../model/declarations.js';
import type { ColumnModel, EntityModel } from '../model/entity-model.js';
import {
  type DeclaredFieldRule,
  type DeclaredRowRule,
  FIELD_RULES,
  ROW_RULES,
  type RowOperation,
} from './decorators.js';
import { historyRule } from './history-rule.js';
import { ofAnyParent } from './homes.js';
import type { Ownerships } from './ownership.js';
import { all, ALWAYS, any, NEVER, type Predicate } from './predicate.js';
import { ConditionReader } from './read-conditions.js';
import { ALL_ROWS, madeHere, seen } from './tenancy.js';

export const OPERATIONS: readonly RowOperation[] = ['read', 'create', 'update', 'delete'];

export interface FieldPredicates {
  readonly read: Predicate;
  readonly write: Predicate;
}

/** The rules that an entity declares itself. */
export interface OwnRules {
  readonly rows: Readonly<Record<RowOperation, Predicate>>;
  readonly after: Readonly<Record<'read' | 'update', Predicate>>;
  readonly fields: ReadonlyMap<ColumnModel, FieldPredicates>;
}

/** Reads `@RowRule` and `@FieldRule`, and adds the rules of parents to their children's. */
export class RuleReader {
  readonly #conditions: ConditionReader;
  readonly #readRules = new Map<EntityModel, Predicate>();
  readonly #ownRules = new Map<EntityModel, OwnRules>();
  /** The entities whose read rule is being read, to find a loop. */
  readonly #trail: EntityModel[] = [];

  constructor(
    private readonly ownershipOf: Ownerships,
    private readonly problems: string[],
  ) {
    this.#conditions = new ConditionReader(ownershipOf, (model) => this.#readable(model));
  }

  get rights(): Right[] {
    return [...this.#conditions.rights];
  }

  own(model: EntityModel): OwnRules {
    let rules = this.#ownRules.get(model);
    if (!rules) this.#ownRules.set(model, (rules = this.#readOwn(model)));
    return rules;
  }

  /** What may not be read may not be reached through a child. */
  toRead(model: EntityModel): Predicate {
    return all(this.#ownReadRule(model), madeHere(this.ownershipOf(model)), this.#parentToRead(model));
  }

  /** What a change to a stored row needs, beyond reading it. */
  toChange(model: EntityModel, operation: 'update' | 'delete'): Predicate {
    return all(this.own(model).rows[operation], this.#parentToChange(model));
  }

  /** What a row must meet once it has been written. */
  afterwards(model: EntityModel, operation: 'create' | 'update'): Predicate {
    const { rows, after } = this.own(model);
    const itself = operation === 'create' ? rows.create : after.update;
    return all(after.read, itself, this.#parentToRead(model), this.#parentToChange(model));
  }

  #readable(model: EntityModel): Predicate {
    return all(any(ALL_ROWS, seen(this.ownershipOf(model))), this.toRead(model));
  }

  #parentToRead(model: EntityModel): Predicate {
    return ofAnyParent(this.ownershipOf(model), (above) => this.toRead(above.model));
  }

  #parentToChange(model: EntityModel): Predicate {
    const own = this.ownershipOf(model);
    if (own.declared.changesParent === false) return ALWAYS;
    return ofAnyParent(own, (above) => this.toChange(above.model, 'update'));
  }

  #ownReadRule(model: EntityModel): Predicate {
    let rule = this.#readRules.get(model);
    if (rule) return rule;
    if (this.#trail.includes(model)) {
      const names = [...this.#trail.slice(this.#trail.indexOf(model)), model].map(
        ({ entity }) => entity.name,
      );
      throw new Error(`loops through READABLE: ${names.join(' → ')}. Name the columns that decide instead.`);
    }
    this.#trail.push(model);
    rule =
      model.madeFor?.as === 'history'
        ? historyRule(
            model,
            (subject) => this.own(subject).fields,
            (target) => this.#readable(target),
          )
        : this.#rowRule(model, 'read', ({ condition }) => condition);
    this.#trail.pop();
    this.#readRules.set(model, rule);
    return rule;
  }

  #readOwn(model: EntityModel): OwnRules {
    const declared = listedOn<DeclaredRowRule>(model, ROW_RULES);
    const complain = (text: string): void => void this.problems.push(`Entity ${model.entity.name} ${text}`);
    for (const { operations, after } of declared) {
      if (operations.length === 0 || operations.some((each) => !OPERATIONS.includes(each)))
        complain(`has a rule for '${operations.join(', ')}'. A rule is for ${OPERATIONS.join(', ')}.`);
      else if (after !== undefined && !operations.includes('read') && !operations.includes('update'))
        complain(
          `has \`after\` on its ${operations.join(' and ')} rule. Only read and update rules take it.`,
        );
    }
    const before = (operation: RowOperation): Predicate =>
      this.#rowRule(model, operation, ({ condition }) => condition);
    const rows = {
      read: this.#ownReadRule(model),
      create: before('create'),
      update: before('update'),
      delete: before('delete'),
    };
    const after = (operation: 'read' | 'update'): Predicate =>
      declared.some((rule) => 'after' in rule)
        ? this.#rowRule(model, operation, (rule) => ('after' in rule ? rule.after : rule.condition))
        : rows[operation];
    return { rows, after: { read: after('read'), update: after('update') }, fields: this.#fieldRules(model) };
  }

  #rowRule(model: EntityModel, operation: RowOperation, pick: (rule: DeclaredRowRule) => unknown): Predicate {
    const label = `The ${operation} rule of ${model.entity.name}`;
    const rules = listedOn<DeclaredRowRule>(model, ROW_RULES).filter(({ operations }) =>
      operations.includes(operation),
    );
    return all(...rules.map((rule) => this.#condition(model, label, pick(rule))));
  }

  #fieldRules(model: EntityModel): Map<ColumnModel, FieldPredicates> {
    const fields = new Map<ColumnModel, FieldPredicates>();
    for (const { property, rules } of listedOn<DeclaredFieldRule>(model, FIELD_RULES)) {
      const name = `${model.entity.name}.${property}`;
      const relation = model.relations.get(property);
      const columns = relation
        ? [relation.from].filter(({ reference }) => reference)
        : model.columnsAt(property);
      const keys = Object.keys(rules ?? {});
      if (columns.length === 0) {
        this.problems.push(
          `Field ${name} has a rule, but is not a column or a relation whose key it holds. ` +
            'To hide related rows, give their entity a @RowRule.',
        );
      } else if (keys.length === 0 || keys.some((key) => key !== 'read' && key !== 'write')) {
        this.problems.push(
          `Field ${name} has a rule for '${keys.join(', ')}'. A field rule takes read and write.`,
        );
      } else {
        const rule = (column: ColumnModel, kind: 'read' | 'write'): Predicate =>
          all(
            fields.get(column)?.[kind] ?? ALWAYS,
            kind in rules ? this.#condition(model, `The ${kind} rule of ${name}`, rules[kind]) : ALWAYS,
          );
        for (const column of columns)
          fields.set(column, { read: rule(column, 'read'), write: rule(column, 'write') });
      }
    }
    return fields;
  }

  #condition(model: EntityModel, label: string, condition: unknown): Predicate {
    try {
      return this.#conditions.read(model, condition);
    } catch (error) {
      const problem = `${label} ${(error as Error).message}`;
      if (!this.problems.includes(problem)) this.problems.push(problem);
      return NEVER;
    }
  }
}
