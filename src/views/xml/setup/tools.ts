import { LRUCache } from 'lru-cache';
import { realPathOf } from '../../../files/site-files.js';
import { isWithin } from '../../../urls/paths.js';
import { MEGABYTE } from '../../../files/units.js';
import type { RouteFinder } from '../../../routing/route-finder.js';
import type { IsSiteSource, RouteAt } from '../rules/access-policy.js';
import type { Publishables } from '../rules/publishables.js';
import { RulesPublisher } from '../rules/rules-publisher.js';
import type { XmlRoots, XmlTools } from '../xml-view.js';
import type { SiteEnvironment } from '../../../site/site-environment.js';
import { createStylesheets, createTransformer } from './transformer.js';
import type { ViewDependencies } from '../../setup/view-dependencies.js';

/** A list looks up the guards of every entry, and RouteFinder does not cache paths that have no page. */
function cachedRoutes({ files }: SiteEnvironment, routes: () => RouteFinder): RouteAt {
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
      const { pathActions, refusal } = routes().find(url);
      known.set(url, (route = { pathActions, refusal }));
    }
    return route;
  };
}

function siteSourceTest({ config, pageRoot, dataRoot }: SiteEnvironment, roots: XmlRoots): IsSiteSource {
  const real = (diskPath: string): string => realPathOf(diskPath) ?? diskPath;
  const sources = [pageRoot.path, roots.rules.path, roots.stylesheets.path, dataRoot, ...config.consulted.keys()];
  return (root, path) => {
    const file = root.find(path);
    if (!file) return false;
    return (
      isWithin(root.realPath, real(config.root)) ||
      /\/(WEB|META)-INF\//i.test(root.pathOf(file)) ||
      sources.some((source) => isWithin(real(source), file.path))
    );
  };
}

export function createXmlTools(
  environment: SiteEnvironment,
  { repositories, routes, forms }: ViewDependencies,
  roots: XmlRoots,
  publishables: Publishables,
): XmlTools {
  const publisher = new RulesPublisher({
    root: roots.rules,
    repositories,
    publishables,
    library: forms.library,
    routeAt: cachedRoutes(environment, routes),
    isSiteSource: siteSourceTest(environment, roots),
    formMessagesFor: forms.formMessagesFor,
  });
  const stylesheets = createStylesheets(environment, roots.stylesheets);
  return { publisher, stylesheets, transformer: createTransformer(environment, stylesheets) };
}
