import { PersonalDataEraser } from '@lys/base';
import { Histories, toGlobalId } from '@lys/core';
import { eventually, onEachDatabase, subscribe, TestApp } from '@lys/test-support';
import { AnonymizationService } from '@lys/user-auth';
import { AppModule } from '../src/app.module.js';
import { DEMO_PASSWORD } from '../src/demo.fixtures.js';
import { SEE_ALL_TICKETS } from '../src/rights.js';
import { Ticket } from '../src/ticket/ticket.entity.js';

const TICKETS = `query ($search: String) { allTickets(search: $search) { edges { node {
  id subject cost mayUpdate mayDelete team { id members { id } } notes { edges { node { text mayDelete } } }
} } } }`;
const UPDATE =
  'mutation ($id: ID!, $inputs: UpdateTicketInput!) { updateTicket(id: $id, inputs: $inputs) { subject cost } }';
const CREATE =
  'mutation ($inputs: CreateTicketInput!) { createTicket(inputs: $inputs) { id number version } }';
const DASHBOARD =
  '{ dashboard(timeZone: "Europe/Paris") { months { ticketCount cost } teams { team openTickets unanswered } } }';
const DELETE = 'mutation ($id: ID!) { deleteTicket(id: $id) { succeed } }';
const NOTE = 'mutation ($inputs: CreateNoteInput!) { createNote(inputs: $inputs) { id } }';

