import { encodePath } from '../urls/paths.js';
import type { SiteEnvironment } from '../site/site-environment.js';
import type { SiteContainer } from '../site/site-container.js';
import type { Route } from '../exchange/exchange.js';
import type { Findings } from './findings.js';

/** A site that is assembled but not started, and what has been found in it. */
export interface CheckContext {
  environment: SiteEnvironment;
  container: SiteContainer;
  findings: Findings;
}

export const routeAt = ({ environment, container }: CheckContext, path: string): Route =>
  container.routes.findNow(environment.config.basePath + encodePath(path));
