import { originOf } from '../exchange/client.js';
import type { Exchange } from '../exchange/exchange.js';
import type { SiteConfig } from './site-config.js';

/** The `<site-url>`, or else localhost, with the base path appended if it is missing. */
export function publishedUrlOf(config: SiteConfig): URL {
  const url = new URL(config.text('site-url') ?? 'http://localhost');
  const path = url.pathname.replace(/\/+$/, '');
  return new URL(path.endsWith(config.basePath) ? path : path + config.basePath, url.origin);
}

/** What absolute URLs start with, without a slash at its end. A `<site-url>` keeps them the same under any host name. */
export function urlStartOf(config: SiteConfig, exchange: Exchange): string {
  const url = exchange.siteUrl ?? (config.text('site-url') === undefined ? undefined : publishedUrlOf(config));
  const sent = url ?? URL.parse(originOf(exchange) + config.basePath) ?? publishedUrlOf(config);
  return sent.href.replace(/\/$/, '');
}
