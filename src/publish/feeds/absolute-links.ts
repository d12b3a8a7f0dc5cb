import { escapeHtml } from '../../views/escaping/escapers.js';
import { raw } from '../../views/escaping/markup.js';
import { localLinksIn } from '../../content/links/html-links.js';
import { spliced } from '../../content/links/spliced.js';

const FRAGMENT_LINK = /(<a\s(?:[^<>]*\s)?href\s*=\s*["'])(?=#)/gi;

/** Feed readers show a post away from its page, and few of them heed a base URL. `urlOf` resolves a link. */
export function withAbsoluteLinks(html: string, urlOf: (link: string) => string): string {
  const body = raw(html);
  const links = localLinksIn(body);
  const urls = links.map(({ url }) => escapeHtml(urlOf(url)));
  const page = escapeHtml(urlOf(''));
  return spliced(body, links, urls).text.replace(FRAGMENT_LINK, (opening) => opening + page);
}
