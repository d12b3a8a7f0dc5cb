import type { Exchange } from '../../exchange/exchange.js';
import type { RouteFinder } from '../../routing/route-finder.js';
import type { SiteDependencies } from '../../site/site-container.js';

/** What a view may use of the rest of the site. */
export interface ViewDependencies extends Pick<
  SiteDependencies,
  'site' | 'repositories' | 'contentLoader' | 'declared' | 'forms' | 'showsDetails'
> {
  /** A function, because routes are made after the views whose paths they include. */
  readonly routes: () => RouteFinder;
  readonly serviceNamed: (name: string, exchange: Exchange) => unknown;
}
