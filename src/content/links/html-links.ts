import { decodeHTMLAttribute } from 'entities/decode';
import type { Markup } from '../../views/escaping/markup.js';

/** A URL in an attribute. `start` and `end` are its offsets in the HTML. */
export interface HtmlLink {
  readonly url: string;
  readonly start: number;
  readonly end: number;
}

const OPAQUE = /<!--[^]*?(?:-->|$)|(<(script|style|textarea)\b[^<>]*>)[^]*?(?:<\/\2|$)/;
/** Most tags that Markdown makes have one attribute, and no local link in it. */
const WITHOUT_LOCAL_LINK = /[a-z\d]+ (?:(?:id|class|style)="|href="(?:#|https?:))[^"<]*">/;
const TAG = /[a-z][\w:-]*\s(?:[^<>"']|"[^"]*"|'[^']*')*>/;
const TAG_OR_OPAQUE = new RegExp(`${OPAQUE.source}|<(?!${WITHOUT_LOCAL_LINK.source})${TAG.source}`, 'gi');
const ATTRIBUTE = /\s([\w:-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))/g;
const LINKING = /^(?:(?:xlink:)?href|(?:data-)?src(?:set)?|poster)$/;
/** In a srcset a URL ends at white space, and a comma may be part of it (HTML, "parse a srcset attribute"). */
const SRCSET_CHOICE = /([^\s,](?:\S*[^\s,])?)(?:,|\s[^,]*|$)/g;
const NOT_LOCAL = /^(?:$|[#?]|&#35;|[/\\]{2}|[a-z][a-z\d+.-]*:)/i;

/** False for a URL with a scheme or a host, and for one that stays on its page. */
export const isLocal = (url: string): boolean => !NOT_LOCAL.test(url);

function scan(html: string): HtmlLink[] {
  const links: HtmlLink[] = [];
  const add = (written: string, start: number): void => {
    const url = (written.includes('&') ? decodeHTMLAttribute(written) : written).trim();
    if (isLocal(url)) links.push({ url, start, end: start + written.length });
  };
  // `matchAll` would copy the expressions each time. A scan that throws leaves them where it was.
  TAG_OR_OPAQUE.lastIndex = ATTRIBUTE.lastIndex = 0;
  for (let found; (found = TAG_OR_OPAQUE.exec(html));) {
    const { 0: whole, 1: tag = whole, index } = found;
    if (tag.startsWith('<!')) continue;
    for (let attribute; (attribute = ATTRIBUTE.exec(tag));) {
      const [text, written = '', double, single, bare] = attribute;
      const name = written.toLowerCase();
      if (!LINKING.test(name) && !(name === 'data' && /^<object\s/i.test(tag))) continue;
      const value = double ?? single ?? bare ?? '';
      const start = index + attribute.index + text.length - value.length - (bare === undefined ? 1 : 0);
      if (!name.endsWith('srcset')) add(value, start);
      else for (const choice of value.matchAll(SRCSET_CHOICE)) add(choice[1] ?? '', start + choice.index);
    }
  }
  return links;
}

const scanned = new WeakMap<Markup, readonly HtmlLink[]>();

/** For markup whose links another thread has found. */
export const setLocalLinks = (markup: Markup, links: readonly HtmlLink[]): void => void scanned.set(markup, links);

/** The links that stay on the site, in order. Those that hold a template's data are left out. */
export function localLinksIn(markup: Markup): readonly HtmlLink[] {
  let links = scanned.get(markup);
  if (links) return links;
  const { text, holes = [] } = markup;
  let hole = 0;
  links = scan(text).filter(({ start, end }) => {
    while (hole < holes.length && (holes[hole + 1] as number) <= start) hole += 3;
    return hole >= holes.length || (holes[hole] as number) >= end;
  });
  scanned.set(markup, links);
  return links;
}

/** An `<img>` with a local `src`. `start` and `end` are both the offset after its last attribute. */
export interface HtmlPicture extends HtmlLink {
  /** By name in lower case, with values as written. */
  readonly attributes: ReadonlyMap<string, string>;
}

const pictures = new WeakMap<Markup, HtmlPicture[]>();

/** In order. Those whose `src` holds a template's data are left out. */
export function localPicturesIn(markup: Markup): readonly HtmlPicture[] {
  let found = pictures.get(markup);
  if (found) return found;
  pictures.set(markup, (found = []));
  if (!/<img\s/i.test(markup.text)) return found;
  const links = new Map(localLinksIn(markup).map(({ start, url }) => [start, url]));
  // `matchAll` starts where the expression is, which after a failed scan is not the start.
  TAG_OR_OPAQUE.lastIndex = ATTRIBUTE.lastIndex = 0;
  for (const { 0: tag, index } of markup.text.matchAll(TAG_OR_OPAQUE)) {
    if (!/^<img\s/i.test(tag)) continue;
    const attributes = new Map<string, string>();
    let [url, end]: [string | undefined, number] = [undefined, index];
    for (const attribute of tag.matchAll(ATTRIBUTE)) {
      const [text, written = '', double, single, bare] = attribute;
      const [name, value] = [written.toLowerCase(), double ?? single ?? bare ?? ''];
      end = index + attribute.index + text.length;
      if (attributes.has(name)) continue;
      attributes.set(name, value);
      if (name === 'src') url = links.get(end - value.length - (bare === undefined ? 1 : 0));
    }
    if (url !== undefined) found.push({ url, start: end, end, attributes });
  }
  return found;
}
