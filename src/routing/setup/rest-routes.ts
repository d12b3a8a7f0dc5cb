import { suffixOf } from '../../urls/paths.js';
import { parseRoutePattern } from '../../urls/route-pattern.js';
import { SiteError } from '../../errors/site-error.js';
import { readXml } from '../../xml/read-xml.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';
import { methodsOf, type DeclaredRoute } from '../declared-routes.js';
import { classNameOf } from '../../config/java-settings.js';
import type { SiteConfig } from '../../config/site-config.js';

/** `<routes config="…"/>` stands for the root element of that file. */
function routeElementsOf(routes: XmlElement, config: SiteConfig): XmlElement[] {
  const name = routes.attribute('config');
  if (!name) return routes.getChildren('route');
  const file = config.consult(config.resolve(name));
  if (file) return readXml(file.source()).getChildren('route');
  throw new SiteError('routes-not-found', `the file of routes "${name}" does not exist`, {
    place: placeOf(routes, 'config'),
  });
}

/** The routes of a `<module>`, if it is JPublish's REST path actions module. The defaults are that module's. */
export function readRestRoutes(module: XmlElement, config: SiteConfig): DeclaredRoute[] {
  if (!/(^|\.)RestPathActionsModule$/.test(classNameOf(module))) return [];
  const prefix = (module.childText('path') ?? 'rpa').replace(/\/?\*$/, '');
  const repository = module.childText('repository') ?? 'content';
  const elements = module.getChildren('routes').flatMap((routes) => routeElementsOf(routes, config));
  return elements.map((element) => {
    const pattern = parseRoutePattern(`${prefix}/${element.attribute('path') ?? ''}`, placeOf(element, 'path'));
    const methods = methodsOf(element);
    const content = element.attribute('page') || undefined;
    const end = pattern.at(-1);
    // Only the author's text chooses the type: a visitor who chose it could have JSON taken for HTML.
    const ownSuffix = typeof end === 'string' ? suffixOf(`name${end}`) : '';
    const type = ownSuffix || suffixOf(content ?? '') || (element.attribute('content-type') ?? '').toLowerCase();
    return { element, pattern, methods: methods.length > 0 ? methods : ['GET'], rest: { repository, content, type } };
  });
}
