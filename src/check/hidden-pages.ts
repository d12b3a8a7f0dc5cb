import { suffixOf } from '../urls/paths.js';
import { SiteError } from '../errors/site-error.js';
import { pagePathOf } from '../content/entries/kinds.js';
import { defaultRepository } from '../content/repository-named.js';
import type { CheckContext } from './check-context.js';

/** `name` is the file that would answer `path` if no static file did. */
export function warnIfHidden({ environment, findings }: CheckContext, path: string, name: string | undefined): void {
  const file = environment.staticFolder.find(path);
  if (!file || file.name === name) return;
  const hint = 'A static file is served first. Remove or rename one of them.';
  findings.warn(new SiteError('page-hidden', `the page ${path} is hidden by ${file.name}`, { hint }), name);
}

/** Warns of static files that hide content which a shared page definition would serve. */
export function checkHiddenEntries(context: CheckContext): void {
  const { pages, defaultPage, staticFolder } = context.container.routes.settings;
  const { files } = defaultRepository(context.container.repositories);
  for (const stored of files?.versions().keys() ?? []) {
    const path = `/${pagePathOf(stored)}`;
    if (suffixOf(path) !== suffixOf(defaultPage) || !staticFolder.find(path) || pages.ownMatch(path)) continue;
    if (pages.sharedMatch(path, defaultPage)) warnIfHidden(context, path, files?.root.nameOf(stored));
  }
}
