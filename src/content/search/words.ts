const PLAIN_LETTERS: Record<string, string> = {
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  ł: 'l',
  đ: 'd',
  ı: 'i',
  ς: 'σ',
  ٱ: 'ا',
};
const SPECIAL_LETTER = new RegExp(`[${Object.keys(PLAIN_LETTERS).join('')}]`, 'g');

/** Such as soft hyphens and direction marks. The zero-width space and non-joiner do part words. */
const INVISIBLE = /(?![\u200b\u200c])\p{Default_Ignorable_Code_Point}/gu;

/** Normalizing sorts a run of marks in quadratic time. No language needs more than 30 (Unicode's UAX #15). */
const MANY_MARKS = /[\p{M}\uff9e\uff9f]{30}(?=[\p{M}\uff9e\uff9f])/gu;

/** Accents, the marks of the Hebrew and Arabic blocks, and the tatweel, which only stretches a word. */
const OPTIONAL_MARK = /[\u0300-\u036f]|(?=[\u0591-\u06ed\u08ca-\u08ff])\p{M}|\u0640/gu;

/** The scripts that put no spaces between words. Unicode gives ー and 〆 no script of their own. */
const SCRIPTS = String.raw`[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}ー〆]`;
const UNSPACED = new RegExp(SCRIPTS, 'u');
const UNSPACED_RUN = new RegExp(`(?:${SCRIPTS}|[\u3099\u309a]){1,10000}`, 'gu');
/** The signs belong to names such as C++ and C#. */
const WORD = /[a-z](?:\+\+|#(?![a-z]))|[\p{L}\p{N}\p{M}]{1,200}/gu;
const ASCII_WORD = /[a-z](?:\+\+|#(?![a-z]))|[a-z\d]{1,200}/g;
/** A word as it is written, with its accents and soft hyphens, or a run of words that have no spaces between them. */
const WRITTEN_WORD = new RegExp(
  String.raw`((?:${SCRIPTS}|[\u3099\u309a\uff70\uff9e\uff9f]){1,10000})|[a-zA-Z](?:\+\+|#(?![a-zA-Z]))|(?:(?!${SCRIPTS})[\p{L}\p{N}\p{M}\u00ad\u2060\p{Join_Control}]){1,200}`,
  'gu',
);

/** In Node 20 each segment costs time in proportion to the whole string. */
const PIECE_LENGTH = 400;

let segmenter: Intl.Segmenter | undefined;

/** Splits a short text into words and what lies between them. */
export const wordSegmentsOf = (text: string): Intl.Segments =>
  (segmenter ??= new Intl.Segmenter('en', { granularity: 'word' })).segment(text);

/** The first test is far quicker, and rules out European scripts and their punctuation. */
export const hasUnspacedScript = (text: string): boolean =>
  /[\u0e00-\u1fff\u2e80-\uffff]/.test(text) && UNSPACED.test(text);

/** The segmenter's dictionaries hold composed kana, and the Thai and Lao vowel AM, which NFC leaves in two parts. */
const composed = (text: string): string =>
  text.normalize('NFC').replaceAll('\u0e4d\u0e32', '\u0e33').replaceAll('\u0ecd\u0eb2', '\u0eb3');

function* wordsInRun(run: string): Generator<string> {
  for (let start = 0; start < run.length;) {
    const isLastPiece = start + PIECE_LENGTH >= run.length;
    for (const { segment, index } of wordSegmentsOf(run.slice(start, start + PIECE_LENGTH))) {
      // The end of a piece may cut a word, so its last words are left to the next piece.
      if (!isLastPiece && index > PIECE_LENGTH - 40) break;
      yield segment;
      start += segment.length;
    }
  }
}

/** Puts `separator` around each word of the scripts that have no spaces. */
export const withWordsApart = (text: string, separator: string): string =>
  hasUnspacedScript(text)
    ? text.replace(UNSPACED_RUN, (run) => ['', ...wordsInRun(composed(run)), ''].join(separator))
    : text;

/** Each word as it is written, and where it starts. */
export function* writtenWordsOf(text: string): Generator<[word: string, start: number]> {
  for (const { 0: found, 1: run, index } of text.matchAll(WRITTEN_WORD)) {
    let start = index;
    for (const word of run ? wordsInRun(run) : [found]) {
      yield [word, start];
      start += word.length;
    }
  }
}

/** For text in lower case: spells letters such as ß and ø, which have no accent to drop, in their plain form. */
export const withPlainLetters = (text: string): string =>
  text.replace(SPECIAL_LETTER, (letter) => PLAIN_LETTERS[letter] ?? letter);

/** As a reader counts them: `don't` is one word. Scripts without spaces are split by a dictionary. */
export function countWords(text: string): number {
  let count = 0;
  const spaced = hasUnspacedScript(text)
    ? text.replace(/\S+/g, (run) => {
        if (!hasUnspacedScript(run)) return run;
        count += wordsOf(run).length;
        return '';
      })
    : text;
  for (const word = /[\p{L}\p{N}]\S*/gu; word.test(spaced);) count++;
  return count;
}

/** The words of a text, without case or accents. A run of over 200 letters counts as several. */
export function wordsOf(text: string): string[] {
  if (!/[\u0080-\uffff]/.test(text)) return text.toLowerCase().match(ASCII_WORD) ?? [];
  const folded = text
    .replace(INVISIBLE, '')
    .replace(MANY_MARKS, '$& ')
    .normalize('NFKD')
    .toLowerCase()
    .replace(OPTIONAL_MARK, '');
  return withWordsApart(withPlainLetters(folded), ' ').match(WORD) ?? [];
}
