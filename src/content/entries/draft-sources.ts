import { isPublishedFor, STRANGER } from '../../access/audience.js';
import { MAX_TEXT_BYTES, type SiteFile } from '../../files/site-file.js';
import { isWithin } from '../../urls/paths.js';
import type { ContentRepository } from '../repository.js';
import { isInDrafts, kindOf } from './kinds.js';

/** Whether a file, however it was reached, is the source of an entry that is not published. */
export function isDraftSource(repository: ContentRepository, file: SiteFile): boolean {
  const root = repository.files?.root;
  if (!root?.realPath || !isWithin(root.realPath, file.path)) return false;
  const name = root.pathOf(file).slice(1);
  if (isInDrafts(name)) return true;
  if (!kindOf(name) || file.size > MAX_TEXT_BYTES) return false;
  const document = repository.documentAt(name);
  const audience = document && repository.audiences.ofFile(document);
  // Front matter that cannot be read may have been meant to hide the file.
  if (!audience) return document !== undefined;
  // A route is kept until a file changes, so an entry that will expire counts as expired.
  return audience.until !== undefined || !isPublishedFor(STRANGER, audience);
}
