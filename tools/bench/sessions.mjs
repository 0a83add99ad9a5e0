// Whether a get costs Lys more when its user has paused, or when there are more sessions.
import { addCrowd } from './rig/crowd.mjs';
import { createDataset } from './rig/dataset.mjs';
import { interleave, measure } from './rig/measure.mjs';
import { startServer } from './rig/servers.mjs';

const dataset = await createDataset(100_000, 100);
const servers = [];
try {
  const crowd = await addCrowd(dataset, 100_000);
  for (let count = 0; count < 3; count++) servers.push(await startServer('lys', dataset));
  const [busy, few, many] = servers;
  const of = (size) => ({ ...dataset, crowd: crowd.slice(0, size), regulars: size });
  const [thousand, all] = [of(1000), of(100_000)];
  await measure(many, 'crowd', all, { requests: crowd.length });

  const contenders = [
    ['one busy user', (extent) => measure(busy, 'get', dataset, extent)],
    ['1,000 busy users', (extent) => measure(busy, 'regulars', thousand, extent)],
    ['1,000 who pause', () => measure(few, 'crowd', thousand, { requests: 1000 })],
    ['100,000 who pause', (extent) => measure(many, 'crowd', all, extent)],
    [
      'one busy user, on one connection',
      (extent) => measure(busy, 'get', dataset, { ...extent, connections: 1 }),
    ],
    [
      '100,000 who pause, on one connection',
      (extent) => measure(many, 'crowd', all, { ...extent, connections: 1 }),
    ],
  ];
  // A thousand requests are too few to warm a server up.
  await measure(few, 'regulars', thousand, { seconds: 6 });
  console.table(await interleave(contenders, 7, 1.5));
} finally {
  await Promise.all(servers.map((server) => server.stop()));
  await dataset.remove();
}
