import { PathRouter } from '../../urls/path-router.js';
import type { Params } from '../../urls/route-pattern.js';
import type { XmlElement } from '../../xml/xml-element.js';
import type { Endpoint } from '../../exchange/exchange.js';
import { readFeeds, type DeclaredFeed } from './declared-feeds.js';
import type { PathResolver } from '../../routing/lookup.js';
import type { SiteContainer } from '../../site/site-container.js';
import type { SiteEnvironment } from '../../site/site-environment.js';

type Generated = Extract<Endpoint, { kind: 'generated' }>;

const SITEMAP_PATH = /^\/sitemap(-[1-9]\d{0,3})?\.xml$/;

/** The code that writes the file is loaded when it is first asked for. */
function lazyEndpoint(element: XmlElement, load: () => Promise<Pick<Generated, 'answer'>>): Generated {
  let writer: ReturnType<typeof load> | undefined;
  return { kind: 'generated', element, answer: async (exchange) => (await (writer ??= load())).answer(exchange) };
}

function feedResolver(feed: DeclaredFeed, environment: SiteEnvironment, container: () => SiteContainer): PathResolver {
  const endpoint = lazyEndpoint(feed.element, async () => {
    const { Feed } = await import('./feed.js');
    return new Feed(feed, environment, container());
  });
  const router = new PathRouter<DeclaredFeed>();
  if (feed.pattern) router.add(feed.pattern, [], feed);
  const paramsAt = (path: string): Params | undefined => {
    if (!feed.pattern) return path === feed.path ? {} : undefined;
    return path.endsWith('/') ? undefined : router.match(path)[0]?.params;
  };
  return (asked) => {
    const translated = asked === feed.path ? undefined : environment.locales.inName(asked);
    const path = translated?.path ?? asked;
    const params = paramsAt(path);
    return params && { path, params, named: translated?.locale, endpoint };
  };
}

function sitemapResolver(
  element: XmlElement,
  environment: SiteEnvironment,
  container: () => SiteContainer,
): PathResolver {
  const endpoint = lazyEndpoint(element, async () => {
    const { ServedSitemap } = await import('../sitemap/served-sitemap.js');
    return new ServedSitemap(environment, container());
  });
  // The guards of the index also cover its parts.
  return (path) => (SITEMAP_PATH.test(path) ? { path: '/sitemap.xml', via: [path], endpoint } : undefined);
}

/** `container` may be called once the site is assembled. */
export function feedResolvers(environment: SiteEnvironment, container: () => SiteContainer): PathResolver[] {
  const { element } = environment.config;
  return [
    // A feed with a path of its own comes before one whose parameters fit that path.
    ...readFeeds(element)
      .sort((a, b) => Number(Boolean(a.pattern)) - Number(Boolean(b.pattern)))
      .map((feed) => feedResolver(feed, environment, container)),
    ...element.getChildren('sitemap').map((sitemap) => sitemapResolver(sitemap, environment, container)),
  ];
}
