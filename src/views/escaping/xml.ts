import { PLAIN } from './escape-context.js';
import { UNMARKED_XML_TYPE } from './escapers.js';
import { Markup } from './markup.js';

export const isXmlType = (contentType: string): boolean =>
  !contentType.startsWith('text/html') &&
  (/^[^;]*(?:[/+]xml|\/xsl|\.wml)\s*(?:;|$)/i.test(contentType) || UNMARKED_XML_TYPE.test(contentType));

// eslint-disable-next-line no-control-regex -- XML 1.0 cannot hold these, even as references
const ILLEGAL = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff\p{Cs}]/gu;
const SPLIT_END = ']]]]><![CDATA[>';
const TOKENS = /<!--|-->|<\?|\?>|<!\[CDATA\[|\]\]\]\]><!\[CDATA\[>|\]\]>|&#(?:\d+|x[\da-fA-F]+);/g;
const CLOSERS: Record<string, string> = { '<!--': '-->', '<?': '?>', '<![CDATA[': ']]>' };

export const withoutIllegalCharacters = (text: string): string => text.replace(ILLEGAL, '\ufffd');

function isLegalReference(reference: string): boolean {
  const code = Number(`0${reference.slice(2, -1)}`);
  return code <= 0x10ffff && String.fromCodePoint(code).search(ILLEGAL) < 0;
}

/** Visits each printed value, and then those within it. The outermost are at depth 1. */
function forEachValue(page: Markup, visit: (start: number, end: number, depth: number, value: unknown) => void): void {
  const open = [{ holes: page.holes, offset: 0, depth: 1 }];
  for (let current = open.pop(); current; current = open.pop()) {
    const { holes = [], offset, depth } = current;
    for (let index = 0; index < holes.length; index += 3) {
      const start = offset + (holes[index] as number);
      const value = holes[index + 2];
      visit(start, offset + (holes[index + 1] as number), depth, value);
      if (value instanceof Markup) open.push({ holes: value.holes, offset: start, depth: depth + 1 });
    }
  }
}

/** For each character, how many printed values it lies within. The template's own text is at 0. */
function depthsOf(page: Markup): Uint8Array {
  const depths = new Uint8Array(page.text.length);
  forEachValue(page, (start, end, depth) => {
    if (depth <= 255) depths.fill(depth, start, end);
  });
  return depths;
}

const WML_DECK = /^(?:[^<]|<!--(?:[^-]|-(?!->))*-->|<(?:\?|!DOCTYPE)[^>]*>)*<wml[\s>]/;
/** Stands for a `$` in data until the offsets are no longer needed. No finished page can hold it. */
const DOLLAR = '\0';

/** In WML, `$name` is one of the browser's variables and `$$` a dollar sign. */
function markDollars(text: string, page: Markup): string {
  const isData = new Uint8Array(text.length);
  forEachValue(page, (start, end, _depth, value) => {
    if (!(value instanceof Markup)) isData.fill(1, start, end);
  });
  return text.replaceAll('$', (sign, offset: number) => (isData[offset] ? DOLLAR : sign));
}

/** Makes the page well formed whatever data it holds. In a WML deck, it also doubles each `$` of the data. */
export function finishXml(page: Markup): string {
  const text = withoutIllegalCharacters(page.text);
  const hasDollars = page.from !== PLAIN.id && WML_DECK.test(text) && text.includes('$');
  if (!hasDollars) return withSafeSections(text, page);
  return withSafeSections(markDollars(text, page), page).replaceAll(DOLLAR, () => '$$');
}

/** Keeps a value from ending a CDATA section that it is printed in, or referring to a character that XML cannot hold. */
function withSafeSections(text: string, page: Markup): string {
  if (!/\]\]>|&#(?!39;)/.test(text)) return text;
  const depths = depthsOf(page);
  let closer: string | undefined;
  let openedAt = 0;
  return text.replace(TOKENS, (token, offset: number) => {
    if (closer === undefined) {
      closer = CLOSERS[token];
      openedAt = depths[offset] ?? 0;
      if (token === SPLIT_END) {
        closer = ']]>';
        return token.replace('>', '&gt;');
      }
      if (token === ']]>') return ']]&gt;';
      return token.startsWith('&') && !isLegalReference(token) ? '\ufffd' : token;
    }
    if (token !== closer) return token;
    if (token === ']]>' && depths.subarray(offset, offset + 3).some((depth) => depth > openedAt)) return SPLIT_END;
    closer = undefined;
    return token;
  });
}
