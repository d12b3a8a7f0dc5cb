import { Markup, type Printable } from '../../views/escaping/markup.js';
import { isLocal, linksOf } from '../links/html-links.js';
import { tagsOf } from '../links/html-tags.js';

type Hole = [start: number, end: number, data: Printable];

/** The data in markup, including that in the markup which it printed unchanged, such as a shortcode's `$body`. */
function holesIn({ text, holes = [] }: Markup, shift = 0): Hole[] {
  const found: Hole[][] = [];
  for (let index = 0; index < holes.length; index += 3) {
    const [start, end, data] = holes.slice(index, index + 3) as Hole;
    const isUnchanged = data instanceof Markup && data.constructor === Markup && text.slice(start, end) === data.text;
    found.push(isUnchanged ? holesIn(data, start + shift) : [[start + shift, end + shift, data]]);
  }
  return found.flat();
}

const markupOf = (text: string, holes: Hole[]): Markup => new Markup(text, holes.length > 0 ? holes.flat() : undefined);

export function joined(parts: readonly Markup[]): Markup {
  let text = '';
  const holes = parts.flatMap((part) => {
    const own = holesIn(part, text.length);
    text += part.text;
    return own;
  });
  return markupOf(text, holes);
}

/** A template's last line break would put a space after a shortcode in the middle of a sentence. */
export function trimmed(markup: Markup): Markup {
  const text = markup.text.trim();
  const holes = holesIn(markup, markup.text.trimStart().length - markup.text.length);
  const within = (offset: number): number => Math.max(0, Math.min(offset, text.length));
  return markupOf(
    text,
    holes.map(([start, end, data]) => [within(start), within(end), data]),
  );
}

/** A link that holds data is never corrected. One that a shortcode made from its arguments is the author's own. */
export function withOwnLinks(markup: Markup): Markup {
  if (!markup.holes) return markup;
  const links = tagsOf(markup.text)
    .flatMap(linksOf)
    .filter(({ url }) => isLocal(url));
  let next = 0;
  const isInLink = ([start, end]: Hole): boolean => {
    while ((links[next]?.end ?? Infinity) < end) next++;
    return (links[next]?.start ?? Infinity) <= start;
  };
  return markupOf(
    markup.text,
    holesIn(markup).filter((hole) => !isInLink(hole)),
  );
}
