import { addressOfPage } from '../../routing/address-lookup.js';
import type { LookupSettings } from '../../routing/lookup.js';
import { isData, kindOf, pagePathOf } from '../../content/entries/kinds.js';
import type { ContentRepository } from '../../content/repository.js';

/**
 * The page paths, such as `/news/a.html`, of the entries that are neither private nor drafts. A translation also stands
 * for its original's page. A repository that cannot list is skipped.
 */
export async function publicEntryPaths(repositories: Iterable<ContentRepository>): Promise<string[]> {
  const pages = new Set<string>();
  for (const repository of repositories) {
    try {
      for (const path of await repository.list('', false)) {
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
export function exportedPathsOf(path: string, settings: LookupSettings): string[] {
  const { locales } = settings;
  const { path: page = path, locale } = locales.inName(path) ?? {};
  return (locales.hasPrefixes ? locales.all : [locale]).map((language) => addressOfPage(page, language, settings));
}
