import { LinkResolver } from '../content/links/link-resolver.js';
import { SiteError } from '../errors/site-error.js';
import { nearestName } from '../errors/suggest.js';
import { guardPatternsOf } from '../routing/guard-patterns.js';
import { withoutSuffix } from '../urls/paths.js';
import { placeOf } from '../xml/xml-element.js';
import type { CheckContext } from './check-context.js';

/** A folder's name on the disk is no part of an address. */
const ROOT_FOLDER = /^\/(?:content|pages|static)(?=\/)/;

/** Without suffixes and in lower case: each path that is known to answer, and the folders above it. */
function knownPathsIn({ container, environment }: CheckContext): Set<string> {
  const { pages, staticFolder, table } = container.routes.settings;
  const addresses = [...container.repositories.values()].flatMap((repository) =>
    [...(LinkResolver.of(repository).lookup?.pages ?? [])].map((entry) =>
      repository.urlOf(entry, repository.settings.locales.default).slice(environment.config.basePath.length),
    ),
  );
  const known = new Set<string>();
  for (const path of [
    ...[pages.root, staticFolder.root].flatMap((root) => root.allPaths().map((name) => `/${name}`)),
    ...table.routes.flatMap(({ pattern: [start] }) => (typeof start === 'string' ? start : [])),
    ...addresses,
  ])
    for (let part = withoutSuffix(path).toLowerCase(); part; part = part.replace(/\/?[^/]*$/, '')) known.add(part);
  return known;
}

/** A misspelt `<protect>` leaves its pages open. One that resembles nothing may be for a module's paths, so it passes. */
export function checkGuardPaths(context: CheckContext): void {
  const { config } = context.environment;
  const guards = config.element.getChildren('protect');
  const known = guards.length > 0 ? knownPathsIn(context) : new Set<string>();
  for (const guard of guards) {
    const patterns = guardPatternsOf(guard, config.basePath);
    const start = withoutSuffix(patterns[0]?.text.replace(/\/?(\*.*)?$/, '') ?? '').toLowerCase();
    if (!start || known.has(start) || [...known].some((path) => patterns.some((one) => one.matches(path)))) continue;
    const inner = start.replace(ROOT_FOLDER, '');
    const meant = known.has(inner) ? inner : nearestName(start, known, start.length > 6 ? 2 : 1);
    if (!meant) continue;
    const message = `<protect> covers no page, since the site has nothing at ${start}`;
    const hint = `Did you mean "${meant}"?`;
    context.findings.warn(new SiteError('guard-covers-nothing', message, { hint }), placeOf(guard, 'path'));
  }
}
