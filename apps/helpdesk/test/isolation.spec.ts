import { checkIsolation } from '@lys/testing';
import { TestApp } from '@lys/test-support';
import { AppModule } from '../src/app.module.js';

it('passes checkIsolation, with every webservice of its own exercised', async () => {
  const report = await checkIsolation(await TestApp.start({ imports: [AppModule] }));
  expect(report.leaks).toEqual([]);
  expect(report.notExercised.filter(({ isBuiltIn }) => !isBuiltIn)).toEqual([]);
  expect(report.exercised).toEqual(
    expect.arrayContaining(['allTickets', 'createNote', 'restoreTicket', 'dashboard', 'ticketChanged']),
  );
}, 200_000);
