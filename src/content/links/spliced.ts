import { Markup, type Holes } from '../../views/escaping/markup.js';

/** Replaces each span that has a text. The spans are in order, and outside the markup's data. */
export function spliced(
  body: Markup,
  spans: readonly { start: number; end: number }[],
  texts: (string | undefined)[],
): Markup {
  const holes: Holes | undefined = body.holes && [...body.holes];
  let [text, done, hole] = ['', 0, 0];
  const copyUpTo = (end: number): void => {
    for (const shift = text.length - done; holes && hole < holes.length && (holes[hole] as number) < end; hole += 3) {
      holes[hole] = (holes[hole] as number) + shift;
      holes[hole + 1] = (holes[hole + 1] as number) + shift;
    }
    text += body.text.slice(done, end);
  };
  spans.forEach(({ start, end }, index) => {
    const replacement = texts[index];
    if (replacement === undefined) return;
    copyUpTo(start);
    text += replacement;
    done = end;
  });
  copyUpTo(Infinity);
  return new Markup(text, holes);
}
