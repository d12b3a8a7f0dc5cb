import { decodeHTMLAttribute } from 'entities/decode';

const OPAQUE = /<!--[^]*?(?:-->|$)|<(script|textarea|style)\b([^>]*)>([^]*?)(?:<\/\1|$)/;
/** The commonest tags are read by the expression alone: a link with nothing to decode, and those that hold no URL or id. */
const PLAIN_LINK = /a href="([^"&\s]+)">/;
const IRRELEVANT = /(?!form\b)[a-z\d]+(?: (?:class|style)="[^"<&(@]*")?>/;
const TAG = /([a-z][\w:-]*)((?:[^<>"']|"[^"]*"|'[^']*')*)>/;
const TAG_OR_OPAQUE = new RegExp(
  `${OPAQUE.source}|<(?:${PLAIN_LINK.source}|(?!${IRRELEVANT.source})${TAG.source})`,
  'gi',
);
const ATTRIBUTE = /([\w:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))/g;
const STYLE_URL = /url\(\s*(?:"([^"]*)"|'([^']*)'|([^"')\s]+))|@import\s+["']([^"']+)/g;
const SHARED_MEDIA =
  /\b(?:property|name)\s*=\s*["']?(?:og|twitter):(?:image|video|audio)(?::(?:secure_)?url|:src)?["'\s]/i;
const READ = new Set(['href', 'xlink:href', 'src', 'poster', 'srcset', 'id', 'name', 'style', 'action', 'content']);

/** The URLs are as they were written, and unresolved. */
export interface Scan {
  links: string[];
  formActions: string[];
  /** What a fragment can name. */
  ids: string[];
  /** The `href` of the first `<base>`. */
  base?: string;
}

const decoded = (value: string): string => (value.includes('&') ? decodeHTMLAttribute(value) : value).trim();

export function scanMarkup(markup: string): Scan {
  const scan: Scan = { links: [], formActions: [], ids: [] };
  const { links, formActions, ids } = scan;
  // `matchAll` would copy the expressions each time. A scan that throws leaves them where it was.
  TAG_OR_OPAQUE.lastIndex = ATTRIBUTE.lastIndex = 0;
  for (let match; (match = TAG_OR_OPAQUE.exec(markup));) {
    const { 1: opaque, 2: ofOpaque, 3: inside = '', 4: href, 5: plain, 6: attributes = ofOpaque } = match;
    if (href) links.push(href);
    const tag = (plain ?? opaque)?.toLowerCase();
    if (tag === 'form') formActions.push('');
    if (tag === 'style') links.push(...linksInStyles(inside));
    if (!attributes) continue;
    for (let found; (found = ATTRIBUTE.exec(attributes));) {
      const { 1: written = '', 2: double, 3: single, 4: bare } = found;
      const name = written.toLowerCase();
      if (!READ.has(name)) continue;
      const value = decoded(double ?? single ?? bare ?? '');
      if (name === 'id' || name === 'name') {
        if (name === 'id' || tag === 'a') ids.push(value);
      } else if (name === 'action') {
        if (tag === 'form') formActions.splice(-1, 1, value);
      } else if (name === 'content') {
        if (tag === 'meta' && SHARED_MEDIA.test(`${attributes} `)) links.push(value);
      } else if (name === 'style') links.push(...linksInStyles(value));
      else if (name === 'srcset') links.push(...value.split(/,\s+/).map((choice) => choice.replace(/\s.*/s, '')));
      else if (tag === 'base') scan.base ??= value;
      else links.push(value);
    }
  }
  return scan;
}

/** Leaves out `url(#id)`, which names an element of whatever page uses the style. */
export function linksInStyles(styles: string): string[] {
  return [...styles.replace(/\/\*[^]*?\*\//g, '').matchAll(STYLE_URL)]
    .map(([, double, single, bare, imported]) => double ?? single ?? bare ?? imported ?? '')
    .filter((url) => url !== '' && !url.startsWith('#'));
}

/** Replaces the `href` of each `<a>` and `<area>` that has no `hreflang`. `change` returns undefined to keep one. */
export function withHyperlinks(markup: string, change: (href: string) => string | undefined): string {
  return markup.replace(TAG_OR_OPAQUE, (tag) => {
    if (!/^<a(rea)?\s/i.test(tag) || /\shreflang\s*=/i.test(tag)) return tag;
    return tag.replace(ATTRIBUTE, (attribute, name: string, double?: string, single?: string, bare?: string) => {
      const href = name.toLowerCase() === 'href' ? change(decoded(double ?? single ?? bare ?? '')) : undefined;
      return href === undefined ? attribute : `${name}="${href.replaceAll('&', '&amp;').replaceAll('"', '&quot;')}"`;
    });
  });
}
