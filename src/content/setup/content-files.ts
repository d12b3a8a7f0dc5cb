import { FileRoot } from '../../files/file-root.js';
import { encodePath } from '../../urls/paths.js';
import type { LookupSettings } from '../../routing/lookup.js';
import type { Document } from '../entries/document.js';
import { kindOf } from '../entries/kinds.js';
import { PublishedFiles } from '../links/published-files.js';
import { decoded } from '../links/url-paths.js';
import type { ContentRepository } from '../repository.js';
import type { SiteEnvironment } from '../../site/site-environment.js';

const published = new WeakMap<ContentRepository, PublishedFiles>();

/** The paths, without the base path, of the files beside content that need no link to be found. */
export function contentFilePaths(repositories: Iterable<ContentRepository>): string[] {
  return [...repositories].flatMap((repository) => {
    const base = decoded(repository.settings.basePath);
    const isListed = (entry: Document): boolean => !repository.audiences.ofFile(entry)?.isPrivate;
    return [...(published.get(repository)?.all() ?? [])]
      .filter(([, { entries }]) => entries.length === 0 || entries.some(isListed))
      .map(([url]) => url.slice(base.length));
  });
}

/** Finds the picture or download beside content at a path, and the entries that it belongs to. */
export function contentFileFinder(
  { config, files }: SiteEnvironment,
  repositories: ReadonlyMap<string, ContentRepository>,
): Pick<LookupSettings, 'contentFileAt' | 'prepareContentFile'> {
  const sources = [...repositories.values()].flatMap((repository) => {
    if (!repository.files || !repository.settings.isTrusted) return [];
    const source = new PublishedFiles(repository, repository.files);
    published.set(repository, source);
    return source;
  });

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
      const owners = found.entries.map((document) => ({ repository, document }));
      return { staticFile: found.file, via: [...new Set([path, `/${found.path}`, real])], owners };
    }
    return undefined;
  };
  const prepareContentFile = async (path: string): Promise<void> => {
    for (const source of sources) await source.prepare(config.basePath + encodePath(path));
  };
  return { contentFileAt, prepareContentFile };
}
