import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch, ROOT, temporaryFolder, TestApp } from '@lys/test-support';
import { AppModule } from '../src/app.module.js';
import { Team } from '../src/team/team.entity.js';
import { Ticket } from '../src/ticket/ticket.entity.js';

const { bin } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const lys = (line, DATA_DIR = temporaryFolder()) =>
  launch(process.execPath, [join(ROOT, bin.lys), ...line.split(' '), '--no-build'], {
    cwd: join(ROOT, 'apps/helpdesk'),
    env: { DATA_DIR },
  }).ended;

describe('the command, on the helpdesk', () => {
  it('finds that the entities agree with the migrations', async () => {
    expect(await lys('migrate generate --check')).toMatchObject({ status: 0 });
  });

  it('prints each rule in words, and the rights', async () => {
    const { output } = await lys('access');
    expect(output).toMatch(/^Ticket +read +the caller holds see_all_tickets,? or assigneeId is the caller/m);
    expect(output).toMatch(/^Ticket +delete +status is .?DRAFT/m);
    expect(output).toMatch(/^Ticket +write cost +the caller holds set_costs$/m);
    expect(output).toMatch(/^see_costs +Sees what tickets cost$/m);
  });

  it("lists a stored row that refers to another client's", async () => {
    const folder = temporaryFolder();
    const app = await TestApp.start({
      imports: [AppModule],
      lys: { database: { url: `sqlite:${join(folder, 'lys.db')}` } },
    });
    expect((await lys('doctor', folder)).output).toMatch(/^ok +references/m);

    const [ann, bob] = [await app.asOwner(), await app.asOwner()];
    const { id: teamId } = await app.seed(ann, Team);
    const values = { clientId: bob.clientId, teamId, subject: 'Astray', number: 1 };
    const { id } = await app.database.create(app.system, Ticket, values);
    expect((await lys('doctor', folder)).output).toMatch(
      new RegExp(`^warning +references .*teamId in ${id}`, 'm'),
    );
  });
});
