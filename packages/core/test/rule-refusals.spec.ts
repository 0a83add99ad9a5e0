import {
  anyOf,
  CALLER,
  CrossesClients,
  EntityNode,
  FieldRule,
  holds,
  LysApp,
  LysEntity,
  LysQuery,
  NOBODY,
  READABLE,
  Right,
  RowAccess,
  RowRule,
  SoftReference,
  STAFF,
} from '@lys/core';
import { tablesOf, TestApp } from '@lys/test-support';
import { Field, ObjectType, Resolver } from '@nestjs/graphql';
import { Column, Entity, LessThan, Like, ManyToOne, Unique } from 'typeorm';

const RIGHT = new Right('see_all', 'Sees all');

function entityWith(...decorators) {
  @Entity('ticket')
  @RowAccess({ organization: 'clientId' })
  class Ticket extends LysEntity {
    @SoftReference('client') clientId: string;
    @Column() subject: string;
    @Column({ type: 'varchar', enum: ['OPEN', 'CLOSED'] }) status: string;
    @Column({ type: 'uuid', nullable: true }) twinId: string;
    @ManyToOne(() => Ticket) twin: unknown;
  }
  for (const decorate of decorators) decorate(Ticket);
  return Ticket;
}

const on = (property, decorate) => (entity) => decorate(entity.prototype, property);

function refusalOf(definition) {
  @LysApp({ name: 'faulty', ...definition })
  class FaultyModule {}
  return TestApp.refusal({ imports: [FaultyModule] });
}

const circle = { twin: undefined };
circle.twin = circle;

describe('the boot is refused, by name,', () => {
  it.each([
    [
      'The read rule of Ticket names subjcet, which is not a column or a relation of Ticket.',
      RowRule('read', { subjcet: 'x' }),
    ],
    ['The delete rule of Ticket names owner,', RowRule('delete', anyOf(STAFF, { twin: { owner: CALLER } }))],
    ['The read rule of Ticket loops through READABLE: Ticket → Ticket.', RowRule('read', { twin: READABLE })],
    ['The read rule of Ticket has an empty condition', RowRule('read', {})],
    ['The update rule of Ticket has an empty condition', RowRule('update', anyOf(STAFF, {}))],
    ['The read rule of Ticket contains itself.', RowRule('read', circle)],
    ['compares status with "OPNE", which is not one of OPEN, CLOSED.', RowRule('update', { status: 'OPNE' })],
    ['compares subject with undefined.', RowRule('read', { subject: undefined })],
    ['compares subject with CALLER, but it is not a UUID column.', RowRule('read', { subject: CALLER })],
    ['compares the relation twin with a value. Use twinId.', RowRule('read', { twin: CALLER })],
    ['orders subject, but', RowRule('read', { subject: LessThan('m') })],
    ['The read rule of Ticket searches subject', RowRule('read', { subject: Like('a%') })],
    ['names a right by itself. Write holds(…) around it.', RowRule('read', RIGHT)],
    ['gives holds() no Right.', RowRule('read', holds(undefined))],
    ['neither a plain object nor a rule.', RowRule('read', () => true)],
    ["Entity Ticket has a rule for 'raed'.", RowRule('raed', STAFF)],
    ['has `after` on its delete rule.', RowRule('delete', STAFF, { after: STAFF })],
    ['The write rule of Ticket.subject names stats,', on('subject', FieldRule({ write: { stats: 'OPEN' } }))],
    ["Field Ticket.subject has a rule for 'raed'.", on('subject', FieldRule({ raed: STAFF }))],
    ['Field Ticket.summary has a rule, but is not a column', on('summary', FieldRule({ read: STAFF }))],
    ['Field Ticket.clientId says which row this is or whose', on('clientId', FieldRule({ read: STAFF }))],
    ['has @CrossesClients on subject, which is not a reference', on('subject', CrossesClients())],
  ])('for a rule that is wrong: %s', async (words, decorate) => {
    expect(await refusalOf({ entities: [entityWith(decorate)] })).toContain(words);
  });

  it('for a hidden value that a unique index would give away', async () => {
    const entity = entityWith(
      Unique(['clientId', 'subject']),
      on('subject', FieldRule({ read: { status: 'OPEN' } })),
    );
    expect(await refusalOf({ entities: [entity] })).toContain(
      'Field Ticket.subject has a read rule and is in a unique index',
    );
  });

  it('for a field that may be hidden and cannot be null', async () => {
    const entities = [entityWith(on('subject', FieldRule({ read: NOBODY })))];
    @ObjectType()
    class TicketNode extends EntityNode(entities[0]) {
      @Field({ name: 'title' }) subject: string;
    }
    expect(await refusalOf({ entities, nodes: [TicketNode], migrations: [tablesOf(entities)] })).toContain(
      'Field TicketNode.title has a read rule, so some callers get null. Make it nullable.',
    );
  });

  it("for a right that has another's code, or a webservice's", async () => {
    @Resolver()
    class Webservices {
      @LysQuery(() => Boolean) seeAll() {}
    }
    expect(await refusalOf({ rights: [RIGHT, new Right('see_all', 'Another')] })).toContain(
      'Two rights have the code see_all.',
    );
    expect(await refusalOf({ rights: [RIGHT], webservices: [Webservices] })).toContain(
      'The right see_all has the code of the webservice seeAll',
    );
    expect(() => new Right('seeAll', '')).toThrow('snake_case');
  });
});
