import { encodePath } from '../../urls/paths.js';
import { xmlText } from '../../xml/write-xml.js';

export interface ListedPage {
  /** The canonical address: decoded, and without the base path. */
  readonly path: string;
  /** The same for all the translations of a page. */
  readonly group: string;
  readonly language: string | undefined;
  readonly lastModified: Date | undefined;
}

/** The protocol allows 50,000 URLs and 50 MB in one file. The second limit leaves room for the tags around them. */
const MAX_URLS = 50_000;
const MAX_BYTES = 49_000_000;

const fileOf = (root: string, items: string[], attributes = ''): string =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<${root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9"${attributes}>\n${items.join('')}</${root}>\n`;

const urlSetOf = (items: string[]): string => fileOf('urlset', items, ' xmlns:xhtml="http://www.w3.org/1999/xhtml"');

/** The files, by path. More than one sitemap may hold makes an index of several. `start` is what URLs start with. */
export function sitemapFiles(pages: readonly ListedPage[], start: string): Map<string, string> {
  const urlOf = (path: string): string => xmlText(start + encodePath(path));
  const sorted = pages.toSorted((a, b) => ((a.path === b.path ? a.group < b.group : a.path < b.path) ? -1 : 1));
  const alternates = new Map<string, string[]>();
  for (const { group, language, path } of sorted) {
    if (!language) continue;
    const link = `<xhtml:link rel="alternate" hreflang="${language}" href="${urlOf(path)}"/>`;
    alternates.set(group, [...(alternates.get(group) ?? []), link]);
  }
  const parts: string[][] = [];
  let part: string[] = [];
  let bytes = 0;
  for (const { path, group, lastModified } of sorted) {
    const links = alternates.get(group) ?? [];
    const date = lastModified ? `<lastmod>${lastModified.toISOString().replace(/\.\d+/, '')}</lastmod>` : '';
    const item = `  <url><loc>${urlOf(path)}</loc>${date}${links.length > 1 ? links.join('') : ''}</url>\n`;
    if (part.length === MAX_URLS || bytes + item.length > MAX_BYTES) {
      parts.push(part);
      [part, bytes] = [[], 0];
    }
    part.push(item);
    bytes += item.length;
  }
  if (parts.length === 0) return new Map([['/sitemap.xml', urlSetOf(part)]]);
  const files = new Map([...parts, part].map((items, index) => [`/sitemap-${index + 1}.xml`, urlSetOf(items)]));
  const index = [...files.keys()].map((path) => `  <sitemap><loc>${urlOf(path)}</loc></sitemap>\n`);
  return files.set('/sitemap.xml', fileOf('sitemapindex', index));
}
