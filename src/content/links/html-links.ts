import { decodeHTMLAttribute } from 'entities/decode';
import { Markup, VisitorsMarkup, type Holes } from '../../views/escaping/markup.js';
import { forEachTag, type HtmlTag, type TextRange } from './html-tags.js';

/** A URL in an attribute, with the span in which it is written. */
export interface HtmlLink extends TextRange {
  readonly url: string;
  readonly attribute: string;
}

/** An `<img>` with a local `src`. The span is empty, and lies after its last attribute. */
export interface HtmlPicture extends TextRange {
  readonly url: string;
  /** By name in lower case, with values as written. */
  readonly attributes: ReadonlyMap<string, string>;
}

const LINKING = /^(?:(?:xlink:)?href|(?:data-)?src(?:set)?|imagesrcset|poster)$/;
/** In a srcset a URL ends at white space, and a comma may be part of it (HTML, "parse a srcset attribute"). */
const SRCSET_CHOICE = /([^\s,](?:\S*[^\s,])?)(?:,|\s[^,]*|$)/g;
const NOT_LOCAL = /^(?:$|[#?]|&#35;|[/\\]{2}|[a-z][a-z\d+.-]*:)/i;

/** False for a URL with a scheme or a host, and for one that stays on its page. */
export const isLocal = (url: string): boolean => !NOT_LOCAL.test(url);

/** The URLs that a tag links to or loads. Link rewriting, `check`, feeds and the crawl all ask here. */
export function linksOf({ name, attributes }: HtmlTag): HtmlLink[] {
  const links: HtmlLink[] = [];
  for (const [attribute, value] of attributes) {
    if (!LINKING.test(attribute) && !(attribute === 'data' && name === 'object')) continue;
    const add = (written: string, start: number): unknown =>
      links.push({ url: decodeHTMLAttribute(written).trim(), attribute, start, end: start + written.length });
    if (!attribute.endsWith('srcset')) add(value.written, value.start);
    else for (const { 1: url = '', index } of value.written.matchAll(SRCSET_CHOICE)) add(url, value.start + index);
  }
  return links;
}

interface LocalLinks {
  readonly links: HtmlLink[];
  readonly pictures: HtmlPicture[];
}

const scanned = new WeakMap<Markup, LocalLinks>();

function pictureOf(url: string, { attributes }: HtmlTag): HtmlPicture {
  const end = [...attributes.values()].at(-1)?.after ?? 0;
  return { url, start: end, end, attributes: new Map([...attributes].map(([name, { written }]) => [name, written])) };
}

function scan(markup: Markup): LocalLinks {
  const known = scanned.get(markup);
  if (known) return known;
  const { text, holes = [] } = markup;
  const found: LocalLinks = { links: [], pictures: [] };
  let hole = 0;
  const holdsData = ({ start, end }: TextRange): boolean => {
    while (hole < holes.length && (holes[hole + 1] as number) <= start) hole += 3;
    return hole < holes.length && (holes[hole] as number) < end;
  };
  forEachTag(text, (tag) => {
    for (const link of linksOf(tag)) {
      if (!isLocal(link.url) || holdsData(link)) continue;
      found.links.push(link);
      if (tag.name === 'img' && link.attribute === 'src') found.pictures.push(pictureOf(link.url, tag));
    }
  });
  scanned.set(markup, found);
  return found;
}

/** The links that stay on the site, in order. Those that hold a template's data are left out. */
export const localLinksIn = (markup: Markup): readonly HtmlLink[] => scan(markup).links;

/** In order. Those whose `src` holds a template's data are left out. */
export const localPicturesIn = (markup: Markup): readonly HtmlPicture[] => scan(markup).pictures;

/** Safe in an attribute with any quotes or none. Velocity's signs are encoded too, since the text may be a visitor's. */
export const escapeUrl = (url: string, isTrusted: boolean): string =>
  url.replace(isTrusted ? /[&<>"'\s]/g : /[&<>"'\s#$\\]/g, (sign) =>
    sign === '&' ? '&amp;' : `&#${sign.charCodeAt(0)};`,
  );

/** Replaces each span that has a text. The spans are in order, and outside the markup's data. */
export function spliced(body: Markup, spans: readonly TextRange[], texts: (string | undefined)[]): Markup {
  const holes: Holes | undefined = body.holes && [...body.holes];
  let [text, done, hole] = ['', 0, 0];
  const copyUpTo = (end: number): void => {
    for (const shift = text.length - done; holes && hole < holes.length && (holes[hole] as number) < end; hole += 3) {
      holes[hole] = (holes[hole] as number) + shift;
      holes[hole + 1] = (holes[hole + 1] as number) + shift;
    }
    text += body.text.slice(done, end);
  };
  spans.forEach(({ start, end }, index) => {
    const replacement = texts[index];
    if (replacement === undefined) return;
    copyUpTo(start);
    text += replacement;
    done = end;
  });
  copyUpTo(Infinity);
  return body instanceof VisitorsMarkup ? new VisitorsMarkup(text, holes) : new Markup(text, holes);
}
