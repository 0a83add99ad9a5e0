import {
  type ConstDirectiveNode,
  getArgumentValues,
  GraphQLDeprecatedDirective,
  type GraphQLNamedType,
  type GraphQLSchema,
  isEnumType,
} from 'graphql';

/** A type, a field or an enum value. */
interface Holder {
  readonly name: string;
  readonly astNode?: { readonly directives?: readonly ConstDirectiveNode[] } | null;
  deprecationReason?: string | null;
}

/** Those that `@Directive` has applied. */
export const directivesOn = ({ astNode }: Holder): readonly ConstDirectiveNode[] => astNode?.directives ?? [];

export function membersOf(type: GraphQLNamedType): readonly Holder[] {
  if (isEnumType(type)) return type.getValues();
  return 'getFields' in type ? Object.values<Holder>(type.getFields()) : [];
}

/** Applies `@deprecated`, and gives a place at which each other directive is used, by its name. */
export function settleDirectives(schema: GraphQLSchema): Map<string, string> {
  const places = new Map<string, string>();
  for (const type of Object.values(schema.getTypeMap())) {
    for (const { name } of directivesOn(type)) places.set(name.value, type.name);
    for (const member of membersOf(type)) {
      for (const directive of directivesOn(member)) {
        if (directive.name.value === 'deprecated')
          member.deprecationReason ??= getArgumentValues(GraphQLDeprecatedDirective, directive)
            .reason as string;
        else places.set(directive.name.value, `${type.name}.${member.name}`);
      }
    }
  }
  return places;
}
