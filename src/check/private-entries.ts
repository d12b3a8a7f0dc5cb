import { obstacleFor, STRANGER } from '../access/audience.js';
import { isPage } from '../content/entries/kinds.js';
import type { Document } from '../content/entries/document.js';
import { LinkResolver } from '../content/links/link-resolver.js';
import { folderOf } from '../content/links/url-paths.js';
import type { ContentRepository } from '../content/repository.js';
import { holdsPages } from '../content/repositories.js';
import { SiteError } from '../errors/site-error.js';
import type { CheckContext } from './check-context.js';
import type { ModuleCheck } from './modules.js';

/** No site code runs, so any action that is meant for this page in particular counts as a guard. */
function isOpenPage({ container }: CheckContext, repository: ContentRepository, entry: Document): boolean {
  const route = container.routes.findNow(repository.urlOf(entry, repository.settings.locales.default));
  return Boolean(route.match) && !container.access.hasOwnGuards(repository, entry);
}

/** The author sees a private page that nothing guards, and may not notice that no visitor does. One warning for each folder. */
export function checkPrivateEntries(context: CheckContext, modules: ModuleCheck): void {
  const { repositories, middleware, pipeline } = context.container;
  if (middleware || modules.mayTakeOver(pipeline.parts.globalActions)) return;
  for (const repository of repositories.values()) {
    if (!holdsPages(repository, repositories)) continue;
    const warned = new Set<string>();
    for (const entry of LinkResolver.of(repository).lookup?.pages ?? []) {
      const audience = repository.audienceOfFile(entry);
      if (!audience?.isPrivate || !isPage(entry.kind) || obstacleFor(STRANGER, audience)) continue;
      if (warned.has(folderOf(entry.path)) || !isOpenPage(context, repository, entry)) continue;
      warned.add(folderOf(entry.path));
      const url = repository.urlOf(entry, repository.settings.locales.default);
      const hint =
        'For members, cover it with <protect path="…"/>. For anyone with the link, write unlisted: true instead, and for a part of other pages, permalink: false.';
      const problem = new SiteError(
        'private-not-guarded',
        `the entry is private and has no guard, so ${url} is a 404`,
        {
          hint,
        },
      );
      context.findings.warn(problem, entry.stored.source.name);
    }
  }
}
