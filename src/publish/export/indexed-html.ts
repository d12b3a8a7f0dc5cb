import { escapeText } from 'entities/escape';
import type * as HtmlParser from 'htmlparser2';
import type { Document } from '../../content/entries/document.js';
import { tagsOf } from '../../content/links/html-tags.js';
import { withWordsApart } from '../../content/search/words.js';
import { lazyPackage } from '../../lazy/lazy-package.js';
import { escapeHtml } from '../../views/escaping/escapers.js';

const htmlParser = lazyPackage<typeof HtmlParser>('htmlparser2');

const BODY_MARK = 'data-pagefind-body';
/** Pagefind splits words at spaces. The word joiner tells search-client.js which spaces to take out of an excerpt. */
const WORD_BREAK = '\u2060 ';
const SIGN_BEFORE_WORD = /[\p{P}\p{S}](?=[\p{L}\p{N}])/gu;
const VOID = /^(?:area|base|br|col|embed|hr|img|input|link|meta|param|source|track|wbr)$/;

/** Parts words as the server does, as in `content.find`. `before` is the character that the text follows. */
const withWordBreaks = (text: string, before = ''): string =>
  (before + withWordsApart(text, WORD_BREAK)).replace(SIGN_BEFORE_WORD, `$&${WORD_BREAK}`).slice(before.length);

export const isMarked = (html: string): boolean =>
  html.includes(BODY_MARK) && tagsOf(html).some((tag) => tag.attributes.has(BODY_MARK));

/** A tag with the text that follows it. */
interface Piece {
  readonly tag: string;
  text: string;
}

/** From its start tag to its end tag, as places in the list of pieces. */
interface PageElement {
  readonly name: string;
  readonly attributes: Record<string, string>;
  readonly start: number;
  end: number;
}

/** A page as a list in which every element is closed. A tree would take twice as long to build. */
function readPage(html: string): { pieces: Piece[]; elements: PageElement[] } {
  const pieces: Piece[] = [{ tag: '', text: '' }];
  const elements: PageElement[] = [];
  const open: PageElement[] = [];
  const parser: HtmlParser.Parser = new (htmlParser().Parser)({
    onopentag(name, attributes, isImplied) {
      const element = { name, attributes, start: pieces.length, end: pieces.length };
      elements.push(element);
      open.push(element);
      pieces.push({ tag: isImplied ? `<${name}>` : html.slice(parser.startIndex, parser.endIndex + 1), text: '' });
    },
    ontext(text) {
      pieces.at(-1)!.text += text;
    },
    onclosetag(name) {
      const element = open.pop();
      if (element) element.end = pieces.length;
      pieces.push({ tag: VOID.test(name) ? '' : `</${name}>`, text: '' });
    },
  });
  parser.end(html);
  return { pieces, elements };
}

/** A page cut down to its own text, with the title and the date that a hit shows. */
export function indexedHtmlOf(html: string, entry: Document | undefined, siteLanguage: string): string {
  const { pieces, elements } = readPage(html);
  const first = (wanted: string): PageElement | undefined => elements.find(({ name }) => name === wanted);
  const within = ({ start, end }: PageElement): Piece[] => [
    { tag: '', text: pieces[start]!.text },
    ...pieces.slice(start + 1, end),
  ];
  const whole = ({ start, end }: PageElement): Piece[] => [
    ...pieces.slice(start, end),
    { tag: pieces[end]!.tag, text: '' },
  ];
  const marked = elements.filter(({ attributes }) => BODY_MARK in attributes);
  const main = first('main') ?? first('body') ?? { name: '', attributes: {}, start: 0, end: pieces.length };
  const parts = marked.length > 0 ? marked : [main];
  const ownHeading = elements.find(
    ({ name, start }) => name === 'h1' && parts.some((part) => part.start <= start && start < part.end),
  );
  const heading = ownHeading ?? first('title');
  const written = entry?.field('title');
  const title =
    typeof written === 'string'
      ? written
      : (heading ? within(heading) : [])
          .map(({ text }) => text)
          .join('')
          .trim();
  const { year, month, day } = entry?.date ?? {};
  let [body, before] = ['', ''];
  for (const { tag, text } of marked.length > 0 ? marked.flatMap(whole) : within(main)) {
    body += tag;
    if (!text) continue;
    body += escapeText(withWordBreaks(text, before));
    before = text.slice(-1);
  }
  const language = first('html')?.attributes.lang ?? siteLanguage;
  const meta = (kind: string, name: string, value: string): string =>
    `<meta data-pagefind-${kind}="${name}[content]" content="${escapeHtml(value)}">`;
  return [
    `<html lang="${escapeHtml(language)}"><head>`,
    meta('meta', 'title', withWordBreaks(title)),
    meta('filter', 'title', title),
    year ? meta('meta', 'date', [year, month, day].map((part) => String(part).padStart(2, '0')).join('-')) : '',
    `</head><body ${BODY_MARK}>`,
    ownHeading ? '' : `<h1>${escapeHtml(withWordBreaks(title))}</h1>`,
    `${body}</body></html>`,
  ].join('');
}
