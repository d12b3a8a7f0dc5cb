import Router from '@koa/router';
import type { Middleware } from 'koa';
import type { Metrics } from './metrics.js';

export const OWN_PREFIX = '/_pagewright/';

/** The server's own routes. They answer under the base path too, which is all that a proxy may pass on. */
export function ownRoutes(basePath: string, metrics: Metrics | undefined): Middleware {
  const router = new Router({ sensitive: true });
  const literal = (path: string): string => path.replace(/[^\w/%.-]/g, '\\$&');
  const pathsOf = (name: string): string[] => [OWN_PREFIX + name, literal(basePath) + OWN_PREFIX + name];
  router.get(pathsOf('health'), (koa) => {
    koa.set('Cache-Control', 'no-store');
    koa.body = { status: 'ok' };
  });
  if (metrics) router.get(pathsOf('metrics'), (koa) => metrics.answer(koa));
  return router.routes() as Middleware;
}
