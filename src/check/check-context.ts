import { encodePath } from '../urls/paths.js';
import type { Route } from '../exchange/exchange.js';
import type { AssembledSite } from '../types/declarations.js';
import type { Findings } from './findings.js';

/** A site that is assembled but not started, and what has been found in it. */
export interface CheckContext extends AssembledSite {
  findings: Findings;
}

export const routeAt = ({ environment, container }: CheckContext, path: string): Route =>
  container.routes.findNow(environment.config.basePath + encodePath(path));
