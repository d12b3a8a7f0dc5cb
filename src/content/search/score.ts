/** An entry's stems, with a space on both sides of each. */
export type Stems = [title: string, tags: string, headings: string, text: string];

/** A stem of the query, or all of them as a phrase, spaced in the same way. */
export interface Term {
  readonly stems: string;
  readonly weight: number;
}

/** In words. In a longer text, a word must come more often to count as much. */
const USUAL_LENGTH = 700;

function countOf(term: string, stems: string): number {
  let count = 0;
  for (let at = stems.indexOf(term); at >= 0; at = stems.indexOf(term, at + term.length - 1)) count++;
  return count;
}

/**
 * The fewer entries have a term, the more it weighs. One that all have still counts a little. It moves in steps of a
 * tenth, so that most writes leave it, and with it the scores of all other entries, as they were.
 */
export const weightOf = (having: number, total: number): number =>
  0.3 + Math.round(10 * Math.log((total + 1) / (having + 0.5))) / 10;

/**
 * BM25, with the title, the tags and headings, and the text scored apart. FTS5's own counts words over the whole table,
 * so entries that a visitor may not see would change the order of the others, and give away which words they hold.
 */
export function scoreOf([title, tags, headings, text]: Stems, length: number, terms: readonly Term[]): number {
  const damping = 1.2 * (0.25 + (0.75 * length) / USUAL_LENGTH);
  const damped = (count: number): number => count / (count + damping);
  const scoreFor = (term: string): number =>
    3 * damped(10 * countOf(term, title)) +
    damped(4 * countOf(term, tags) + 2 * countOf(term, headings)) +
    damped(countOf(term, text));
  return terms.reduce((sum, { stems, weight }) => sum + weight * scoreFor(stems), 0);
}
