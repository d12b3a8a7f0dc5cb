import { decodeHTMLAttribute } from 'entities/decode';

const TAG_OR_OPAQUE =
  /<!--[^]*?(?:-->|$)|<(script|textarea)\b([^>]*)>[^]*?(?:<\/\1|$)|<([a-z][\w:-]*)((?:[^<>"']|"[^"]*"|'[^']*')*)>/gi;
const LINK_ATTRIBUTE = /([\w:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))/g;
const STYLE_URL = /url\(\s*["']?([^"')\s]+)|@import\s+["']([^"']+)/g;
const LINKING = new Set(['href', 'src', 'poster', 'srcset']);

/** The URLs that a page refers to, as they are written, and whether it has a form that posts. */
export function linksInMarkup(markup: string): { links: string[]; posts: boolean } {
  const links: string[] = [];
  let posts = false;
  for (const [, , scriptAttributes, tag, attributes = scriptAttributes ?? ''] of markup.matchAll(TAG_OR_OPAQUE)) {
    if (!attributes) continue;
    for (const [, written = '', double, single, bare] of attributes.matchAll(LINK_ATTRIBUTE)) {
      const [name, value] = [written.toLowerCase(), double ?? single ?? bare ?? ''];
      if (name === 'method' && tag?.toLowerCase() === 'form' && value.toLowerCase() === 'post') posts = true;
      if (!LINKING.has(name)) continue;
      const url = decodeHTMLAttribute(value).trim();
      if (name === 'srcset') links.push(...url.split(/,\s+/).map((choice) => choice.replace(/\s.*/s, '')));
      else links.push(url);
    }
  }
  return { links, posts };
}

export function linksInStyles(styles: string): string[] {
  return [...styles.replace(/\/\*[^]*?\*\//g, '').matchAll(STYLE_URL)].map(
    ([, url, imported]) => url ?? imported ?? '',
  );
}
