import type { Context as KoaContext } from 'koa';
import type { Visit } from '../visit/visit.js';

export interface Metrics {
  /** Counts a request that has been answered. */
  observe(visit: Visit, seconds: number): void;
  answer(koa: KoaContext): Promise<void>;
}
