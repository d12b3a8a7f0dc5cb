import { suffixOf } from '../urls/paths.js';
import { SiteError } from '../errors/site-error.js';
import { isForeignSource, isInDrafts, kindOf } from '../content/entries/kinds.js';
import type { ContentRepository } from '../content/repository.js';
import type { CheckContext } from './check-context.js';

const isMiscasedMarkdown = (path: string): boolean => kindOf(path) === 'markdown' && /[A-Z]/.test(suffixOf(path));

/** Warns, once for each suffix, of files that were pages elsewhere and would be missing here without a word. */
export function checkUnreadFiles({ findings }: CheckContext, repository: ContentRepository): void {
  const { files } = repository;
  if (!files) return;
  const unread = [...files.versions().keys()]
    .filter((path) => (isForeignSource(path) || isMiscasedMarkdown(path)) && !isInDrafts(path))
    .filter((path) => !repository.isPrivate(path))
    .sort();
  for (const suffix of new Set(unread.map(suffixOf))) {
    const [first = '', ...others] = unread.filter((path) => suffixOf(path) === suffix);
    const more = others.length > 0 ? `, and neither do ${others.length} more` : '';
    const hint = 'A page is Markdown or HTML, and its name ends in .md, .markdown or .html.';
    findings.warn(
      new SiteError('content-ignored', `this .${suffix} file gets no page${more}`, { hint }),
      files.root.nameOf(first),
    );
  }
}
