import {
  Context,
  Database,
  Job,
  Jobs,
  LysApp,
  LysQuery,
  Ctx,
  OnJob,
  Routes,
  ServiceClient,
  ServiceOperation,
} from '@lys/core';
import { eventually, mariadb, onEachDatabase, PLATFORMS, postgres, sqlite } from '@lys/test-support';
import { Args, Resolver } from '@nestjs/graphql';
import { metrics, SpanStatusCode } from '@opentelemetry/api';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { Allow } from 'class-validator';
import { get, newTenant, startSample } from './sample/callers.js';
import { Project } from './sample/entities.js';
import { SampleModule } from './sample/sample.module.js';

class Reader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}
const [exporter, reader] = [new InMemorySpanExporter(), new Reader()];
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));

class Named {
  @Allow() name!: string;
}
const lookUp = new Job('test.look-up', Named, { attempts: 1 });
const labels = new ServiceOperation('other', '{ allLabels { edges { cursor } } }');

@Resolver()
class Traced {
  constructor(
    private readonly jobs: Jobs,
    private readonly database: Database,
    private readonly services: ServiceClient,
  ) {}

  @LysQuery(() => String, { public: true })
  later(@Ctx() ctx: Context, @Args('name') name: string) {
    return this.jobs.queue(ctx, lookUp, { name });
  }

  @LysQuery(() => Boolean, { public: true })
  async elsewhere(@Ctx() ctx: Context) {
    return !!(await this.services.asService(ctx.asSystem('a test'), labels, {}));
  }

  @OnJob(lookUp)
  async run(ctx: Context, { name }: Named) {
    await this.database.query(ctx.asSystem('a test'), Project).where({ name }).many();
    throw new RangeError(`${name} is missing`);
  }
}
@LysApp({ name: 'traced', webservices: [Traced] })
class TracedModule {}

let serial = 0;
/** Sends an operation in a trace of its own, and gives each span of it as the path from its root. */
async function traceOf(client, query, variables?) {
  const traceId = String(++serial).padStart(32, '0');
  await client.send(query, variables, { traceparent: `00-${traceId}-0000000000000001-01` });
  const spans = () => exporter.getFinishedSpans().filter((span) => span.spanContext().traceId === traceId);
  const pathOf = ({ name, parentSpanContext }) => {
    const parent = spans().find((span) => span.spanContext().spanId === parentSpanContext.spanId);
    return parent ? `${pathOf(parent)} > ${name}` : name;
  };
  return { spans, paths: () => spans().map(pathOf) };
}

onEachDatabase(
  'telemetry',
  (on) => {
    const start = async (lys, platform?) =>
      startSample({
        platform,
        imports: [SampleModule, TracedModule],
        lys: { database: { url: await on.create() }, ...lys },
      });

    it.each(PLATFORMS)(
      "follows a request into SQL and its job, with none of the user's text, on %s",
      async (platform) => {
        const app = await start({ telemetry: true }, platform);
        const { spans, paths } = await traceOf(app.client(), '{ later(name: "private words") }');
        await eventually(() =>
          expect(paths()).toEqual(
            expect.arrayContaining([
              'POST /graphql > query later > INSERT',
              'POST /graphql > query later > job test.look-up > SELECT',
            ]),
          ),
        );
        expect(spans().find(({ name }) => name.startsWith('job'))).toMatchObject({
          status: { code: SpanStatusCode.ERROR },
          attributes: { 'error.type': 'RangeError', 'lys.job.attempt': 1 },
        });
        expect(
          JSON.stringify(spans().map(({ attributes, events, status }) => [attributes, events, status])),
        ).not.toContain('private');
        const { resourceMetrics } = await reader.collect();
        expect(
          resourceMetrics.scopeMetrics[0].metrics.map(({ descriptor }) => descriptor.name).sort(),
        ).toEqual([
          'db.client.operation.duration',
          'http.server.request.duration',
          'lys.job.duration',
          'lys.webservice.duration',
        ]);
      },
    );

    it('keeps apart requests that run together, and takes a refusal for no failure', async () => {
      const app = await start({ telemetry: true });
      const acme = newTenant(app);
      const id = btoa(`ProjectNode:${acme.clientId}`);
      for (const { spans, paths } of await Promise.all(
        Array.from({ length: 20 }, () => traceOf(acme, get('Project'), { id })),
      )) {
        await eventually(() =>
          expect(paths()).toEqual([
            'POST /graphql > query project > SELECT',
            'POST /graphql > query project',
            'POST /graphql',
          ]),
        );
        expect(spans()[1]).toMatchObject({
          status: { code: SpanStatusCode.UNSET },
          attributes: { 'error.type': 'NOT_FOUND' },
        });
      }
    });

    it('goes on in another service', async () => {
      const other = await start({ telemetry: true });
      const app = await start({ telemetry: true, services: { other: `${other.url}/graphql` } });
      const { paths } = await traceOf(app.client(), '{ elsewhere }');
      await eventually(() =>
        expect(paths()).toContain(
          'POST /graphql > query elsewhere > POST /graphql > query allLabels > SELECT',
        ),
      );
    });

    it("names a request's route, and the status of one that fails", async () => {
      const app = await startSample({
        on,
        lys: { telemetry: true },
        configure: (nest) => nest.get(Routes).get('/broken', () => Promise.reject(new Error('No.'))),
      });
      exporter.reset();
      await app.client().fetch('/broken?private');
      await eventually(() =>
        expect(exporter.getFinishedSpans().find(({ name }) => name === 'GET /broken')).toMatchObject({
          status: { code: SpanStatusCode.ERROR },
          attributes: { 'http.route': '/broken', 'error.type': '500' },
        }),
      );
    });

    it('is off by default', async () => {
      const app = await start({});
      exporter.reset();
      await app.client().get('{ later(name: "x") }');
      await app.runJobs();
      expect(exporter.getFinishedSpans().filter(({ name }) => /later|look-up/.test(name))).toEqual([]);
    });
  },
  [sqlite, postgres],
);

onEachDatabase(
  'telemetry',
  (on) => {
    it('calls the server by its own name', async () => {
      const app = await startSample({ lys: { database: { url: await on.create() }, telemetry: true } });
      const [{ version }] = await app.database.sql(app.system)`SELECT VERSION() AS version`;
      const { spans } = await traceOf(app.client(), '{ allLabels { edges { cursor } } }');
      expect(spans()[0].attributes['db.system.name']).toBe(/MariaDB/.test(version) ? 'mariadb' : 'mysql');
    });
  },
  [mariadb],
);
