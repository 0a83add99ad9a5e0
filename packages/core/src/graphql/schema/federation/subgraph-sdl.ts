import {
  type ConstDirectiveNode,
  type DefinitionNode,
  getNamedType,
  type GraphQLNamedType,
  type GraphQLSchema,
  type GraphQLType,
  type GraphQLUnionType,
  isAbstractType,
  isObjectType,
  isTypeDefinitionNode,
  Kind,
  parse,
  print,
  printSchema,
  type TypeDefinitionNode,
} from 'graphql';
import { directivesOn, membersOf } from '../directives.js';
import { isRootType, rootTypesOf } from '../root-types.js';
import { REMOTE_EXTENSION } from './remote-nodes.js';

/** Those that a host may apply with `@Directive`. They only instruct the gateway. */
export const PASSED_DIRECTIVES = ['shareable', 'inaccessible', 'tag', 'override'];
const OWN_DIRECTIVES = ['key', ...PASSED_DIRECTIVES];
const OWN_NAMES = ['_service', '_entities', '_Service', '_Entity', '_Any'];
const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ${JSON.stringify(OWN_DIRECTIVES.map((name) => `@${name}`))})`;

interface Field {
  readonly name: string;
  readonly type: GraphQLType;
  readonly args?: readonly Field[];
}

export interface SubgraphShape {
  /** Root fields that the gateway is not told of. */
  readonly omitted: ReadonlySet<string>;
  readonly nullableQueries: boolean;
}

/** The schema as a gateway composes it. */
export function subgraphSdl(schema: GraphQLSchema, shape: SubgraphShape): string {
  const reached = typesReached(schema, shape.omitted);
  const definitions = parse(printSchema(schema)).definitions.flatMap((node): DefinitionNode | [] => {
    if (node.kind === Kind.DIRECTIVE_DEFINITION) return OWN_DIRECTIVES.includes(node.name.value) ? [] : node;
    if (!isTypeDefinitionNode(node) || OWN_NAMES.includes(node.name.value) || !reached.has(node.name.value))
      return [];
    return forGateway(schema, node, shape) ?? [];
  });
  return `${LINK}\n\n${print({ kind: Kind.DOCUMENT, definitions })}\n`;
}

/** Any other type could only clash with another service's. */
function typesReached(schema: GraphQLSchema, omitted: ReadonlySet<string>): Set<string> {
  const argumentsOf = schema
    .getDirectives()
    .flatMap(({ args }) => args.map(({ type }) => getNamedType(type)));
  const types = new Set<GraphQLNamedType>([...rootTypesOf(schema), ...argumentsOf]);
  for (const type of types) {
    const fields = 'getFields' in type ? Object.values<Field>(type.getFields()) : [];
    for (const field of fields.filter(({ name }) => !isRootType(schema, type) || !omitted.has(name)))
      for (const each of [field, ...(field.args ?? [])]) types.add(getNamedType(each.type));
    for (const each of 'getInterfaces' in type ? type.getInterfaces() : []) types.add(each);
    // Every node implements Node, but node(id) gives only entities, and the types of other services.
    for (const each of isAbstractType(type) ? schema.getPossibleTypes(type) : [])
      if (type.name !== 'Node' || each.extensions[REMOTE_EXTENSION]) types.add(each);
  }
  return new Set([...types].map(({ name }) => name));
}

function forGateway(
  schema: GraphQLSchema,
  node: TypeDefinitionNode,
  shape: SubgraphShape,
): TypeDefinitionNode | undefined {
  const type = schema.getType(node.name.value);
  if (!type) return undefined;
  const [isRoot, members] = [isRootType(schema, type), membersOf(type)];
  const own = isObjectType(type) && !isRoot ? parseDirectives(`${keyOf(schema, type.name)} @shareable`) : [];
  const directives = [
    ...(node.directives ?? []),
    ...own,
    ...passed(type).filter(({ name }) => !own.some((each) => each.name.value === name.value)),
  ];
  const withPassed = <Member extends { name: { value: string }; directives?: readonly ConstDirectiveNode[] }>(
    member: Member,
  ): Member => ({
    ...member,
    directives: [
      ...(member.directives ?? []),
      ...passed(members.find(({ name }) => name === member.name.value)),
    ],
  });
  if (node.kind === Kind.ENUM_TYPE_DEFINITION)
    return { ...node, directives, values: node.values?.map(withPassed) };
  if (node.kind === Kind.INPUT_OBJECT_TYPE_DEFINITION)
    return { ...node, directives, fields: node.fields?.map(withPassed) };
  if (!('fields' in node)) return { ...node, directives };

  const mayBeNull = shape.nullableQueries && type === schema.getQueryType();
  const fields = (node.fields ?? [])
    .filter(({ name }) => !isRoot || !(OWN_NAMES.includes(name.value) || shape.omitted.has(name.value)))
    .map(withPassed)
    .map((field) =>
      mayBeNull && field.type.kind === Kind.NON_NULL_TYPE ? { ...field, type: field.type.type } : field,
    );
  return fields.length > 0 ? { ...node, directives, fields } : undefined;
}

/** Every node has a key, but a gateway can fetch only one that has a getter here. */
function keyOf(schema: GraphQLSchema, name: string): string {
  const entities = (schema.getType('_Entity') as GraphQLUnionType | undefined)?.getTypes() ?? [];
  if (entities.some((entity) => entity.name === name)) return '@key(fields: "id")';
  const type = schema.getType(name);
  const isNode = isObjectType(type) && type.getInterfaces().some((each) => each.name === 'Node');
  return isNode ? '@key(fields: "id", resolvable: false)' : '';
}

function passed(holder: Parameters<typeof directivesOn>[0] | undefined): ConstDirectiveNode[] {
  return holder ? directivesOn(holder).filter(({ name }) => PASSED_DIRECTIVES.includes(name.value)) : [];
}

function parseDirectives(text: string): readonly ConstDirectiveNode[] {
  return (parse(`scalar Holder ${text}`).definitions[0] as TypeDefinitionNode).directives ?? [];
}
