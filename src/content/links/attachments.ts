import type { SiteFile } from '../../files/site-file.js';
import { isWithin } from '../../urls/paths.js';
import { isForeignSource, kindOf } from '../entries/kinds.js';
import type { FileStore } from '../stores/file-store.js';

const HIDDEN = /(^|\/)(\.|(_drafts|node_modules|(WEB|META)-INF)\/)/i;
const SETTINGS_OR_CODE =
  /(\.(toml|ini|env|properties|vm|inc|page|jwc|[cm]?ts|db|db-wal|db-shm|sqlite3?|key|pem|bak|old|orig)|(^|\/)(config|jpublish|web)\.xml)$/i;
/** What else is the site's own, where a repository's root holds the site's folder. */
const SITE_SOURCE = /\.(xml|[cm]?js|py|bsh|groovy|log)$/i;

/** CSV and text files can be read as entries, but beside a post they are above all downloads. */
export const isSource = (path: string): boolean => kindOf(path) !== undefined && !/\.(csv|txt)$/i.test(path);

/** With front matter, a text file is an entry's source, and may be a draft's. Nulls are UTF-16's. */
const mayHaveFrontMatter = (file: SiteFile): boolean =>
  /^[\x80-\xff]{0,3}\s*(---|\+\+\+|\{)/.test(file.bytes().toString('latin1', 0, 200).replaceAll('\0', ''));

/** Sources, settings and hidden files are never served. */
export const isRefused = (path: string): boolean => isSource(path) || HIDDEN.test(path) || SETTINGS_OR_CODE.test(path);

/** The file at a stored path, if it is of a kind that may be served: a picture or a download. */
export function servableFileAt(store: FileStore, path: string): SiteFile | undefined {
  const { root } = store;
  const file = isRefused(path) ? undefined : store.fileAt(path);
  // A symlink may give a refused file a harmless name.
  if (!file || isRefused(root.pathOf(file))) return undefined;
  if ((kindOf(file.path) === 'text' || isForeignSource(file.path)) && file.derive(mayHaveFrontMatter)) return undefined;
  return isWithin(root.realPath, root.files.base) && SITE_SOURCE.test(file.path) ? undefined : file;
}

/** Such a file, unless a visitor may have written it. */
export const attachmentAt = (store: FileStore, path: string): SiteFile | undefined =>
  isRefused(path) || store.isVisitors(path) ? undefined : servableFileAt(store, path);
