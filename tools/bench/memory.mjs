// How soon the built demo is ready, and its memory over a million requests and over operations that never repeat.
import { createDataset } from './rig/dataset.mjs';
import { measure } from './rig/measure.mjs';
import { median } from './rig/median.mjs';
import { startServer } from './rig/servers.mjs';

const dataset = await createDataset(100_000, 100);
let server;
try {
  const times = [];
  for (let run = 0; run < 5; run++) {
    await server?.stop();
    server = await startServer('demo', dataset);
    times.push(Math.round(server.readyMs));
  }
  console.log(
    `Ready in ${median(times)} ms, as the median of ${times.join(', ')}, with ${Math.round((await server.usage()).residentMb)} MB.`,
  );

  const phases = [
    [
      'a million requests',
      [
        ['get', 170_000],
        ['page', 20_000],
        ['create', 10_000],
      ],
    ],
    ['100,000 operations that never repeat', [['novel', 20_000]]],
  ];
  for (const [name, fifth] of phases) {
    const sizes = [];
    for (let part = 0; part < 5; part++) {
      for (const [workload, requests] of fifth) await measure(server, workload, dataset, { requests });
      sizes.push(Math.round((await server.usage()).residentMb));
    }
    console.log(
      `Resident MB after each fifth of ${name}: ${sizes.join(', ')}. The peak is ${Math.round((await server.usage()).peakMb)}.`,
    );
  }
} finally {
  await server?.stop();
  await dataset.remove();
}
