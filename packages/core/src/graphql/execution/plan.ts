import {
  defaultFieldResolver,
  defaultTypeResolver,
  type FieldNode,
  getArgumentValues,
  getNullableType,
  type GraphQLAbstractType,
  type GraphQLField,
  GraphQLID,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  isAbstractType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  type ResponsePath,
} from 'graphql';
import { collectSubfields } from 'graphql/execution/collectFields.js';
import { getFieldDef } from 'graphql/execution/execute.js';
import type { Site } from './failures.js';
import { writeLeaf, writeNull } from './leaves.js';
import { followerOf, idPrefixOf, keepsArguments, type Operation, readerOf } from './readers.js';
import type { Run } from './run.js';

/** What is the same for every run. `conditions` are the variables of `@skip` and `@include`. */
export interface Source extends Operation {
  readonly conditions: GraphQLResolveInfo['variableValues'];
  /** Counts the fields that have been planned. */
  readonly planned: { fields: number };
}

/** Writes the JSON of a selection, or of one field's value. */
export type Fields = (run: Run, parent: unknown, path: ResponsePath | undefined) => void;
/** One field. `known` is its value, if that has been read. */
type Step = (...args: [...Parameters<Fields>, known?: object]) => void;
/** Writes a value as its type asks, or throws before it has written anything. */
type Completer = (run: Run, value: unknown, path: ResponsePath, info: GraphQLResolveInfo) => void;

// Only `isTypeOf` and `resolveType` would read it.
const NO_INFO = undefined as never;

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';

const climbOf = (type: GraphQLOutputType, above: number): number => (isNonNullType(type) ? above + 1 : 0);

/**
 * Turns a selection into closures, so that no run reads the document or asks what kind a type is.
 * `above` is the climb of the object that has these fields.
 */
export function planFields(
  source: Source,
  parentType: GraphQLObjectType,
  selected: ReadonlyMap<string, readonly FieldNode[]>,
  above: number,
): Fields {
  source.planned.fields += selected.size;
  const steps = [...selected].map(([key, nodes], index) => {
    const field = getFieldDef(source.schema, parentType, nodes[0] as FieldNode) as GraphQLField<
      unknown,
      unknown
    >;
    const site = { nodes, label: `${parentType.name}.${field.name}`, climb: climbOf(field.type, above) };
    const opening = `${index === 0 ? '{' : ','}"${key}":`;
    return { key, site, opening, step: planField(source, parentType, key, field, site) };
  });
  return (run, value, prev) => {
    for (const { key, site, opening, step } of steps) {
      run.write(opening);
      try {
        if (run.failures?.covers(prev)) run.write('null');
        else step(run, value, prev);
      } catch (error) {
        run.fail(error, site, { prev, key, typename: parentType.name });
      }
    }
    run.write(steps.length > 0 ? '}' : '{}');
  };
}

function planField(
  source: Source,
  parentType: GraphQLObjectType,
  key: string,
  field: GraphQLField<unknown, unknown>,
  site: Site,
): Fields {
  const { schema, fragments, operation } = source;
  const { name: fieldName, type: returnType, args } = field;
  const [fieldNodes, typename] = [site.nodes, parentType.name];
  if (fieldName === '__typename') return (run) => run.write(`"${typename}"`);

  const named = getNullableType(returnType);
  const complete = planValue(source, returnType, site);
  const resolve = field.resolve ?? defaultFieldResolver;
  const readArguments = (variables: Run['variables']): object =>
    args.length > 0 ? getArgumentValues(field, fieldNodes[0] as FieldNode, variables) : {};
  const sharesArguments = keepsArguments(resolve);
  const step: Step = (run, value, prev, known) => {
    const path = { prev, key, typename };
    const variableValues = run.variables;
    const info = {
      fieldName,
      fieldNodes,
      returnType,
      parentType,
      path,
      schema,
      fragments,
      rootValue: undefined,
      operation,
      variableValues,
    };
    const result =
      known ??
      resolve(
        value,
        sharesArguments ? run.argumentsAt(site, readArguments) : readArguments(variableValues),
        run.context,
        info,
      );
    complete(run, result, path, info);
  };

  const [read, follow] = [readerOf(resolve), followerOf(resolve)];
  if (isObjectType(named) && !named.isTypeOf) {
    if (read) return (run, value, prev) => complete(run, read(value), { prev, key, typename }, NO_INFO);
    if (follow)
      return (run, value, prev) => {
        const path = { prev, key, typename };
        const found = follow.rows(value, run.context.lys.contextAt({ path }), source);
        if (isThenable(found))
          run.after(found, site, path, (rows) => complete(run, follow.only(rows), path, NO_INFO));
        else complete(run, follow.only(found), path, NO_INFO);
      };
  }
  if (!read || !isLeafType(named)) return step;

  // Most fields only show a column, and need neither a path nor an info.
  const leaf: Fields = (run, value, prev) => {
    const result = read(value);
    if (result === null || result === undefined) writeNull(run, site);
    else if (typeof result === 'object') step(run, value, prev, result);
    else writeLeaf(run, named, result);
  };
  const prefix = named === GraphQLID ? idPrefixOf(resolve) : undefined;
  if (!prefix) return leaf;
  return (run, value, prev) => {
    const { id } = value as { id?: unknown };
    if (typeof id !== 'string' || !run.output.base64(prefix, id)) leaf(run, value, prev);
  };
}

