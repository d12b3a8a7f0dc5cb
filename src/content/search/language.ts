import type * as Snowball from 'snowball-stemmers';
import { lazyPackage } from '../../lazy/lazy-package.js';
import { memoize } from '../../lazy/memoize.js';
import { wordsOf } from './words.js';

const snowball = lazyPackage<typeof Snowball>('snowball-stemmers');

/** The languages for which there is both a stemmer and a list of small words. */
const HAVE_SMALL_WORDS =
  /^(arabic|armenian|danish|dutch|english|finnish|french|german|hungarian|irish|italian|norwegian|portuguese|romanian|russian|spanish|swedish|tamil|turkish)$/;

/** V8 keeps a substring of this length or more as a view, so a cache would keep its whole text alive. */
const LONG_WORD = 13;
const MAX_STEMS = 100_000;

/** The forms and the small words of one language. It takes words as `wordsOf` gives them. */
export class Language {
  /** Such as "how" and "to". */
  readonly smallWords: ReadonlySet<string>;
  readonly #stemmer: Snowball.Stemmer | undefined;
  /** Emptied when it is full. To keep track of which were used last would cost as much as all the stemming. */
  readonly #stems = new Map<string, string>();

  /** `name` is in English and in lower case, as both libraries have it. */
  constructor(name: string) {
    this.#stemmer = snowball().algorithms().includes(name) ? snowball().newStemmer(name) : undefined;
    const listed = HAVE_SMALL_WORDS.test(name)
      ? lazyPackage<{ stopwords: string[] }>(`@orama/stopwords/${name}`)().stopwords
      : [];
    // The English list lacks "a", and the "s" that is left of "what's".
    const all = name === 'english' ? [...listed, 'a', 's'] : listed;
    this.smallWords = new Set(all.map(wordsOf).flatMap((words) => (words.length === 1 ? words : [])));
  }

  /** What the forms of a word share: "deploy" for "deploying" and "deployment". */
  stemOf(word: string): string {
    if (!this.#stemmer) return word;
    let stem = this.#stems.get(word);
    if (stem === undefined) {
      stem = this.#stemmer.stem(word) || word;
      if (this.#stems.size >= MAX_STEMS) this.#stems.clear();
      if (word.length < LONG_WORD) this.#stems.set(word, stem);
    }
    return stem;
  }

  /** All of them, if there are no others. */
  withoutSmallWords(words: readonly string[]): readonly string[] {
    const others = words.filter((word) => !this.smallWords.has(word));
    return others.length > 0 ? others : words;
  }
}

const languageNamed = memoize((name) => new Language(name));

/** For a tag such as `en-GB`. */
export const languageOf = memoize((tag): Language => {
  const code = new Intl.Locale(tag).language;
  const name = new Intl.DisplayNames('en', { type: 'language' }).of(code) ?? code;
  // "Norwegian Bokmål" is stemmed as Norwegian.
  return languageNamed(name.toLowerCase().split(' ')[0]!);
});
