import { canonicalPath, encodePath, suffixOf } from '../../urls/paths.js';
import { locate, SiteError } from '../../errors/site-error.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';
import { parametersOf, parseRoutePattern, type RoutePattern } from '../../urls/route-pattern.js';
import { conditionsIn, pathParametersIn } from '../../content/page/content-query.js';

export type FeedFormat = 'atom' | 'rss' | 'json';

export interface DeclaredFeed {
  readonly element: XmlElement;
  /** Decoded, and without the base path. */
  readonly path: string;
  /** Set if the path has parameters, so that the element stands for many feeds. */
  readonly pattern: RoutePattern | undefined;
  readonly format: FeedFormat;
}

const HAS_PARAMETER = /(^|\/):[a-z_]|\*[a-z_]|\{/i;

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
    const pattern = HAS_PARAMETER.test(written) ? parseRoutePattern(written, placeOf(element, 'path')) : undefined;
    const format = path && (pattern ?? !/[*?#]/.test(path)) && formatOf(path);
    if (!path || !format)
      throw wrong(`"${written}" is not the path of a feed`, 'Write one path that ends in .atom, .rss, .json or .xml.');
    if (paths.has(path)) throw wrong(`two feeds have the path ${path}`, 'Give each feed its own.');
    paths.add(path);
    const names = parametersOf(pattern ?? []).map(({ name }) => name);
    const used = Object.values(element.attributes).flatMap(pathParametersIn);
    const unknown = used.find((name) => !names.includes(name));
    if (unknown) throw wrong(`the path ${path} has no parameter "${unknown}"`, `Write :${unknown} for a part of it.`);
    const unused = names.find((name) => !used.includes(name));
    if (unused)
      throw wrong(`the feed does not use its parameter "${unused}"`, `Add a query, as in tag="\${params.${unused}}".`);
    try {
      conditionsIn(element.attribute('where') ?? '');
    } catch (error) {
      throw locate(error, placeOf(element, 'where'));
    }
    return { element, path, pattern, format };
  });
}
