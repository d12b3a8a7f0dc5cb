import { obstacleFor, STRANGER } from '../access/audience.js';
import { isPage } from '../content/entries/kinds.js';
import type { Document } from '../content/entries/document.js';
import { LinkResolver } from '../content/links/link-resolver.js';
import { folderOf } from '../content/links/url-paths.js';
import type { ContentRepository } from '../content/repository.js';
import { defaultRepository } from '../content/repositories.js';
import { SiteError } from '../errors/site-error.js';
import type { CheckContext } from './check-context.js';
import type { ModuleCheck } from './modules.js';

/** No site code runs, so any action that is meant for this page in particular counts as a guard. */
function isOpenPage({ container }: CheckContext, repository: ContentRepository, entry: Document): boolean {
  const route = container.routes.findNow(repository.urlOf(entry, repository.settings.locales.default));
  return Boolean(route.match) && !container.access.hasOwnGuards(repository, entry);
}

/** `private` keeps an entry out of lists, and is easily taken to close its page. One warning for each folder. */
export function checkPrivateEntries(context: CheckContext, modules: ModuleCheck): void {
  const { repositories, middleware, pipeline } = context.container;
  if (middleware || modules.mayTakeOver(pipeline.parts.globalActions)) return;
  for (const repository of repositories.values()) {
    // The entries of other repositories are mostly parts of pages.
    if (repository !== defaultRepository(repositories) && repository.settings.urls.elements.length === 0) continue;
    const warned = new Set<string>();
    for (const entry of LinkResolver.of(repository).lookup?.pages ?? []) {
      const audience = repository.audiences.ofFile(entry);
      if (!audience?.isPrivate || !isPage(entry.kind) || obstacleFor(STRANGER, audience)) continue;
      if (warned.has(folderOf(entry.path)) || !isOpenPage(context, repository, entry)) continue;
      warned.add(folderOf(entry.path));
      const url = repository.urlOf(entry, repository.settings.locales.default);
      const hint = 'Cover it with <protect path="…"/>. If it should have no page, give it permalink: false.';
      const problem = new SiteError('private-not-guarded', `the entry is private, but anyone can open ${url}`, {
        hint,
      });
      context.findings.warn(problem, entry.stored.source.name);
    }
  }
}
