import type { Context as KoaContext } from 'koa';
import { AggregatorRegistry, collectDefaultMetrics, Counter, Histogram, Registry } from 'prom-client';
import type { Exchange } from '../exchange/exchange.js';
import type { Metrics } from './own-routes.js';

export type MetricsSnapshot = Awaited<ReturnType<Registry['getMetricsAsJSON']>>;
/** Collects each worker's metrics, keyed by worker number. */
export type GatherMetrics = () => Promise<[worker: number, snapshot: MetricsSnapshot][]>;

const METHODS = new Set(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']);

/** Each worker has its own series: a sum would drop when a worker is replaced, which Prometheus reads as a reset. */
function withWorkerLabel([worker, snapshot]: [number, MetricsSnapshot]): MetricsSnapshot {
  return snapshot.map((metric) => ({
    ...metric,
    values: metric.values.map((value) => ({ ...value, labels: { ...value.labels, worker } })),
  }));
}

/** Prometheus metrics. No label value comes from the client, so the number of series is bounded. */
export class PrometheusMetrics implements Metrics {
  readonly #registry = new Registry();
  readonly #requests = new Counter({
    name: 'pagewright_requests_total',
    help: 'Requests that were answered.',
    labelNames: ['kind', 'method', 'status'],
    registers: [this.#registry],
  });
  readonly #durations = new Histogram({
    name: 'pagewright_request_duration_seconds',
    help: 'The time that answering took.',
    labelNames: ['kind'],
    buckets: [0.001, 0.005, 0.025, 0.1, 0.25, 1, 2.5, 10],
    registers: [this.#registry],
  });
  readonly #cacheHits = new Counter({
    name: 'pagewright_cache_hits_total',
    help: 'Pages that came from the output cache.',
    registers: [this.#registry],
  });

  constructor(private readonly gather: GatherMetrics | undefined) {
    collectDefaultMetrics({ register: this.#registry });
  }

  observe({ route, koa, isFromCache }: Exchange, seconds: number): void {
    const kind = route.match ? 'page' : route.staticFile ? 'static' : 'other';
    this.#requests.inc({ kind, method: METHODS.has(koa.method) ? koa.method : 'other', status: koa.res.statusCode });
    this.#durations.observe({ kind }, seconds);
    if (isFromCache) this.#cacheHits.inc();
  }

  snapshot(): Promise<MetricsSnapshot> {
    return this.#registry.getMetricsAsJSON();
  }

  async answer(koa: KoaContext): Promise<void> {
    const registry = this.gather
      ? AggregatorRegistry.aggregate((await this.gather()).map(withWorkerLabel))
      : this.#registry;
    koa.set({ 'Cache-Control': 'no-store', 'Content-Type': registry.contentType });
    koa.body = await registry.metrics();
  }
}