onEachDatabase('the helpdesk', (on) => {
  let app, owner, accountant, billing, printers, ours, theirs, erasedTicketId;

  class TicketEraser extends PersonalDataEraser {
    async erase(ctx) {
      await app.database.update(ctx, Ticket, erasedTicketId, { subject: 'Erased' });
    }
  }

  beforeAll(async () => {
    app = await TestApp.start({ on, imports: [AppModule], providers: [TicketEraser] });
    [owner, accountant, billing, printers] = await Promise.all(
      ['owner', 'accountant', 'billing', 'printers'].map((name) =>
        app.client().signIn(`${name}@acme.example`, DEMO_PASSWORD),
      ),
    );
    [ours, theirs] = await owner.nodes(TICKETS);
  });

  it("shows an agent their team's tickets, without costs or others' private notes", async () => {
    expect(await billing.nodes(TICKETS)).toMatchObject([
      {
        id: ours.id,
        cost: null,
        mayUpdate: true,
        mayDelete: false,
        notes: { edges: [{ node: { text: 'I am on it.', mayDelete: true } }] },
      },
    ]);
    expect(await billing.nodes(TICKETS, { search: 'refund' })).toEqual([]);
    expect(await owner.nodes(TICKETS, { search: 'refund' })).toHaveLength(2);
    expect(await billing.get(DASHBOARD)).toEqual({
      months: [{ ticketCount: 1, cost: '0.00' }],
      teams: [{ team: 'billing', openTickets: 1, unanswered: 0 }],
    });
    expect(await billing.code(NOTE, { inputs: { ticketId: theirs.id, text: 'Hello' } })).toBe('NOT_FOUND');
  });

  it('shows an accountant every cost, and lets them change nothing', async () => {
    expect(await accountant.nodes(TICKETS)).toMatchObject(
      Array(2).fill({ cost: '40.00', mayUpdate: false, notes: { edges: [{ node: { mayDelete: false } }] } }),
    );
    expect((await accountant.get(DASHBOARD)).months).toEqual([{ ticketCount: 2, cost: '80.00' }]);
  });

  it('tells each caller which rights they hold', async () => {
    const held = async (caller) =>
      (await caller.get('{ allRights { code isHeld } }'))
        .filter(({ isHeld }) => isHeld)
        .map(({ code }) => code);
    expect(await Promise.all([billing, accountant, owner, await app.asUser()].map(held))).toEqual([
      [],
      ['see_all_tickets', 'see_costs'],
      ['read_private_notes', 'see_all_tickets', 'see_costs', 'set_costs'],
      [],
    ]);
  });

  it('refuses a cost on its field, and deletes only drafts', async () => {
    expect(await billing.error(UPDATE, { id: ours.id, inputs: { cost: '40.00' } })).toMatchObject({
      code: 'PERMISSION_DENIED',
      fields: [{ path: 'cost' }],
    });
    expect(await owner.code(DELETE, { id: ours.id })).toBe('PERMISSION_DENIED');
    const draft = await billing.get(
      'mutation ($inputs: CreateTicketInput!) { createTicket(inputs: $inputs) { id mayDelete } }',
      {
        inputs: { subject: 'Draft', status: 'DRAFT', teamId: ours.team.id },
      },
    );
    expect([draft.mayDelete, await printers.code(DELETE, draft), await billing.code(DELETE, draft)]).toEqual([
      true,
      'NOT_FOUND',
      'OK',
    ]);
  });

  it('follows a ticket to its assignee and to another team, in lists and in subscriptions', async () => {
    const { clientId } = await owner.get('{ connectedUser { clientId } }');
    const place = { clientId: atob(clientId).split(':')[1], webservices: ['ticketChanged', 'allTickets'] };
    const [temp, lead] = [
      await app.asMember(place),
      await app.asMember({ ...place, rights: [SEE_ALL_TICKETS] }),
    ];
    const [toTemp, toLead] = [temp, lead].map((each) =>
      subscribe(each, 'subscription { ticketChanged { subject cost } }'),
    );
    await eventually(async () => {
      await owner.get(UPDATE, { id: theirs.id, inputs: { subject: 'Unassigned' } });
      expect(toLead.events).toContainEqual({ subject: 'Unassigned', cost: null });
    });
    await eventually(async () => {
      await owner.get(UPDATE, {
        id: theirs.id,
        inputs: { subject: 'Assigned', assigneeId: toGlobalId('UserNode', temp.userId) },
      });
      expect(toTemp.events[0]).toEqual({ subject: 'Assigned', cost: null });
    });

    expect(await printers.get(UPDATE, { id: theirs.id, inputs: { teamId: ours.team.id } })).toEqual({
      subject: 'Assigned',
      cost: null,
    });
    const counts = await Promise.all(
      [printers, billing, temp].map(async (each) => (await each.nodes(TICKETS)).length),
    );
    expect(counts).toEqual([0, 2, 1]);
  });

  it("takes no other client's user as an assignee", async () => {
    const assigneeId = toGlobalId('UserNode', (await app.asOwner()).userId);
    const refusalTo = (caller) => caller.error(UPDATE, { id: ours.id, inputs: { assigneeId } });
    expect(await refusalTo(owner)).toMatchObject({ code: 'NOT_FOUND', fields: [{ path: 'assigneeId' }] });
    expect(await refusalTo(await app.asSuperUser())).toMatchObject({
      code: 'INVALID_INPUT',
      fields: [{ path: 'assigneeId' }],
    });
  });

  describe('of a new client', () => {
    let boss, teamId, tagIds;
    const create = (inputs) => boss.get(CREATE, { inputs: { teamId, subject: 'A ticket', ...inputs } });
    beforeEach(async () => {
      boss = await app.asOwner();
      ({ id: teamId } = await boss.get('mutation { createTeam(name: "Desk") { id } }'));
      tagIds = [];
      for (const name of ['vat', 'urgent'])
        tagIds.push((await boss.get(`mutation { createTag(name: "${name}") { id } }`)).id);
    });

    it('numbers its tickets from one, with no gap for one that was refused', async () => {
      await create();
      expect(await boss.code(CREATE, { inputs: { teamId, subject: 'Refused', cost: '-1' } })).toBe(
        'INVALID_INPUT',
      );
      const numbers = (await Promise.all([1, 2, 3].map(() => create()))).map(({ number }) => number);
      expect(numbers.sort()).toEqual([2, 3, 4]);
    });

    it('shows a list screen in five statements, however many notes there are', async () => {
      const assigneeId = toGlobalId('UserNode', boss.userId);
      for (const [index, subject] of ['Zebra', 'éclair', 'apple', 'Untagged'].entries()) {
        const { id: ticketId } = await create({
          subject,
          assigneeId,
          priority: index === 0 ? 'URGENT' : 'LOW',
          tagIds: index < 3 ? tagIds : [],
        });
        for (let count = 0; count < 3 * index; count++)
          await boss.get(NOTE, { inputs: { ticketId, text: `Note ${count}` } });
      }
      let rows;
      const statements = await app.statementsOf(async () => {
        rows = await boss.nodes(`{
          allTickets(filter: { tags: { some: { name: { eq: "vat" } } } }, sort: [{ field: PRIORITY, direction: DESC }, { field: SUBJECT }]) {
            edges { node { subject assignee { id } tags { name } noteCount notes(first: 5) { edges { node { text } } } } }
          } }`);
      });
      expect(
        rows.map(({ subject, tags, noteCount, notes }) => [
          subject,
          tags.length,
          noteCount,
          notes.edges.length,
        ]),
      ).toEqual([
        ['Zebra', 2, 0, 0],
        ['apple', 2, 6, 5],
        ['éclair', 2, 3, 3],
      ]);
      expect(statements).toHaveLength(5);
    });

    it('keeps a trash and a history, and refuses a stale edit', async () => {
      const { id, version } = await create({ status: 'DRAFT' });
      const edit = () =>
        boss.code(UPDATE, { id, inputs: { subject: 'Edited', tagIds: [tagIds[0]], version } });
      const call = (name, fields = 'succeed') =>
        boss.code(`mutation ($id: ID!) { ${name}(id: $id) { ${fields} } }`, { id });
      expect([await edit(), await edit(), await call('purgeTicket'), await call('deleteTicket')]).toEqual([
        'OK',
        'CONFLICT',
        'NOT_FOUND',
        'OK',
      ]);

      const [{ history }] = await boss.nodes(
        '{ deletedTickets { edges { node { history { edges { node { action userId field before after } } } } } } }',
      );
      const entry = (action, field = null, before = null, after = null) => ({
        node: { action, userId: toGlobalId('UserNode', boss.userId), field, before, after },
      });
      expect(history.edges).toEqual([
        entry('DELETE'),
        entry('UPDATE', 'tags', null, tagIds[0]),
        entry('UPDATE', 'subject', 'A ticket', 'Edited'),
        entry('CREATE'),
      ]);
      expect([
        await call('restoreTicket', 'id'),
        await call('deleteTicket'),
        await call('purgeTicket'),
        await call('restoreTicket', 'id'),
      ]).toEqual(['OK', 'OK', 'OK', 'NOT_FOUND']);
    });

    it("takes an anonymized user's name out of the history, and what an eraser replaced", async () => {
      const member = await app.asMember(boss);
      const { id } = await create({ subject: `Call ${member.email}` });
      for (const subject of ['Ask Ann', 'Done']) await boss.get(UPDATE, { id, inputs: { subject } });
      const { id: other } = await create({ subject: 'Ann' });
      await boss.get(UPDATE, { id: other, inputs: { subject: 'Ann again' } });
      erasedTicketId = atob(other).split(':')[1];

      const admin = await app.asSuperUser();
      await app.get(AnonymizationService).anonymize(await app.contextOf(admin), member.userId, 'They asked');
      const entries = await app
        .get(Histories)
        .of(await app.contextOf(boss), Ticket)
        .where({ field: 'subject' })
        .many();
      expect(entries.map(({ before, after }) => [before, after])).toEqual([
        ['Call [anonymized]', 'Ask Ann'],
        ['Ask Ann', 'Done'],
      ]);
    });
  });
});
