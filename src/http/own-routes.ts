import Router from '@koa/router';
import type { Context, Middleware } from 'koa';
import type { LiveReload } from './live-reload.js';
import { isFromThisMachine } from './local-client.js';
import type { Exchange } from '../exchange/exchange.js';

export const OWN_PREFIX = '/_pagewright/';

export interface Metrics {
  /** Counts a request that has been answered. */
  observe(exchange: Exchange, seconds: number): void;
  answer(koa: Context): Promise<void>;
}

export interface OwnRouteOptions {
  /** False when the site's root is gone. */
  isOnDisk: () => boolean;
  metrics?: Metrics;
  liveReload?: LiveReload;
}

/** The server's own routes. They answer under the base path too, which is all that a proxy may pass on. */
export function ownRoutes(basePath: string, { isOnDisk, metrics, liveReload }: OwnRouteOptions): Middleware {
  const router = new Router({ sensitive: true });
  const literal = (path: string): string => path.replace(/[^\w/%.-]/g, '\\$&');
  const pathsOf = (name: string): string[] => [OWN_PREFIX + name, literal(basePath) + OWN_PREFIX + name];
  router.get(pathsOf('health'), (koa) => {
    koa.set('Cache-Control', 'no-store');
    const isHealthy = isOnDisk();
    koa.status = isHealthy ? 200 : 503;
    koa.body = { status: isHealthy ? 'ok' : 'root-not-found' };
  });
  if (metrics) router.get(pathsOf('metrics'), (koa) => metrics.answer(koa));
  if (liveReload) {
    const localOnly =
      (send: (koa: Context) => unknown): Middleware =>
      (koa, next) =>
        isFromThisMachine(koa) ? send(koa) : next();
    router.get(
      pathsOf('reload.js'),
      localOnly((koa) => liveReload.sendScript(koa)),
    );
    router.get(
      pathsOf('changes'),
      localOnly((koa) => liveReload.sendChanges(koa)),
    );
  }
  return router.routes() as Middleware;
}
