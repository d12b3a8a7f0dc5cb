import { createRequire } from 'node:module';
import { decodeHTMLAttribute } from 'entities/decode';
import { escapeUTF8 } from 'entities/escape';
import type * as Xss from 'xss';

const require = createRequire(import.meta.url);

const ELEMENTS = `a abbr aside b bdi blockquote br caption cite code dd del details dfn div dl dt em figcaption figure
  h1 h2 h3 h4 h5 h6 hr i img input ins kbd label li mark nav ol p path pre q rp rt ruby s samp section small span strong
  sub summary sup svg table tbody td tfoot th thead time tr u ul var wbr`.split(/\s+/);

const ATTRIBUTES = new Set(
  `align alt aria-hidden aria-label checked class colspan d datetime decoding dir disabled for height id lang loading
  open rel role rowspan start tabindex target title viewbox width`.split(/\s+/),
);

/** The rule of markdown-it's own `validateLink`. Browsers skip control characters and spaces in a scheme. */
export function isSafeUrl(url: string): boolean {
  const bare = url.replace(/[\p{Cc}\s]/gu, '');
  return !/^(javascript|vbscript|file|data):/i.test(bare) || /^data:image\/(gif|png|jpeg|webp);/i.test(bare);
}

function isAllowed(name: string, value: string): boolean {
  if (name === 'href' || name === 'src') return isSafeUrl(value);
  // markdown-it aligns table cells with a style.
  if (name === 'style') return /^text-align:\s*(left|center|right);?$/.test(value);
  return name === 'type' ? value === 'checkbox' : ATTRIBUTES.has(name);
}

/** Whether a visitor's text may have this element. */
export const isHarmless = (element: string, attributes: readonly { name: string; value: string }[]): boolean =>
  ELEMENTS.includes(element) && attributes.every(({ name, value }) => isAllowed(name.toLowerCase(), value));

let filter: Xss.FilterXSS | undefined;

function sanitize(html: string): string {
  filter ??= new (require('xss') as typeof Xss).FilterXSS({
    allowList: Object.fromEntries(ELEMENTS.map((name) => [name, []])),
    onTagAttr(_tag, name, written) {
      const value = decodeHTMLAttribute(written);
      return isAllowed(name, value) ? `${name}="${escapeUTF8(value)}"` : '';
    },
  });
  return filter.process(html);
}

/** The `<` of a tag or comment. An autolink, an escaped `\<` and a link destination in `<>` are Markdown's own. */
const TAG_START = /(?<!\\|\]\(|\]: )<(?=\/?[a-z][a-z\d-]*(?:[\s/][^<>]*)?>|[!?])/gi;
/** Punctuation, as `<` is, so that emphasis beside it parses the same. */
export const PLACEHOLDER = '\u2e02';

/**
 * Renders a visitor's text with plug-ins that may copy it to their output unescaped. The text's own tags are hidden
 * from them and come back as text. The output is then reduced to harmless elements, attributes and URLs.
 */
export function renderGuarded(text: string, render: (text: string) => string): string {
  return sanitize(render(text.replace(TAG_START, PLACEHOLDER)))
    .replaceAll(PLACEHOLDER, '&lt;')
    .replaceAll(encodeURIComponent(PLACEHOLDER), '%3C');
}
