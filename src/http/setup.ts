import { isWithin } from '../urls/paths.js';
import { LiveReload } from './live-reload.js';
import { OWN_PREFIX, type Metrics } from './own-routes.js';
import { Responder } from './responder.js';
import type { SiteContainer } from '../site/site-container.js';
import type { SiteEnvironment } from '../site/site-environment.js';
import { RedirectGuard } from './redirect-guard.js';

/** What answers HTTP requests. One-off commands such as `render` and `build` load none of it. */
export interface Serving {
  readonly responder: Responder;
  readonly liveReload: LiveReload | undefined;
}

function liveReloadFor({ mode, files, dataRoot, config }: SiteEnvironment): LiveReload | undefined {
  if (mode.production) return undefined;
  const isOwnOutput = (diskPath: string): boolean => isWithin(dataRoot, diskPath) || diskPath.endsWith('.log');
  return new LiveReload(files, isOwnOutput, `${config.basePath}${OWN_PREFIX}reload.js`);
}

export function createServing(
  environment: SiteEnvironment,
  container: SiteContainer,
  metrics: Metrics | undefined,
): Serving {
  const liveReload = liveReloadFor(environment);
  const responder = new Responder(container.pipeline, container.exchangeSettings, {
    metrics,
    production: environment.mode.production,
    isOnDisk: () => environment.release?.isOnDisk ?? true,
    liveReload,
    middleware: container.middleware,
    redirects: new RedirectGuard(environment.config.element, container.exchangeSettings, container.actions),
    markdownPlugins: environment.markdown.plugins,
  });
  return { responder, liveReload };
}
