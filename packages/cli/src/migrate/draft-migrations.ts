import type { AppDefinition } from '@lys/core';
import { Composition, type EntityModel, Migrator, Store } from '@lys/core/internal';
import type { INestApplication } from '@nestjs/common';
import { Draft } from './draft.js';

/** By app, how its entities differ from what the migrations describe. It opens no database. */
export async function draftMigrations(
  app: INestApplication,
  drop: boolean,
  ownApps: readonly string[],
): Promise<[string, Draft][]> {
  const [store, composition] = [app.get(Store), app.get(Composition)];
  const { apps, migrationOwners } = composition;
  const nameOf = (definition?: AppDefinition): string | undefined =>
    definition && composition.lastingNameOf(definition);
  const { schema, authors } = await new Migrator(store, migrationOwners).described();
  const listing = (entity: unknown): AppDefinition | undefined =>
    apps.find(({ entities = [] }) => entities.some((each) => each === entity));
  const declarerOf = ({ madeFor, entity }: EntityModel): unknown => madeFor?.entity ?? entity;
  // A column belongs to the app that migrated it or, if it is new, to the one that declares it.
  const ownerOf = (model: EntityModel, column: string): string | undefined =>
    authors.get(`${model.name}.${column}`) ??
    nameOf(listing(model.columnNamed(column)?.extension ?? declarerOf(model)));
  const placeOf = (owner: string | undefined): number =>
    migrationOwners.findIndex(({ name }) => name === owner);

  return apps.map((definition) => {
    const draft = new Draft(ownApps.includes(definition.name));
    const isNew = ({ name }: EntityModel): boolean => schema.table(name).columns.size === 0;
    draft.createTables(
      store.models.all.filter((model) => isNew(model) && listing(declarerOf(model)) === definition),
    );
    for (const model of store.models.all.filter((each) => !isNew(each)))
      draft.alterTable(
        model,
        schema.table(model.name),
        (column) => ownerOf(model, column) === nameOf(definition),
        drop,
      );

    for (const [place, author] of [...authors].reverse()) {
      const [table = '', column] = place.split('.');
      if (
        column !== 'id' ||
        author !== nameOf(definition) ||
        store.models.find(table) ||
        schema.table(table).columns.size === 0
      )
        continue;
      if (drop) draft.dropTable(table);
      else draft.notes.push(`No entity has the table ${table}, which is kept. --drop drops it.`);
    }

    // A database that has the other app's tables already would take it, and a new one would not.
    for (const table of draft.referredTables) {
      const model = store.models.find(table);
      const owner = model && ownerOf(model, 'id');
      if (placeOf(owner) > placeOf(nameOf(definition)))
        draft.problems.push(
          `The app ${definition.name} refers to the table ${table} of ${owner}, which migrates after it. ` +
            `Add that app to its requires or, if ${owner} requires it, declare the relation there with @ExtendsEntity().`,
        );
    }
    return [definition.name, draft];
  });
}
