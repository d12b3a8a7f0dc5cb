import { isWithin } from '../urls/paths.js';
import { LiveReload } from './live-reload.js';
import type { Metrics } from './metrics.js';
import { MiddlewareChain, middlewareModulesIn } from './middleware-chain.js';
import { MiddlewareRunner } from './middleware-runner.js';
import { OWN_PREFIX } from './own-routes.js';
import { Responder } from './responder.js';
import type { SiteContainer } from '../site/site-container.js';
import type { SiteEnvironment } from '../site/site-environment.js';

/** What answers HTTP requests. One-off commands such as `render` and `build` load none of it. */
export interface Serving {
  readonly responder: Responder;
  readonly liveReload: LiveReload | undefined;
  readonly middleware: MiddlewareRunner | undefined;
}

function liveReloadFor({ mode, files, dataRoot, config }: SiteEnvironment): LiveReload | undefined {
  if (mode.production) return undefined;
  const isOwnOutput = (diskPath: string): boolean => isWithin(dataRoot, diskPath) || diskPath.endsWith('.log');
  return new LiveReload(files, isOwnOutput, `${config.basePath}${OWN_PREFIX}reload.js`);
}

function middlewareFor(
  { config, mode, moduleSettings }: SiteEnvironment,
  container: SiteContainer,
): MiddlewareRunner | undefined {
  const modules = middlewareModulesIn(config.element, moduleSettings);
  if (modules.length === 0) return undefined;
  return new MiddlewareRunner(new MiddlewareChain(modules), container.exchangeSettings, mode.production);
}

export function createServing(
  environment: SiteEnvironment,
  container: SiteContainer,
  metrics: Metrics | undefined,
): Serving {
  const liveReload = liveReloadFor(environment);
  const middleware = middlewareFor(environment, container);
  const responder = new Responder(container.pipeline, container.exchangeSettings, {
    metrics,
    gate: environment.files.gate,
    isOnDisk: () => environment.release?.isOnDisk ?? true,
    liveReload,
    middleware,
    markdownPlugins: environment.markdown.plugins,
  });
  return { responder, liveReload, middleware };
}