function planValue(source: Source, type: GraphQLOutputType, site: Site): Completer {
  const present = planPresent(source, isNonNullType(type) ? type.ofType : type, site);
  const complete: Completer = (run, value, path, info) => {
    if (value === null || value === undefined) writeNull(run, site);
    else if (typeof value !== 'object') present(run, value, path, info);
    else if (isThenable(value)) run.after(value, site, path, (settled) => complete(run, settled, path, info));
    else if (value instanceof Error) throw value;
    else present(run, value, path, info);
  };
  return complete;
}

function planPresent(source: Source, type: GraphQLOutputType, site: Site): Completer {
  if (isLeafType(type)) return (run, value) => writeLeaf(run, type, value);
  if (isListType(type)) return planList(source, type.ofType, site);
  return isAbstractType(type)
    ? planAbstract(source, type, site)
    : planObject(source, type as GraphQLObjectType, site);
}

function planList(source: Source, itemType: GraphQLOutputType, site: Site): Completer {
  const itemSite = { ...site, climb: climbOf(itemType, site.climb) };
  const item = planValue(source, itemType, itemSite);
  return (run, value, prev, info) => {
    if (typeof value !== 'object' || !(Symbol.iterator in (value as object)))
      throw new Error(`The field ${site.label} is a list, but its value is not.`);
    const items: unknown[] = Array.isArray(value) ? value : [...(value as Iterable<unknown>)];
    for (let key = 0; key < items.length; key++) {
      const path = { prev, key, typename: undefined };
      run.write(key === 0 ? '[' : ',');
      try {
        item(run, items[key], path, info);
      } catch (error) {
        run.fail(error, itemSite, path);
      }
    }
    run.write(items.length > 0 ? ']' : '[]');
  };
}

// A selection is planned when it is first reached, so an operation that comes once pays for no more than it uses.
function planObject(source: Source, type: GraphQLObjectType, site: Site): Completer {
  const { schema, fragments, conditions } = source;
  let fields: Fields | undefined;
  const write: Completer = (run, value, path) => {
    fields ??= planFields(
      source,
      type,
      collectSubfields(schema, fragments, conditions, type, site.nodes),
      site.climb,
    );
    fields(run, value, path);
  };
  const { isTypeOf } = type;
  if (!isTypeOf) return write;
  return (run, value, path, info) =>
    run.after(isTypeOf(value, run.context, info), site, path, (fits) => {
      if (!fits) throw new Error(`The value of ${site.label} is not a ${type.name}.`);
      write(run, value, path, info);
    });
}

function planAbstract(source: Source, type: GraphQLAbstractType, site: Site): Completer {
  const byName = new Map<unknown, Completer>();
  const planOf = (name: unknown): Completer => {
    const actual = source.schema.getType(String(name));
    if (typeof name !== 'string' || !isObjectType(actual) || !source.schema.isSubType(type, actual))
      throw new Error(
        `The value of ${site.label} resolves to ${String(name)}, which is not a type of ${type.name}.`,
      );
    const plan = byName.get(name) ?? planObject(source, actual, site);
    byName.set(name, plan);
    return plan;
  };
  return (run, value, path, info) => {
    const name = (type.resolveType ?? defaultTypeResolver)(value, run.context, info, type);
    run.after(name, site, path, (settled) => planOf(settled)(run, value, path, info));
  };
}
