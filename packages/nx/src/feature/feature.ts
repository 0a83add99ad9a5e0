import { posix } from 'node:path';
import { GeneratorError } from '../workspace/generator-error.js';
import type { App, Host } from '../workspace/host.js';
import { Name } from '../workspace/names.js';
import { ALIASES, ENUM_LENGTH, enumType, FIELD_TYPES, type FieldType } from './field-types.js';
import type { FeatureOptions } from './generate-feature.js';
import { filesAt, findEntity, type Referred } from './referred-entities.js';

export type Access = 'organization' | 'owner' | 'shared';

interface Declared {
  readonly name: Name;
  readonly optional: boolean;
  readonly unique: boolean;
}

export interface Column extends Declared {
  readonly type: FieldType;
}

/** A row of another feature that this one refers to. */
export interface Parent extends Declared, Referred {
  /** Many-to-many: the rows are linked in a table of their own. */
  readonly many: boolean;
}

/** All that a feature's files are written from. */
export interface Feature extends Pick<FeatureOptions, 'softDelete' | 'versioned' | 'history'> {
  readonly name: Name;
  readonly access: Access;
  /** The property that says whom a row belongs to. */
  readonly holder: Name | undefined;
  readonly columns: readonly Column[];
  readonly parents: readonly Parent[];
  readonly links: readonly Parent[];
  /** Whether the host has user-role. */
  readonly hasRoles: boolean;
  /** Its files' path, without their kind. */
  readonly stem: string;
}

const HOLDERS = { organization: 'clientId', owner: 'ownerId', shared: undefined };
// The generated files import or use these, and the built-in apps have those.
const TAKEN_NAMES =
  /^(Args|Column|Context|Ctx|Date|Decimal|Entity|Field|Fixtures|Float|Injectable|Int|Json|Node|Object|Promise|Query|Relation|Resolver|String|Boolean|Number|Unique|Values|JoinTable|Role|User|Client|Language|Log|Job|Notification|Subscription|Payment|StoredFile|FileImport|FileUpload|Membership|Emailing|Webservice|Gender|Success|Lys)$/;

export function describeFeature(host: Host, app: App, name: Name, options: FeatureOptions): Feature {
  const { access = 'organization', fields = 'name:string', softDelete, versioned, history } = options;
  if (!Object.hasOwn(HOLDERS, access))
    throw new GeneratorError(`The access ${access} is not known. Use organization, owner or shared.`);
  if (TAKEN_NAMES.test(name.pascal))
    throw new GeneratorError(`Lys or Nest has the name ${name.pascal} already. Choose another.`);
  const holder = HOLDERS[access as Access];
  const folder = posix.dirname(app.module);
  const stem = `${folder}/${name.kebab}/${name.kebab}`;
  const taken = new Set(['id', 'createdAt', 'updatedAt', 'constructor', holder]);
  for (const added of [softDelete && 'deletedAt', versioned && 'version', history && 'history'])
    taken.add(added || undefined);

  const declared = fields
    .split(/[\s,]+/)
    .filter(Boolean)
    .map((text) =>
      parseField(text, name, (entity) =>
        entity === name.pascal
          ? { entity, table: name.snake, from: filesAt(stem) }
          : findEntity(host, app, entity),
      ),
    );
  if (declared.length === 0) throw new GeneratorError('Give at least one field, such as name:string.');
  for (const field of declared) {
    if ('entity' in field && field.entity === name.pascal && !field.optional && !field.many)
      throw new GeneratorError(
        `The first ${name.pascal} could have no ${field.name.camel}. Make that field optional.`,
      );
    for (const property of [field.name.camel, ...('entity' in field ? [inputOf(field)] : [])]) {
      if (taken.has(property)) throw new GeneratorError(`${name.pascal} has the field ${property} already.`);
      taken.add(property);
    }
  }
  const references = declared.filter((field) => 'entity' in field);
  return {
    name,
    access: access as Access,
    holder: holder ? Name.of(holder, 'a field') : undefined,
    columns: declared.filter((field) => 'type' in field),
    parents: references.filter(({ many }) => !many),
    links: references.filter(({ many }) => many),
    softDelete,
    versioned,
    history,
    hasRoles: host.read(host.rootModule).includes('UserRoleModule'),
    stem,
  };
}

/** The input that names a reference's rows: `invoiceId`, or `tagIds` for `tags`. */
export function inputOf({ name: { camel }, many }: Parent): string {
  if (!many) return `${camel}Id`;
  return `${camel.replace(/ies$/, 'y').replace(/(?<=ss|[xz]|[cs]h)es$|(?<!s)s$/, '')}Ids`;
}

function parseField(
  text: string,
  feature: Name,
  find: (entity: string) => Referred | undefined,
): Column | Parent {
  const [name = '', typeName = 'string', ...flags] = text.split(':');
  const refuse = (reason: string): never => {
    throw new GeneratorError(`In the field ${text}, ${reason}.`);
  };
  const unknown = flags.find((flag) => !['optional', 'unique', 'many'].includes(flag));
  if (unknown !== undefined) refuse(`"${unknown}" must be optional or unique or, after an entity, many`);
  const declared = {
    name: Name.of(name, 'a field'),
    optional: flags.includes('optional'),
    unique: flags.includes('unique'),
  };
  const [parent, many] = [find(typeName), flags.includes('many')];
  if (many && (!parent || declared.unique)) refuse('many goes after an entity, and not with unique');
  if (parent) return { ...declared, ...parent, many };

  const values = /^enum\b/.test(typeName)
    ? (/^enum[=(](.*?)\)?$/.exec(typeName)?.[1] ?? '').split(/[/|]/)
    : undefined;
  if (
    values?.some(
      (value, at) =>
        !/^[A-Z][A-Z\d_]*$/.test(value) || value.length > ENUM_LENGTH || values.indexOf(value) < at,
    )
  )
    refuse('an enum lists different values in capitals, as in status:enum=OPEN/CLOSED');
  const type =
    (values
      ? enumType(feature.pascal + declared.name.pascal, values)
      : FIELD_TYPES.get(ALIASES.get(typeName) ?? typeName)) ??
    refuse(
      `the type must be ${[...FIELD_TYPES.keys()].join(', ')}, enum=A/B, User, or an entity that has a node`,
    );
  if (declared.unique && !type.hasOrder) refuse('that type cannot be unique');
  return { ...declared, type };
}
