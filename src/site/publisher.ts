import { LRUCache } from 'lru-cache';
import { MEGABYTE } from '../core/units.js';
import type { RouteFinder } from '../pipeline/routing/route-finder.js';
import type { RouteAt } from '../views/xml/rules/gate.js';
import { Publishables } from '../views/xml/rules/publishables.js';
import { RulesPublisher } from '../views/xml/rules/rules-publisher.js';
import type { Foundation } from './foundation.js';
import type { Parts } from './parts.js';

/** A list asks for the guards of every entry, and the finder keeps no route that leads nowhere. */
function rememberedRoutes({ files }: Foundation, routes: RouteFinder): RouteAt {
  const knownNow = files.untilChange(
    () =>
      new LRUCache<string, ReturnType<RouteAt>>({
        maxSize: 8 * MEGABYTE,
        sizeCalculation: (_route, url) => 100 + url.length,
      }),
  );
  return (url) => {
    const known = knownNow();
    let route = known.get(url);
    if (!route) {
      const { pathActions, refusal } = routes.find(url);
      known.set(url, (route = { pathActions, refusal }));
    }
    return route;
  };
}

export function createPublisher(
  foundation: Foundation,
  { repositories, routes, forms, site }: Pick<Parts, 'repositories' | 'routes' | 'forms' | 'site'>,
): RulesPublisher {
  const { config, modules } = foundation;
  return new RulesPublisher({
    root: foundation.sourceRoot('rules-root', 'rules'),
    repositories,
    publishables: new Publishables(config.element.getChildren('publishable'), {
      root: foundation.serviceRoot,
      modules,
      site,
      limitSeconds: foundation.actionSeconds,
    }),
    library: forms.library,
    routeAt: rememberedRoutes(foundation, routes),
    wordingFor: forms.wordingFor,
  });
}
