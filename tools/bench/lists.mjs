// On the built helpdesk, with 500,000 tickets in one client: a search by words against `contains`, and a list screen.
// DATABASE_URL must name an empty PostgreSQL or MariaDB database.
import { TestApp } from '@lys/testing';
import { AppModule } from '../../apps/helpdesk/dist/app.module.js';
import { Note } from '../../apps/helpdesk/dist/note/note.entity.js';
import { Tag } from '../../apps/helpdesk/dist/tag/tag.entity.js';
import { Ticket } from '../../apps/helpdesk/dist/ticket/ticket.entity.js';
import { median } from './rig/median.mjs';

const [TICKETS, NOTES_EACH, ROUNDS] = [500_000, 400, 9];
const SCREEN = `{ allTickets(first: 50) { edges { node {
  subject assignee { id } tags { name } noteCount notes(first: 5) { edges { node { text } } }
} } } }`;

const url = process.env.DATABASE_URL;
if (!url) throw new Error('DATABASE_URL must name an empty database.');
const app = await TestApp.start({
  imports: [AppModule],
  lys: { database: { url, statementTimeoutSeconds: 0 } },
});
try {
  const owner = await app.asOwner();
  await seed(owner);
  const tickets = app.database.query(await app.contextOf(owner), Ticket);
  const table = {};
  for (const [what, paths, text] of [
    ['a word of 10 tickets', 'subject', 'w31415'],
    ['the same, in notes too', ['subject', 'notes.text'], 'w31415'],
    ['a word of 500', 'subject', 'area271'],
    ['a word of every tenth', 'subject', 'kind3'],
  ])
    table[what] = await compare(tickets, paths, text);
  console.log(`Median milliseconds on ${app.database.type}, of ${ROUNDS} interleaved rounds`);
  console.table(table);

  const [time] = await timesOf([() => owner.get(SCREEN)]);
  const statements = await app.statementsOf(() => owner.get(SCREEN));
  console.log(`50 tickets of ${NOTES_EACH} notes each: ${statements.length} statements, ${time} ms`);
} finally {
  await app.close();
}

async function seed(owner) {
  const { database, system } = app;
  const run = (text) => database.sql(system)([text]);
  const tags = [await app.seed(owner, Tag), await app.seed(owner, Tag)];
  let ticket;
  for (let count = 0; count < 50; count++) {
    ticket = await app.seed(owner, Ticket, { tags });
    const note = { ticketId: ticket.id, authorId: owner.userId, text: 'The printer is still out of order.' };
    await database.createMany(system, Note, Array(NOTES_EACH).fill(note));
  }
  const isPostgres = database.type === 'postgres';
  const numbers = isPostgres ? `generate_series(1, ${TICKETS}) numbers(seq)` : `seq_1_to_${TICKETS}`;
  const id = `CONCAT('ffff0000-0000-7000-8000-', 100000000000 + seq)`;
  await run(`
    INSERT INTO ticket (id, created_at, updated_at, client_id, team_id, number, subject)
    SELECT ${isPostgres ? `CAST(${id} AS uuid)` : id}, created_at, updated_at, client_id, team_id, seq,
      CONCAT('La facture w', 10000 + seq % 50000, ' est refusée, area', 100 + seq % 1000, ' kind', seq % 10)
    FROM ${numbers}, (SELECT * FROM ticket WHERE id = '${ticket.id}') model`);
  await run(isPostgres ? 'ANALYZE' : 'ANALYZE TABLE ticket, note');
}

async function compare(tickets, paths, text) {
  const queries = [tickets.contains(paths, text), tickets.search(paths, text)];
  const [scanned, found] = await Promise.all(queries.map((query) => query.count()));
  if (scanned !== found) throw new Error(`For ${text}, contains finds ${scanned} rows and search ${found}.`);
  const [scanPage, searchPage, scanCount, searchCount] = await timesOf([
    ...queries.map((query) => () => query.page()),
    ...queries.map((query) => () => query.count()),
  ]);
  return { rows: found, scanPage, searchPage, scanCount, searchCount };
}

async function timesOf(works) {
  const times = works.map(() => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, work] of works.entries()) {
      const started = performance.now();
      await work();
      times[index].push(performance.now() - started);
    }
  }
  return times.map((each) => Number(median(each).toFixed(1)));
}
