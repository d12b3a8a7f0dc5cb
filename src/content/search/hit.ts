import { escapeHtml } from '../../views/escaping/escapers.js';
import { VisitorsMarkup, type Markup } from '../../views/escaping/markup.js';
import { htmlOf } from '../entries/document-text.js';
import type { Document } from '../entries/document.js';
import { textOfHtml } from '../entries/plain-text.js';
import { sectionsInHtml } from '../entries/toc.js';
import type { Heading } from '../markdown/heading-ids.js';
import { nextTurn } from '../turns.js';
import type { Language } from './language.js';
import { wordsOf, writtenWordsOf } from './words.js';

/** The place in an entry that answers a search best. */
export interface Hit {
  /** The entry's address, with the fragment of the section. */
  readonly url: string;
  /** The section's heading as plain text. Null for the top of the page. */
  readonly heading: string | null;
  /** About 30 words, with `<mark>` around those that were searched for. */
  readonly excerpt: Markup;
}

interface Word {
  readonly start: number;
  readonly end: number;
  /** Which of the search's stems it has. */
  readonly stem: string | undefined;
}

const EXCERPT_WORDS = 30;
const WORDS_BEFORE = 6;
/** Only so much of an entry is read for its excerpt, which a page of results needs ten times over. */
const MAX_CHARACTERS = { trusted: 300_000, untrusted: 50_000 };

const stemsAmong = (words: readonly Word[]): number => new Set(words.flatMap(({ stem }) => stem ?? [])).size;

function sectionsOf(document: Document): { heading?: Heading; text: string }[] {
  const limit = MAX_CHARACTERS[document.isTrusted ? 'trusted' : 'untrusted'];
  const html = document.body.length <= limit && document.orEmpty(() => htmlOf(document));
  if (!html) return [{ text: document.searchText.slice(0, limit) }];
  return sectionsInHtml(html).map(({ heading, html: part }) => ({ heading, text: textOfHtml(part) }));
}

/** Where the excerpt with most of the search's words starts. */
function bestStartIn(words: readonly Word[], wanted: number): number {
  let best = { start: 0, count: 0 };
  for (let place = 0; place < words.length && best.count < wanted; place++) {
    if (!words[place]!.stem) continue;
    const start = Math.max(0, Math.min(place - WORDS_BEFORE, words.length - EXCERPT_WORDS));
    const count = stemsAmong(words.slice(start, start + EXCERPT_WORDS));
    if (count > best.count) best = { start, count };
  }
  return best.start;
}

/** Velocity's signs are written as references, so that not even `#evaluate` runs an entry's text. */
const escaped = (text: string): string =>
  escapeHtml(text.replace(/\s+/g, ' ')).replace(/(?<!&)#|[$\\]/g, (sign) => `&#${sign.charCodeAt(0)};`);

function excerptOf(text: string, words: readonly Word[], first: number): Markup {
  const next = words[first + EXCERPT_WORDS];
  let place = first > 0 ? words[first]!.start : 0;
  let html = first > 0 ? '…' : '';
  for (const { start, end, stem } of words.slice(first, first + EXCERPT_WORDS)) {
    const word = escaped(text.slice(start, end));
    html += escaped(text.slice(place, start).slice(-40)) + (stem ? `<mark>${word}</mark>` : word);
    place = end;
  }
  return new VisitorsMarkup((html + (next ? '…' : escaped(text.slice(place, place + 40)))).trim());
}

export async function hitIn(
  document: Document,
  url: string,
  searched: readonly string[],
  language: Language,
): Promise<Hit> {
  // The entry may have to be rendered, and a page of results has many.
  await nextTurn();
  const wanted = new Set(searched.map((word) => language.stemOf(word)));
  const known = new Map<string, string | undefined>();
  const wordsIn = (text: string): Word[] =>
    Array.from(writtenWordsOf(text), ([word, start]) => {
      if (!known.has(word)) {
        const stems = wordsOf(word).map((part) => language.stemOf(part));
        known.set(
          word,
          stems.find((stem) => wanted.has(stem)),
        );
      }
      return { start, end: start + word.length, stem: known.get(word) };
    });

  const title = document.field('title');
  const inTitle = wordsIn(typeof title === 'string' ? title.slice(0, 1000) : '');
  const candidates = sectionsOf(document).map(({ heading, text }, place) => {
    const words = wordsIn(text);
    const first = bestStartIn(words, wanted.size);
    const shown = words.slice(first, first + EXCERPT_WORDS);
    const inHeading = wordsIn(heading?.text ?? '');
    const score = 2 * stemsAmong([...inHeading, ...shown]) + stemsAmong(inHeading) + (words.length > 0 ? 0.5 : 0);
    const isTop = place === 0 || (place === 1 && heading?.level === 1);
    return {
      heading: isTop ? undefined : heading,
      text,
      words,
      first,
      score,
      isTitle: isTop && stemsAmong(inHeading) === wanted.size,
    };
  });
  const best = candidates.reduce((a, b) => (b.score > a.score ? b : a));
  // Where the title has all the words, the whole page is what was asked for.
  const isWholePage = stemsAmong(inTitle) === wanted.size || candidates.some(({ isTitle }) => isTitle);
  const heading = isWholePage ? undefined : best.heading;
  return {
    url: heading ? `${url}#${encodeURIComponent(heading.id.toWellFormed())}` : url,
    heading: heading?.text ?? null,
    excerpt: excerptOf(best.text, best.words, best.first),
  };
}
