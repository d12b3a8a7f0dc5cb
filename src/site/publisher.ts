import { LRUCache } from 'lru-cache';
import type { SiteContext } from '../actions/site-context.js';
import type { PageForms } from '../pipeline/forms/page-forms.js';
import type { RouteFinder } from '../pipeline/route-finder.js';
import type { ContentRepository } from '../repositories/repository.js';
import type { RouteAt } from '../views/xml/rules/gate.js';
import { Publishables } from '../views/xml/rules/publishables.js';
import { RulesPublisher } from '../views/xml/rules/rules-publisher.js';
import type { Foundation } from './foundation.js';

interface Parts {
  repositories: ReadonlyMap<string, ContentRepository>;
  routes: RouteFinder;
  forms: PageForms;
  site: SiteContext;
}

/** A list asks for the guards of every entry, and the finder keeps no route that leads nowhere. */
function rememberedRoutes({ files }: Foundation, routes: RouteFinder): RouteAt {
  const known = new LRUCache<string, ReturnType<RouteAt>>({
    maxSize: 8_000_000,
    sizeCalculation: (_route, url) => 100 + url.length,
  });
  let generation = files.generation;
  return (url) => {
    if (generation !== files.generation) known.clear();
    generation = files.generation;
    let route = known.get(url);
    if (!route) {
      const { pathActions, refusal } = routes.find(url);
      known.set(url, (route = { pathActions, refusal }));
    }
    return route;
  };
}

export function createPublisher(foundation: Foundation, { repositories, routes, forms, site }: Parts): RulesPublisher {
  const { config, modules } = foundation;
  return new RulesPublisher({
    root: foundation.rootAt(config.folderFor('rules-root', 'rules')),
    repositories,
    publishables: new Publishables(config.element.getChildren('publishable'), {
      root: foundation.rootAt(config.folderFor('service-root', 'services')),
      modules,
      site,
      limitSeconds: config.limit('action-seconds', 30),
    }),
    library: forms.library,
    routeAt: rememberedRoutes(foundation, routes),
    wordingFor: forms.wordingFor,
  });
}
