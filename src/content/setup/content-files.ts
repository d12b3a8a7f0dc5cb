import { FileRoot } from '../../files/file-root.js';
import { PathPattern } from '../../urls/path-pattern.js';
import { encodePath, suffixOf, withoutSuffix } from '../../urls/paths.js';
import { PathCalls } from '../../routing/path-calls.js';
import type { LookupSettings } from '../../routing/lookup.js';
import type { Document } from '../entries/document.js';
import { kindOf, pagePathOf } from '../entries/kinds.js';
import { PublishedFiles } from '../links/published-files.js';
import { decoded } from '../links/url-paths.js';
import type { ContentRepository } from '../repository.js';
import type { SiteEnvironment } from '../../site/site-environment.js';

const published = new WeakMap<ContentRepository, PublishedFiles>();

/** The paths, without the base path, of all files beside content that are served. */
export function contentFilePaths(repositories: Iterable<ContentRepository>): string[] {
  return [...repositories].flatMap((repository) => {
    const base = decoded(repository.settings.basePath);
    return Array.from(published.get(repository)?.all().keys() ?? [], (url) => url.slice(base.length));
  });
}

/** Every path of an entry's page that a guard could name. */
function pathsOf(entry: Document, repository: ContentRepository, defaultPage: string): string[] {
  const { locales, basePath } = repository.settings;
  const own = `/${pagePathOf(entry.path)}`;
  const translation = locales.inName(own);
  const addresses = [locales.default, translation?.locale ?? locales.default]
    .map((locale) => decoded(repository.urlOf(entry, locale).slice(basePath.length)))
    .map((address) => (address.endsWith('/') ? address + defaultPage : address));
  return [...new Set([own, translation?.path ?? own, ...addresses])];
}

/** Finds the picture or download beside content at a path, and the paths whose guards apply to it. */
export function contentFileFinder(
  { config, files }: SiteEnvironment,
  repositories: ReadonlyMap<string, ContentRepository>,
): Pick<LookupSettings, 'contentFileAt' | 'prepareContentFile'> {
  const { defaultPage } = config;
  const calls = ['pre-evaluation-action', 'path-action'].map(
    (kind) => new PathCalls(config.element.getChildren(kind), config),
  );
  const sources = [...repositories.values()].flatMap((repository) => {
    if (!repository.files || !repository.settings.isTrusted) return [];
    const element = config.element.getChildren('repository').find((it) => it.attribute('name') === repository.name);
    const patterns = (element?.getChildren('public') ?? []).map(
      (rule) => new PathPattern(rule.attribute('path') ?? ''),
    );
    const source = new PublishedFiles(repository, repository.files, patterns);
    published.set(repository, source);
    return source;
  });

  /** The guards of all entries apply, unless one entry has only guards that all the others have too. */
  function guardedPaths(entries: readonly Document[], repository: ContentRepository): string[] {
    const pages = entries.map((entry) => {
      const paths = pathsOf(entry, repository, defaultPage);
      return { paths, guards: calls.flatMap((kind) => kind.matching({ paths, isPage: true })) };
    });
    const mostOpen = pages.find(({ guards }) =>
      pages.every((other) => guards.every((it) => other.guards.includes(it))),
    );
    return (mostOpen ? [mostOpen] : pages).flatMap(({ paths, guards }) =>
      // A guard on one type of a page, such as /a.rss, covers the page but would not match a file by its paths.
      guards.length === 0 ? [] : [...paths, ...guards.flatMap((guard) => otherTypesOf(paths, guard.attribute('path')))],
    );
  }

  // Where a template lays out text, a text file is a page's content and may be a template itself.
  const templates = new FileRoot(files, config.folderFor('template-root', 'templates'));
  const hasTextPages = files.untilChange(() => templates.allPaths().some((name) => name.endsWith('.txt')));

  const contentFileAt: LookupSettings['contentFileAt'] = (path) => {
    if (kindOf(path) === 'text' && hasTextPages()) return undefined;
    for (const source of sources) {
      const found = source.at(config.basePath + encodePath(path));
      if (!found) continue;
      const { repository } = source;
      const real = repository.files?.root.pathOf(found.file) ?? path;
      const via = new Set([path, `/${found.path}`, real, ...guardedPaths(found.entries, repository)]);
      return { staticFile: found.file, via: [...via] };
    }
    return undefined;
  };
  const prepareContentFile = async (path: string): Promise<void> => {
    for (const source of sources) await source.prepare(config.basePath + encodePath(path));
  };
  return { contentFileAt, prepareContentFile };
}

function otherTypesOf(paths: string[], pattern: string | null | undefined): string[] {
  const type = suffixOf(pattern ?? '');
  return /^\w+$/.test(type) && !withoutSuffix(pattern ?? '').endsWith('*')
    ? paths.map((path) => `${withoutSuffix(path)}.${type}`)
    : [];
}
