import type { SiteFile } from '../files/site-file.js';
import { segmentsOf, withoutSuffix } from '../urls/paths.js';
import { SiteError } from '../errors/site-error.js';
import { describePlace } from '../errors/source.js';
import { placeOf, type XmlElement } from '../xml/xml-element.js';
import { kindOf, pagePathOf } from '../content/entries/kinds.js';
import type { Listing } from '../views/view-check.js';
import { routeAt, type CheckContext } from './check-context.js';
import { queriesIn } from './module-facts.js';

function listingsIn({ container }: CheckContext, module: SiteFile): Listing[] {
  return queriesIn(module).flatMap(({ repositoryName, under, place }) => {
    const repository = container.repositories.get(repositoryName);
    return repository ? [{ repository, under, place }] : [];
  });
}

/** A path action that matches every path, or every path of one type, is not treated as a guard. */
function isGuard(call: XmlElement): boolean {
  const pattern = withoutSuffix(call.attribute('path') ?? '*');
  return !pattern.includes('*') || [...pattern].some((character) => character !== '*' && character !== '/');
}

function reaches({ under = '' }: Listing, path: string): boolean {
  const [fixed = '', computed] = under.split('$');
  const folder = segmentsOf(fixed)?.join('/') ?? '';
  return path.startsWith(computed === undefined && folder ? `${folder}/` : folder);
}

/** One warning for each guard and repository. A query on a page behind the same guard leaks nothing. */
export function checkGuardedContent(context: CheckContext, inPages: Listing[], modules: SiteFile[]): void {
  if (!context.environment.config.element.getChildren('path-action').some(isGuard)) return;
  const listings = [...inPages, ...modules.flatMap((module) => listingsIn(context, module))];
  for (const repository of new Set(listings.map((listing) => listing.repository))) {
    const warned = new Set<XmlElement>();
    for (const path of repository.files?.versions().keys() ?? []) {
      if (!kindOf(path) || repository.isPrivate(path)) continue;
      for (const guard of routeAt(context, `/${pagePathOf(path)}`).pathActions.filter(isGuard)) {
        if (warned.has(guard)) continue;
        const { place } =
          listings.find(
            (listing) =>
              listing.repository === repository &&
              reaches(listing, path) &&
              !(listing.shownAt && routeAt(context, listing.shownAt).pathActions.includes(guard)),
          ) ?? {};
        if (!place) continue;
        warned.add(guard);
        const message = `${repository.files?.root.nameOf(path)} is guarded, but the query at ${describePlace(place)} could list it`;
        const hint = `Add <private path="${guard.attribute('path')}"/> to the repository "${repository.name}".`;
        context.findings.warn(new SiteError('guarded-content-listed', message, { hint }), placeOf(guard, 'path'));
      }
    }
  }
}
