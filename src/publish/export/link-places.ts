import path from 'node:path';
import type { FileRoot } from '../../files/file-root.js';
import { MAX_TEXT_BYTES, type SiteFile } from '../../files/site-file.js';
import { percentDecoded, withoutSuffix } from '../../urls/paths.js';
import { SiteError } from '../../errors/site-error.js';
import { filePlaceOf, type FilePlace } from './build-problem.js';
import type { SiteLink } from '../crawl/site-links.js';

/** Where `text` stands as a whole URL, or with `isPart` anywhere in one. */
function placeIn(file: SiteFile | undefined, text: string, isPart = false): FilePlace | undefined {
  if (!file || !text || file.size > MAX_TEXT_BYTES) return undefined;
  const literal = text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const pattern = isPart
    ? `[/(]${literal}[./)#]`
    : `${text.startsWith('#') ? '' : `(?<![\\w/.-])`}${literal}(?![\\w/-])`;
  try {
    const source = file.peek();
    const offset = source.text.search(new RegExp(pattern));
    return offset < 0 ? undefined : filePlaceOf({ source, offset });
  } catch (error) {
    if (error instanceof SiteError) return undefined;
    throw error;
  }
}

/** Finds where a link was written, by looking for its text in the page's own file and then in the templates. */
export function linkPlaceFinder(templates: FileRoot): (link: SiteLink, source: string | undefined) => FilePlace {
  const { files } = templates;
  const layouts = templates.allPaths().map((name) => templates.find(name));
  return ({ written, fragment, path: target }, source) => {
    // A file's name in messages comes from its real path.
    const own = source === undefined ? undefined : files.atRealPath(path.resolve(files.base, source));
    let place = placeIn(own, written) ?? placeIn(own, percentDecoded(written));
    for (const layout of layouts) place ??= placeIn(layout, written);
    // Markdown's links to files are rewritten, and keep only their fragment and their name.
    return place ?? placeIn(own, fragment) ?? placeIn(own, withoutSuffix(path.posix.basename(target)), true) ?? {};
  };
}
