import { toGlobalId } from '@lys/core';
import { eventually, onEachDatabase, subscribe, TestApp } from '@lys/test-support';
import { AppModule } from '../src/app.module.js';
import { DEMO_PASSWORD } from '../src/demo.fixtures.js';
import { SEE_ALL_TICKETS } from '../src/rights.js';

const TICKETS = `query ($search: String) { allTickets(search: $search) { edges { node {
  id subject cost mayUpdate mayDelete team { id members { id } } notes { text mayDelete }
} } } }`;
const UPDATE =
  'mutation ($id: ID!, $inputs: UpdateTicketInput!) { updateTicket(id: $id, inputs: $inputs) { subject cost } }';
const DELETE = 'mutation ($id: ID!) { deleteTicket(id: $id) { succeed } }';
const NOTE = 'mutation ($inputs: CreateNoteInput!) { createNote(inputs: $inputs) { id } }';

onEachDatabase('the helpdesk', (on) => {
  let app, owner, accountant, billing, printers, ours, theirs;

  beforeAll(async () => {
    app = await TestApp.start({ on, imports: [AppModule] });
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
        notes: [{ text: 'I am on it.', mayDelete: true }],
      },
    ]);
    expect(await billing.nodes(TICKETS, { search: 'refund' })).toEqual([]);
    expect(await owner.nodes(TICKETS, { search: 'refund' })).toHaveLength(2);
    expect(await billing.get('{ totalTicketCost }')).toBe('0.00');
    expect(await billing.code(NOTE, { inputs: { ticketId: theirs.id, text: 'Hello' } })).toBe('NOT_FOUND');
  });

  it('shows an accountant every cost, and lets them change nothing', async () => {
    expect(await accountant.nodes(TICKETS)).toMatchObject(
      Array(2).fill({ cost: '40.00', mayUpdate: false, notes: [{ mayDelete: false }] }),
    );
    expect(await accountant.get('{ totalTicketCost }')).toBe('80.00');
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
});
