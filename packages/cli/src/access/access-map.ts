import {
  CONNECTED,
  INTERNAL_SERVICE,
  ORGANIZATION_ROLE,
  OWNER,
  type Right,
  Rights,
  ROLE,
  type Webservice,
} from '@lys/core';
import {
  DeclaredWebservices,
  describeAccess,
  ENTITY_EXTENSION,
  type EntityAccess,
  type EntityModel,
  Store,
} from '@lys/core/internal';
import type { INestApplication } from '@nestjs/common';
import { getNamedType, type GraphQLSchema, type OperationTypeNode } from 'graphql';

export interface WebserviceAccess {
  readonly name: string;
  readonly app: string | null;
  readonly operation: string;
  /** What it returns or changes, if it says. */
  readonly entity: string | null;
  readonly callers: readonly { readonly who: string; readonly rows: string }[];
  /** False if it stays open to a member who has no licence. */
  readonly licensed: boolean;
  readonly aiTool: boolean;
}

export interface AccessMap {
  readonly webservices: readonly WebserviceAccess[];
  readonly entities: readonly {
    readonly name: string;
    /** Whom a row belongs to. */
    readonly rule: string;
    readonly rules?: EntityAccess['rules'];
  }[];
  readonly rights: readonly Right[];
}

type Reach = 'shared' | 'own' | 'client' | 'all';

const LEVELS: Readonly<Record<string, readonly [who: string, reach: Reach]>> = {
  [CONNECTED]: ['any user', 'own'],
  [OWNER]: ['any user', 'own'],
  [ORGANIZATION_ROLE]: ["a client's owner, or a member by role", 'client'],
  [ROLE]: ['staff by role', 'all'],
  [INTERNAL_SERVICE]: ['another service', 'all'],
};

/** Sorted by name, so that a change shows as a small diff. */
export function mapAccess(app: INestApplication, schema: GraphQLSchema): AccessMap {
  const { models } = app.get(Store);
  const byName = <T extends { name: string }>(items: T[]): T[] =>
    items.sort((a, b) => (a.name < b.name ? -1 : 1));
  const webservices = [...app.get(DeclaredWebservices).served.values()].map(({ webservice, node }) => {
    const { name, app: appName = null, operation, licensed = true, isAiTool = false } = webservice;
    const returned = getNamedType(
      schema.getRootType(operation as OperationTypeNode)?.getFields()[name]?.type,
    );
    const model = models.find(node?.entity ?? returned?.extensions[ENTITY_EXTENSION]);
    return {
      name,
      app: appName,
      operation,
      entity: model?.entity.name ?? null,
      callers: callersOf(webservice, model),
      licensed,
      aiTool: isAiTool,
    };
  });
  return {
    webservices: byName(webservices),
    entities: byName(
      models.all
        .filter(({ madeFor }) => !madeFor)
        .map((model) => {
          const { belonging, rules } = describeAccess(model);
          return { name: model.entity.name, rule: belonging, ...(rules.length > 0 && { rules }) };
        }),
    ),
    rights: app.get(Rights).all,
  };
}

function callersOf(
  { public: isPublic, accessLevels }: Webservice,
  model?: EntityModel,
): WebserviceAccess['callers'] {
  const callers = new Map<string, string>();
  if (isPublic)
    callers.set(isPublic === 'signed-out' ? 'anyone signed out' : 'anyone', rowsOf('shared', model));
  for (const level of accessLevels) {
    const [who = `the level ${level}`, reach] = LEVELS[level] ?? [];
    callers.set(who, reach ? rowsOf(reach, model) : 'as its Permission says');
  }
  if (isPublic !== 'signed-out') callers.set('super user', 'all');
  return [...callers].map(([who, rows]) => ({ who, rows }));
}

function rowsOf(reach: Reach, model?: EntityModel): string {
  if (reach === 'all') return 'all';
  const { client = true, owner = true, everyone = true } = model ? describeAccess(model).reaches : {};
  const parts = [
    reach === 'client' && client && "their client's",
    reach !== 'shared' && owner && 'their own',
    everyone && 'shared ones, to read',
  ];
  return parts.filter(Boolean).join('; ') || 'none';
}
