import { escapeHtml } from '../core/escaping/escapers.js';

const MAX_URLS = 50_000;
const NAMESPACE = 'http://www.sitemaps.org/schemas/sitemap/0.9';

function listOf(root: string, item: string, urls: string[]): string {
  const items = urls.map((url) => `  <${item}><loc>${escapeHtml(url)}</loc></${item}>\n`);
  return `<?xml version="1.0" encoding="UTF-8"?>\n<${root} xmlns="${NAMESPACE}">\n${items.join('')}</${root}>\n`;
}

/** The files to write, by path. More URLs than one sitemap may hold make an index of several. */
export function sitemapFiles(paths: string[], urlOf: (path: string) => string): Map<string, string> {
  const urls = paths.toSorted().map(urlOf);
  if (urls.length <= MAX_URLS) return new Map([['/sitemap.xml', listOf('urlset', 'url', urls)]]);
  const files = new Map<string, string>();
  while (urls.length > 0)
    files.set(`/sitemap-${files.size + 1}.xml`, listOf('urlset', 'url', urls.splice(0, MAX_URLS)));
  return files.set('/sitemap.xml', listOf('sitemapindex', 'sitemap', [...files.keys()].map(urlOf)));
}
