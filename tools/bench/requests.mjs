// Compares Lys with its peers on PostgreSQL: the CPU that a request costs the server and the database.
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { chartOf } from './rig/chart.mjs';
import { addCrowd } from './rig/crowd.mjs';
import { createDataset } from './rig/dataset.mjs';
import { interleave, measure } from './rig/measure.mjs';
import { NAMES, startServer } from './rig/servers.mjs';

const text = (value) => ({ type: 'string', ...(value && { default: value }) });
const { values: options } = parseArgs({
  options: {
    json: text(),
    chart: text(),
    profile: text(),
    rounds: text('9'),
    seconds: text('2'),
    servers: text(NAMES.join()),
    workloads: text('get,page,create,nested,crowd'),
  },
});

const dataset = await createDataset(100_000, 100);
const servers = [];
try {
  if (options.workloads.includes('crowd')) dataset.crowd = await addCrowd(dataset, 100_000);
  const profiling = options.profile ? ['--cpu-prof', `--cpu-prof-dir=${options.profile}`] : [];
  for (const name of options.servers.split(','))
    servers.push(await startServer(name, dataset, name === 'lys' ? profiling : []));

  const results = {};
  for (const workload of options.workloads.split(',')) {
    let answered = 0;
    const run = (server) => async (extent) => {
      const figures = await measure(server, workload, dataset, extent);
      answered += figures.requests;
      return figures;
    };
    const lys = servers.find(({ isLys }) => isLys);
    // The crowd is of users who return. What Lys spends on each one's first request is told apart.
    const first = workload === 'crowd' && lys && (await run(lys)({ requests: dataset.crowd.length }));
    results[workload] = await interleave(
      servers.map((server) => [server.name, run(server)]),
      Number(options.rounds),
      Number(options.seconds),
    );
    const [{ count }] = await dataset.sql(
      'SELECT count(*)::int FROM product WHERE client_id = $1',
      dataset.writer.clientId,
    );
    if (workload === 'create' && count !== answered)
      throw new Error(`${answered} creations were answered, and ${count} are stored.`);

    if (first)
      results.crowd[lys.name].firstVisitMicros = Math.round(first.cpuMicros + (first.databaseMicros || 0));

    const ours = results[workload].lys?.totalMicros;
    console.log(workload);
    console.table(
      Object.fromEntries(
        Object.entries(results[workload]).map(([name, figures]) => [
          name,
          { ...figures, timesLys: Number((figures.totalMicros / ours).toFixed(2)) },
        ]),
      ),
    );
  }
  if (options.json) writeFileSync(options.json, `${JSON.stringify(results, null, 2)}\n`);
  if (options.chart) writeFileSync(options.chart, chartOf(results));
} finally {
  await Promise.all(servers.map((server) => server.stop()));
  await dataset.remove();
}
