// Written to /pagefind/search.js by `build`. It asks Pagefind in such a way that its hits are those of the server.
import * as pagefind from './pagefind.js';

const UNSPACED = /[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}ー〆]+/gu;
const WORD = /[a-z](?:\+\+|#(?![a-z]))|[\p{L}\p{N}\p{M}]+/giu;
const MAX_WORDS = 32;

const segmenter = new Intl.Segmenter('en', { granularity: 'word' });
const apart = (run) => ` ${Array.from(segmenter.segment(run), ({ segment }) => segment).join(' ')} `;
const folded = (text) =>
  text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[\u0300-\u036f]/g, '');
const keyOf = (text) => folded(text).replace(/[^\p{L}\p{N}\p{M}+#]/gu, '');
/** Takes out the spaces that the build put between words that had none. */
const joined = (text) => text.replace(/\u2060(<\/mark>)? ?/g, '$1');

async function smallWords() {
  const lists = await (await fetch(new URL('small-words.json', import.meta.url))).json();
  return new Set(lists[document.documentElement.lang.toLowerCase()] ?? Object.values(lists)[0]);
}

async function idsOf(...search) {
  return new Set((await pagefind.search(...search)).results.map(({ id }) => id));
}

/** The pages whose title is the query. */
async function idsTitled(query) {
  const titles = Object.keys((await pagefind.filters()).title ?? {}).filter((title) => keyOf(title) === keyOf(query));
  return titles.length > 0 ? idsOf(null, { filters: { title: { any: titles } } }) : new Set();
}

function hitOf({ url, meta, excerpt, sub_results: sections }, words) {
  const title = joined(meta.title ?? '');
  // A word's first letters stand for all its forms. Of two sections that show as many of the words, the weightier wins.
  const starts = words.map((word) => folded(word).slice(0, 4));
  const weightOf = (section) =>
    1e6 * starts.filter((start) => folded(section.title + section.excerpt).includes(start)).length +
    section.weighted_locations.reduce((sum, { balanced_score: score }) => sum + score, 0);
  const best = sections.reduce((a, b) => (weightOf(b) > weightOf(a) ? b : a), sections[0]);
  // Where the title has all the words, the whole page is what was asked for.
  const isWholePage =
    !best?.anchor || best.anchor.element === 'h1' || words.every((word) => keyOf(title).includes(keyOf(word)));
  return {
    url: isWholePage ? url : best.url,
    title,
    date: meta.date ?? null,
    heading: isWholePage ? null : joined(best.title),
    excerpt: joined(isWholePage ? excerpt : best.excerpt),
  };
}

/** Gives a function for each page that is found, the best first. It loads the page's hit. */
export async function search(query) {
  const typed = query.slice(0, 1000).normalize('NFKC').replace(UNSPACED, apart).match(WORD) ?? [];
  const small = await smallWords();
  const needed = typed.filter((word) => !small.has(keyOf(word)));
  const words = (needed.length > 0 ? needed : typed).slice(0, MAX_WORDS);
  if (words.length === 0) return [];
  const { results } = await pagefind.search(words.join(' '));
  // Without quotes, Pagefind takes "cat" for "catalog", and a word that it lacks for any shorter one that starts alike.
  const withWord = await Promise.all(words.map((word) => idsOf(`"${word}"`)));
  const exact = await idsTitled(query);
  return results
    .filter(({ id }) => withWord.every((ids) => ids.has(id)))
    .toSorted((a, b) => exact.has(b.id) - exact.has(a.id))
    .map((result) => async () => hitOf(await result.data(), words));
}
