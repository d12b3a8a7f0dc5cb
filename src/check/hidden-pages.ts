import { suffixOf } from '../core/paths.js';
import { SiteError } from '../core/site-error.js';
import { pagePathOf } from '../repositories/entries/kinds.js';
import { usualRepository } from '../repositories/repository-named.js';
import type { Subject } from './subject.js';

/** `name` is the file that would answer `path` but for the static one. */
export function warnIfHidden({ foundation, findings }: Subject, path: string, name: string | undefined): void {
  const file = foundation.staticFolder.find(path);
  if (!file || file.name === name) return;
  const hint = 'A static file is served first. Remove or rename one of them.';
  findings.warn(new SiteError('page-hidden', `the page ${path} is hidden by ${file.name}`, { hint }), name);
}

/** The pages that are only content, answered by a shared definition. */
export function checkHiddenEntries(subject: Subject): void {
  const { pages, defaultPage, staticFolder } = subject.parts.routes.settings;
  const { files } = usualRepository(subject.parts.repositories);
  for (const stored of files?.versions().keys() ?? []) {
    const path = `/${pagePathOf(stored)}`;
    if (suffixOf(path) !== suffixOf(defaultPage) || !staticFolder.find(path) || pages.ownMatch(path)) continue;
    if (pages.sharedMatch(path, defaultPage)) warnIfHidden(subject, path, files?.root.nameOf(stored));
  }
}
