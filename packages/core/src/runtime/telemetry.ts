import type { Attributes, Context, Histogram, Span, Tracer } from '@opentelemetry/api';
import { LysError } from '../errors/lys-error.js';
import type { LysConfig } from '../config/lys-config.js';
import { loadOptional } from './optional-package.js';

type Api = typeof import('@opentelemetry/api');
type Labels = Readonly<Record<string, string | number>>;

/** A trace's W3C headers, as they travel in a request or with a job. */
export type TraceCarrier = Readonly<Record<string, string | string[] | undefined>>;

/** One timed piece of work. */
export interface Activity {
  readonly kind: keyof typeof KINDS;
  readonly name: string;
  /** For the span and the metric, so of few values. */
  readonly labels: Labels;
  /** For the span alone. */
  readonly details?: Labels;
  /** The trace that it continues. */
  readonly carrier?: TraceCarrier;
}

const KINDS = {
  request: { spanKind: 'SERVER', metric: 'http.server.request.duration' },
  webservice: { spanKind: 'INTERNAL', metric: 'lys.webservice.duration' },
  statement: { spanKind: 'CLIENT', metric: 'db.client.operation.duration' },
  job: { spanKind: 'CONSUMER', metric: 'lys.job.duration' },
} as const;
const SECONDS = [0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 60, 300];

/** Spans and durations, for the host's OpenTelemetry SDK. With the option off, none is provided. */
export class Telemetry {
  readonly #api: Api;
  readonly #tracer: Tracer;
  readonly #durations = new Map<string, Histogram>();

  private constructor(api: Api) {
    this.#api = api;
    this.#tracer = api.trace.getTracer('lys');
    const meter = api.metrics.getMeter('lys');
    for (const [kind, { metric }] of Object.entries(KINDS))
      this.#durations.set(
        kind,
        meter.createHistogram(metric, { unit: 's', advice: { explicitBucketBoundaries: SECONDS } }),
      );
  }

  static async open({ options }: LysConfig): Promise<Telemetry | undefined> {
    if (!options.telemetry) return undefined;
    return new Telemetry(
      await loadOptional('@opentelemetry/api', 'Option telemetry', () => import('@opentelemetry/api')),
    );
  }

  /** The headers that continue the current trace elsewhere. */
  carrier(): Record<string, string> {
    const headers: Record<string, string> = {};
    this.#api.propagation.inject(this.#api.context.active(), headers);
    // A caller's baggage is text of their choosing, which must not be stored or passed on.
    delete headers.baggage;
    return headers;
  }

  /** Times some work. An error is named by its code or class, since its message may quote users' data. */
  measure<T>(activity: Activity, work: () => T | Promise<T>): Promise<T> {
    return this.begin(activity, async (end) => {
      try {
        const result = await work();
        end();
        return result;
      } catch (error) {
        const isRefusal =
          error instanceof LysError && error.getStatus() < 500 && activity.kind === 'webservice';
        const type =
          error instanceof LysError ? error.code : error instanceof Error ? error.constructor.name : '_OTHER';
        end({ 'error.type': type }, !isRefusal);
        throw error;
      }
    });
  }

  /** `measure`, for work that says itself when and how it has ended. */
  begin<T>(
    activity: Activity,
    work: (end: (outcome?: Labels, failed?: boolean, finalName?: string) => void) => T,
  ): T {
    const { context, trace, SpanStatusCode } = this.#api;
    const [parent, started] = [this.#parentOf(activity), performance.now()];
    const span = this.#spanOf(activity, parent);
    const end = (outcome: Attributes = {}, failed = false, finalName?: string): void => {
      this.#durations
        .get(activity.kind)
        ?.record((performance.now() - started) / 1000, { ...activity.labels, ...outcome });
      if (failed) span?.setStatus({ code: SpanStatusCode.ERROR });
      if (finalName) span?.updateName(finalName);
      span?.setAttributes(outcome).end();
    };
    return span ? context.with(trace.setSpan(parent, span), () => work(end)) : work(end);
  }

  #parentOf({ kind, carrier }: Activity): Context {
    const { context, propagation, trace, ROOT_CONTEXT } = this.#api;
    // A host's own HTTP instrumentation has begun the request's trace already.
    const isBegun = kind === 'request' && trace.getActiveSpan()?.isRecording();
    return carrier && !isBegun ? propagation.extract(ROOT_CONTEXT, carrier) : context.active();
  }

  #spanOf({ kind, name, labels, details }: Activity, parent: Context): Span | undefined {
    const { trace, SpanKind } = this.#api;
    // Polling for jobs would start a trace every second.
    if (kind === 'statement' && !trace.getSpan(parent)?.isRecording()) return undefined;
    return this.#tracer.startSpan(
      name,
      { kind: SpanKind[KINDS[kind].spanKind], attributes: { ...labels, ...details } },
      parent,
    );
  }
}
