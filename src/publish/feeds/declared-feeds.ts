import { canonicalPath, encodePath, suffixOf } from '../../urls/paths.js';
import { locate, SiteError } from '../../errors/site-error.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';
import { conditionsIn } from '../../content/page/content-query.js';

export type FeedFormat = 'atom' | 'rss' | 'json';

export interface DeclaredFeed {
  readonly element: XmlElement;
  /** Decoded, and without the base path. */
  readonly path: string;
  readonly format: FeedFormat;
}

function formatOf(path: string): FeedFormat | undefined {
  const suffix = suffixOf(path).toLowerCase();
  if (suffix === 'xml') return /rss[^/]*$/i.test(path) ? 'rss' : 'atom';
  return suffix === 'atom' || suffix === 'rss' || suffix === 'json' ? suffix : undefined;
}

/** The `<feed>` elements of a configuration. */
export function readFeeds(config: XmlElement): DeclaredFeed[] {
  const paths = new Set<string>();
  return config.getChildren('feed').map((element) => {
    const written = element.attribute('path') ?? '';
    const wrong = (message: string, hint: string): SiteError =>
      new SiteError('invalid-feed', message, { place: placeOf(element, 'path'), hint });
    const path = canonicalPath(encodePath(written.startsWith('/') ? written : `/${written}`));
    const format = path && !/[*?#]/.test(path) && formatOf(path);
    if (!path || !format)
      throw wrong(`"${written}" is not the path of a feed`, 'Write one path that ends in .atom, .rss, .json or .xml.');
    if (paths.has(path)) throw wrong(`two feeds have the path ${path}`, 'Give each feed its own.');
    paths.add(path);
    try {
      conditionsIn(element.attribute('where') ?? '');
    } catch (error) {
      throw locate(error, placeOf(element, 'where'));
    }
    return { element, path, format };
  });
}
