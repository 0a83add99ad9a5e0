import { buildSchema, inspect } from '@lys/core/internal';
import { emit, table } from '../output.js';
import type { Project } from '../project/project.js';
import { type AccessMap, mapAccess } from './access-map.js';
import { accessPage } from './access-page.js';

const FORMATS = {
  json: (map: AccessMap) => JSON.stringify(map, null, 2),
  html: accessPage,
  table: accessTables,
};

function accessTables({ webservices, entities, rights }: AccessMap): string {
  const tables = [
    [
      ['WEBSERVICE', 'ENTITY', 'CALLER', 'ROWS'],
      ...webservices.flatMap(({ name, entity, callers }) =>
        callers.map(({ who, rows }) => [name, entity ?? '-', who, rows]),
      ),
    ],
    [
      ['ENTITY', 'TO', 'ONLY WHEN'],
      ...entities.flatMap(({ name, rules = [] }) => rules.map(({ to, when }) => [name, to, when])),
    ],
    [['RIGHT', 'DESCRIPTION'], ...rights.map(({ code, description }) => [code, description])],
  ];
  return tables
    .filter((rows, index) => index === 0 || rows.length > 1)
    .map((rows) => table(rows))
    .join('\n\n');
}

export async function showAccess(
  project: Project,
  { format, output }: { format: keyof typeof FORMATS; output?: string },
): Promise<void> {
  const app = await inspect(await project.load());
  emit(FORMATS[format](mapAccess(app, await buildSchema(app))), output);
}
