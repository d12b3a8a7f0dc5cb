import { isPublishedFor, STRANGER } from '../../access/audience.js';
import { MAX_TEXT_BYTES, type SiteFile } from '../../files/site-file.js';
import { isWithin } from '../../urls/paths.js';
import type { StoredContent } from '../store.js';
import type { FileStore } from '../stores/file-store.js';
import { Document } from './document.js';
import { writtenAudienceOf } from './entry-audience.js';
import { isInDrafts, kindOf } from './kinds.js';

/** Tells whether a file, however it was reached, is one of a store's drafts. */
export function draftTestFor(store: FileStore): (file: SiteFile) => boolean {
  const verdicts = new WeakMap<StoredContent, boolean>();
  return (file) => {
    const top = store.root.realPath;
    if (!top || !isWithin(top, file.path)) return false;
    const name = store.root.pathOf(file).slice(1);
    if (isInDrafts(name)) return true;
    const stored = kindOf(name) && file.size <= MAX_TEXT_BYTES ? store.read(name) : undefined;
    if (!stored) return false;
    if (!verdicts.has(stored)) verdicts.set(stored, mayBeDraft(new Document(name, stored, true)));
    return verdicts.get(stored) === true;
  };
}

function mayBeDraft(document: Document): boolean {
  try {
    // The verdict is kept, so an entry that will expire counts as expired.
    const audience = writtenAudienceOf(document);
    return audience.until !== undefined || !isPublishedFor(STRANGER, audience);
  } catch {
    // Front matter that cannot be read may have been meant to hide the file.
    return true;
  }
}
