import { escapeHtml } from '../../views/escaping/escapers.js';
import { raw } from '../../views/escaping/markup.js';
import { isLocal, linksOf, spliced, type HtmlLink } from '../../content/links/html-links.js';
import { forEachTag } from '../../content/links/html-tags.js';

/** Feed readers show a post away from its page, and few of them heed a base URL. `urlOf` resolves a link. */
export function withAbsoluteLinks(html: string, urlOf: (link: string) => string): string {
  const links: HtmlLink[] = [];
  // Elsewhere than in `<a>`, as in SVG's `<use>`, a fragment names a part of the post itself.
  forEachTag(html, (tag) => {
    for (const link of linksOf(tag))
      if (isLocal(link.url) || (tag.name === 'a' && link.url.startsWith('#'))) links.push(link);
  });
  const urls = links.map(({ url }) => escapeHtml(url.startsWith('#') ? urlOf('') + url : urlOf(url)));
  return spliced(raw(html), links, urls).text;
}
