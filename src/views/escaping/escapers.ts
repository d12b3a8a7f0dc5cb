import { memoize } from '../../lazy/memoize.js';
import { hasScheme } from '../../urls/paths.js';

/** How printed data is escaped; `plain` is not at all. */
export type OutputKind = 'markup' | 'json' | 'script' | 'style' | 'csv' | 'tsv' | 'contentLines' | 'plain';

/** XML formats whose registered or customary type does not say so. */
export const UNMARKED_XML_TYPE =
  /^[^;]*\/(?:x-)?(?:opml|java-jnlp-file|ms-(?:asf|asx|wax|wvx|wmx)|smil|plist|gpx|kml|rss|atom|rdf|wsdl|svg)\s*(?:;|$)/i;

/** Besides markup, the types for which a browser guesses, and may find HTML. */
const MARKUP_TYPE = /html|[/+]xml|sgml|xsl|\.wml$|hdml|x-component|^multipart\/|unknown|\*|^(?![\w.+-]+\/[\w.+-]+$)/;

export const outputKindOf = memoize((contentType): OutputKind => {
  const type = (contentType.split(';')[0] ?? '').trim().toLowerCase();
  if (/[/+](?:x-nd)?json$/.test(type)) return 'json';
  if (/\/(?:x-)?(?:java|ecma)script$/.test(type)) return 'script';
  if (type === 'text/css') return 'style';
  if (/[/+](?:x-)?(?:csv|comma-separated-values)$/.test(type)) return 'csv';
  if (/^text\/(?:tab-separated-values|tsv)$/.test(type)) return 'tsv';
  if (/^text\/(?:x-)?(?:v?calendar|vcard|directory)$/.test(type)) return 'contentLines';
  return MARKUP_TYPE.test(type) || UNMARKED_XML_TYPE.test(type) ? 'markup' : 'plain';
});

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' };
// eslint-disable-next-line no-control-regex -- XML cannot hold these, even as references: one would spoil a whole feed
const HTML_SPECIAL = /[&<>"'\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/;
const HTML_SPECIALS = new RegExp(HTML_SPECIAL, 'g');

const entityFor = (character: string): string => ENTITIES[character] ?? `&#${character.charCodeAt(0)};`;

/** For text and quoted attributes, in HTML and XML alike. */
export function escapeHtml(text: string): string {
  if (!HTML_SPECIAL.test(text)) return text;
  // Faster than `replace` with a function.
  let escaped = '';
  let done = 0;
  for (HTML_SPECIALS.lastIndex = 0; HTML_SPECIALS.test(text); done = HTML_SPECIALS.lastIndex) {
    const at = HTML_SPECIALS.lastIndex - 1;
    escaped += text.slice(done, at) + (ENTITIES[text.charAt(at)] ?? '\ufffd');
  }
  return escaped + text.slice(done);
}

export function escapeXml(text: string): string {
  return escapeHtml(text).replaceAll('&#39;', '&apos;');
}

export function escapeUnquotedAttribute(text: string): string {
  return text.replace(/[&<>"'`= \t\n\f\r]/g, entityFor);
}

const SHORT_ESCAPES: Record<string, string> = { '\\': '\\\\', '\n': '\\n', '\r': '\\r', '\t': '\\t' };

export function unicodeEscape(character: string): string {
  return SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** For the inside of a JavaScript string with either kind of quote, also within `<script>`. */
export function escapeScript(text: string): string {
  return text.replace(/[\\"'`<>&\p{Cc}\p{Cs}\u2028\u2029]/gu, unicodeEscape);
}

/** For template literals, regular expressions and comments, where any punctuation may mean something. */
export function escapeScriptPunctuation(text: string): string {
  return text.replace(/[^\w \u00a0-\u2027\u202a-\uffff]/g, unicodeEscape);
}

/** For the inside of a JSON string. */
export function escapeJson(text: string): string {
  return JSON.stringify(text).slice(1, -1);
}

/** Keeps JSON from ending the `<script>` element or the attribute that it stands in. */
export function embedJson(json: string): string {
  return json.replace(/[<>&'\u2028\u2029]/g, unicodeEscape);
}

const CSS_COLOUR = /^(?:rgb|hsl)a?\([\d\s.,%/]*\)$/i;

/** Lets words, lengths and colours through, and nothing that could end a value, a string or a rule. */
export function escapeCss(text: string): string {
  if (CSS_COLOUR.test(text)) return text;
  return text.replace(/[^\w #%.,+/\u00a0-\uffff-]/g, (character) => `\\${character.charCodeAt(0).toString(16)} `);
}

/** For one value in a query. */
export function escapeUrlComponent(text: string): string {
  return encodeURIComponent(text.toWellFormed()).replaceAll("'", '%27');
}

const BLOCKED_URL = 'about:invalid';
const HARMLESS_SCHEME = /^(?:(?:https?|ftps?|mailto|tel|sms|geo|webcal):|data:image\/(?:png|gif|jpeg|webp|avif)[;,])/i;

/** For the start of a URL: relative ones and those with a harmless scheme pass. */
export function neutraliseUrl(url: string): string {
  if (!url.includes(':')) return url;
  // Browsers skip white space and control characters when they read a scheme.
  const compact = url.replace(/[\s\p{Cc}]/gu, '');
  return hasScheme(compact) && !HARMLESS_SCHEME.test(compact) ? BLOCKED_URL : url;
}

/** Whether a spreadsheet would run a cell with this text. */
export function isFormula(text: string): boolean {
  return /^(?:\s*[=+\-@]|[\t\r])/.test(text) && !/^[+-]?\d+(?:\.\d+)?$/.test(text);
}

export function quoteCsv(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}

/** One CSV field. A leading apostrophe keeps a spreadsheet from running it as a formula. */
export function escapeCsv(text: string): string {
  const field = isFormula(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(field) ? quoteCsv(field) : field;
}
