import { parseXml } from '@rgrove/parse-xml';
import { linksOf } from '../../content/links/html-links.js';
import { attributeOf, type HtmlTag } from '../../content/links/html-tags.js';
import { messageOf } from '../../errors/site-error.js';

const STYLE_URL = /url\(\s*(?:"([^"]*)"|'([^']*)'|([^"')\s]+))|@import\s+["']([^"']+)/g;
const SHARED_MEDIA = /^(?:og|twitter):(?:image|video|audio)(?::(?:secure_)?url|:src)?$/i;

/** What a whole page refers to and offers. The URLs are as they were written, and unresolved. */
export interface PageScan {
  links: string[];
  forms: { action: string; isSearchBox: boolean }[];
  /** What a fragment can name. */
  ids: string[];
  /** The `href` of the first `<base>`. */
  base?: string;
}

const valueOf = (tag: HtmlTag, attribute: string): string => attributeOf(tag, attribute)?.trim() ?? '';

export function scanPage(markup: string, tags: readonly HtmlTag[]): PageScan {
  const scan: PageScan = { links: [], forms: [], ids: [] };
  const addLinks = (urls: string[]): void => urls.forEach((url) => scan.links.push(url));
  for (let index = 0; index < tags.length; index++) {
    const tag = tags[index]!;
    const { name, kind } = tag;
    if (kind === 'end' || (tag.attributes.size === 0 && name !== 'form' && name !== 'style')) continue;
    if (name === 'base') scan.base ??= attributeOf(tag, 'href');
    else for (const { url } of linksOf(tag)) scan.links.push(url);
    if (name === 'form') {
      const isSearchBox = valueOf(tag, 'role') === 'search' && valueOf(tag, 'method').toLowerCase() !== 'post';
      scan.forms.push({ action: valueOf(tag, 'action'), isSearchBox });
    }
    if (name === 'style') addLinks(linksInStyles(markup.slice(tag.end, tags[index + 1]?.start)));
    if (tag.attributes.has('style')) addLinks(linksInStyles(valueOf(tag, 'style')));
    if (name === 'meta' && [valueOf(tag, 'property'), valueOf(tag, 'name')].some((it) => SHARED_MEDIA.test(it)))
      scan.links.push(valueOf(tag, 'content'));
    if (tag.attributes.has('id')) scan.ids.push(valueOf(tag, 'id'));
    if (name === 'a' && tag.attributes.has('name')) scan.ids.push(valueOf(tag, 'name'));
  }
  return scan;
}

/** Leaves out `url(#id)`, which names an element of whatever page uses the style. */
export function linksInStyles(styles: string): string[] {
  return [...styles.replace(/\/\*[^]*?\*\//g, '').matchAll(STYLE_URL)]
    .map(([, double, single, bare, imported]) => double ?? single ?? bare ?? imported ?? '')
    .filter((url) => url !== '' && !url.startsWith('#'));
}

/**
 * For a text with a single emoji, the parser builds a table of every character's place, many times the text's size.
 * So each such character gets a stand-in from among the ideographs, which XML allows in the same places.
 */
const inOneUnit = (text: string): string =>
  text.replace(/[\ud800-\udb7f][\udc00-\udfff]/g, (pair) =>
    String.fromCharCode(0x4e00 + (pair.codePointAt(0)! % 0x5000)),
  );

/** Why an answer is not the XML or JSON that its content type promises. Undefined if it is, or promises neither. */
export function malformationOf(text: string, type: string): string | undefined {
  const format = /[/+](xml|json)\s*(;|$)/.exec(type)?.[1];
  if (!format) return undefined;
  try {
    if (format === 'json') JSON.parse(text);
    // A DTD may declare entities, and the parser reads none.
    else parseXml(inOneUnit(text), { ignoreUndefinedEntities: text.includes('<!DOCTYPE') });
    return undefined;
  } catch (error) {
    return `${format.toUpperCase()}: ${messageOf(error).replace(/\n.*/s, '')}`;
  }
}
