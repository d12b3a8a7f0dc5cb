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
  return (path) => {
    if (path === feed.path) return { path, endpoint };
    const translated = environment.locales.inName(path);
    return translated?.path === feed.path ? { path: feed.path, named: translated.locale, endpoint } : undefined;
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
    ...readFeeds(element).map((feed) => feedResolver(feed, environment, container)),
    ...element.getChildren('sitemap').map((sitemap) => sitemapResolver(sitemap, environment, container)),
  ];
}
