import { GraphQLID, GraphQLNonNull, GraphQLObjectType, GraphQLString } from 'graphql';
import type { HistoryEntry } from '../../../data/history/history-entry.js';
import type { EntityModels } from '../../../data/entity-models.js';
import type { EntityClass } from '../../../data/model/base-entities.js';
import { toGlobalId } from '../nodes/global-id.js';
import { enumOf } from './argument-types.js';
import type { WireValues } from './wire-values.js';

export function historyEntryType(wire: WireValues, models: EntityModels): GraphQLObjectType {
  const name = wire.typeName('HistoryEntryNode');
  const valueOf =
    (side: 'before' | 'after') =>
    (entry: HistoryEntry): unknown => {
      const model = models.of(entry.constructor as EntityClass).relation('row').target;
      const [value, relation] = [entry[side], model.relations.get(entry.field ?? '')];
      if (value === null) return null;
      if (relation) return wire.write(relation.target, relation.target.id, value);
      const column = model.column(entry.field ?? '');
      const stored = column.type === 'timestamp' ? new Date(value as string) : value;
      return wire.write(model, column, column.transformer ? column.transformer.from(stored) : value);
    };
  return new GraphQLObjectType<HistoryEntry>({
    name,
    description: "A change to one field of a row, or that row's creation, deletion or restoration.",
    fields: {
      id: { type: new GraphQLNonNull(GraphQLID), resolve: ({ id }) => toGlobalId(name, id) },
      createdAt: { type: new GraphQLNonNull(wire.scalar('timestamp')) },
      action: {
        type: new GraphQLNonNull(
          enumOf(wire.typeName('HistoryAction'), ['CREATE', 'UPDATE', 'DELETE', 'RESTORE']),
        ),
      },
      userId: { type: GraphQLID, resolve: ({ userId }) => userId && toGlobalId('UserNode', userId) },
      field: { type: GraphQLString },
      before: { type: wire.scalar('json'), resolve: valueOf('before') },
      after: { type: wire.scalar('json'), resolve: valueOf('after') },
    },
  });
}
