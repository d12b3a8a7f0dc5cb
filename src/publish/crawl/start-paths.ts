import { suffixOf } from '../../urls/paths.js';
import { addressOfPage, pathInLanguage } from '../../routing/address-lookup.js';
import { readFeeds } from '../feeds/declared-feeds.js';
import { literalPathOf } from '../../routing/declared-routes.js';
import { lookUpPage } from '../../routing/path-lookup.js';
import type { LookupSettings } from '../../routing/lookup.js';
import type { SiteContainer } from '../../site/site-container.js';
import type { SiteEnvironment } from '../../site/site-environment.js';
import { isData, kindOf, pagePathOf } from '../../content/entries/kinds.js';
import type { ContentRepository } from '../../content/repository.js';

/**
 * The page paths, such as `/news/a.html`, of the entries that a stranger's lists show. A translation also stands
 * for its original's page. A repository that cannot list is skipped.
 */
async function publicEntryPaths(repositories: Iterable<ContentRepository>): Promise<string[]> {
  const pages = new Set<string>();
  for (const repository of repositories) {
    try {
      for (const path of await repository.list('', false, { locale: repository.settings.locales.default })) {
        const kind = kindOf(path);
        if (!kind || isData(kind)) continue;
        const page = `/${pagePathOf(path)}`;
        pages.add(repository.settings.locales.inName(page)?.path ?? page).add(page);
      }
    } catch (error) {
      repository.settings.warn(error);
    }
  }
  return [...pages];
}

/** Where a page is written: at its address, and under each language's prefix. */
function exportedPathsOf(path: string, settings: LookupSettings): string[] {
  const { locales } = settings;
  const { path: page = path, locale } = locales.inName(path) ?? {};
  return (locales.hasPrefixes ? locales.all : [locale]).map((language) => addressOfPage(page, language, settings));
}

/** Pages that get parameters from a route, and may not render without them. */
function pagesWithParameters(settings: LookupSettings): Set<string> {
  const paths = settings.table.routes.flatMap((route) => {
    const target = route.page?.hasParameters || literalPathOf(route) ? undefined : route.page?.fill({});
    return target === undefined ? [] : lookUpPage(target, settings.locales.default, settings).path;
  });
  return new Set(paths);
}

/** The pages and feeds that are known without following a link. An entry's is a guess, since it may have no page. */
export async function startPathsOf(
  { config }: SiteEnvironment,
  { routes: { settings }, repositories }: SiteContainer,
): Promise<{ path: string; isGuess: boolean }[]> {
  const { pages, viewPaths, locales, defaultPage, table } = settings;
  const onlyIfLinked = pagesWithParameters(settings);
  const placed = (paths: string[]): string[] =>
    paths.filter((path) => !onlyIfLinked.has(path)).flatMap((path) => exportedPathsOf(path, settings));
  const inAllLanguages = (path: string): string[] => locales.all.map((locale) => locales.prefixed(path, locale));
  const defined = pages
    .allStems()
    .map((stem) => `${stem}.${suffixOf(defaultPage) || 'html'}`)
    .filter((path) => !pages.isBuiltIn(path));
  const routed = table.routes.flatMap((route) => (route.page && literalPathOf(route)) ?? []);
  const feeds = readFeeds(config.element)
    .filter(({ pattern }) => !pattern)
    .flatMap(({ path }) => [path, ...locales.all.slice(1).map((locale) => pathInLanguage(path, locale, settings))]);
  const marked = (paths: string[], isGuess: boolean): { path: string; isGuess: boolean }[] =>
    paths.map((path) => ({ path, isGuess }));
  return [
    ...marked([...inAllLanguages('/'), ...placed([...defined, ...viewPaths.allPaths(locales.default)])], false),
    ...marked(placed(await publicEntryPaths(repositories.values())), true),
    ...marked([...routed.flatMap(inAllLanguages), ...feeds], false),
  ];
}
