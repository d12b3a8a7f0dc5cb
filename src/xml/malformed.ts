import { SiteError } from '../errors/site-error.js';
import { positionOf, type Place } from '../errors/source.js';

/** A comment, a CDATA section or, as the group, a tag. */
export const MARKUP =
  /<!--[^]*?(?:-->|$)|<!\[CDATA\[[^]*?(?:\]\]>|$)|(<[^<>"']*(?:(?:"[^"<]*"|'[^'<]*')[^<>"']*){0,200}>)/g;

/** By the parser's message, and by the text at which it stopped. */
const HINTS: [cause: RegExp, text: RegExp, hint: string][] = [
  [/reference|entity/i, /^/, 'Write an ampersand as &amp;.'],
  [/Attribute value expected/, /^\s*[“”„‘’«]/, 'Use straight quotes, ", in place of curly ones.'],
  [/Attribute value expected/, /^/, 'An attribute needs a value in quotes, as in name="value".'],
  [/Unescaped `<`/, /^/, 'A closing quote is missing before this, or else write the < as &lt;.'],
  [/Unclosed start tag/, /^</, 'The tag before this lacks its > or />.'],
  [/Unclosed start tag/, /^/, 'Put a space between attributes, and both quotes around each value.'],
  [/Extra content/, /^/, 'The outermost element has ended before this. Move this inside it.'],
  [/Root element is missing/, /^\s*$/, 'The file holds no element.'],
];

/** The parser notices a missing end tag only at the next one, which may be far below the mistake. */
function unclosedHint({ source, offset }: Place, name: string): string | undefined {
  const open: number[] = [];
  for (const { 1: tag, index } of source.text.slice(0, offset).matchAll(MARKUP)) {
    if (tag?.startsWith('</')) open.pop();
    else if (tag && !/^<[?!]|\/>$/.test(tag)) open.push(index);
  }
  const start = open.at(-1);
  if (start === undefined) return undefined;
  const { line } = positionOf({ source, offset: start });
  return `The <${name}> of line ${line} is still open. Close it with </${name}>, or end its tag with />.`;
}

/** `cause` is the parser's own message. */
export function malformedXml(cause: string, place: Place): SiteError {
  const rest = place.source.text.slice(place.offset);
  const unclosed = /^Missing end tag for element (.+)/.exec(cause)?.[1];
  const hint = unclosed
    ? unclosedHint(place, unclosed)
    : HINTS.find(([message, text]) => message.test(cause) && text.test(rest))?.[2];
  return new SiteError('malformed-xml', `the XML is not well formed: ${cause}`, { place, hint });
}
