/** The data interpolated into markup, as flat triples: start offset, end offset, unescaped value. */
export type Holes = (number | Printable)[];

/** A plain string is data: it is escaped for wherever it is printed. */
export type Printable = string | Encoded | Markup;

const UNKNOWN_CONTEXT = -1;

/**
 * Trusted markup. It remembers the data that was printed into it, so that the data can be escaped afresh when the
 * markup lands somewhere other than the escape context it was rendered for.
 */
export class Markup {
  constructor(
    readonly text: string,
    readonly holes?: Holes,
    /** `text` can be appended unchanged in the escape context `from`, and leaves the output in `to`. */
    public from: number = UNKNOWN_CONTEXT,
    public to: number = UNKNOWN_CONTEXT,
  ) {}

  /**
   * Iterates over literal text and data in order. Not recursive, because a template loop can nest markup very deeply.
   * `onVisitors` gets a visitor's markup whole. Without it, that is taken apart like any other.
   */
  forEachPiece(
    onText: (text: string) => void,
    onData: (data: string | Encoded) => void,
    onVisitors?: (markup: Markup) => void,
  ): void {
    const open = [{ markup: this as Markup, hole: 0, done: 0 }];
    for (let current = open.at(-1); current; current = open.at(-1)) {
      const { text, holes = [] } = current.markup;
      const start = holes[current.hole] as number | undefined;
      if ((start ?? text.length) > current.done) onText(text.slice(current.done, start));
      if (start === undefined) {
        open.pop();
        continue;
      }
      const data = holes[current.hole + 2] as Printable;
      current.done = holes[current.hole + 1] as number;
      current.hole += 3;
      if (onVisitors && data instanceof VisitorsMarkup) onVisitors(data);
      else if (data instanceof Markup) open.push({ markup: data, hole: 0, done: 0 });
      else onData(data);
    }
  }

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }
}

/** HTML made from a visitor's Markdown. It is safe among HTML elements, and is data in a table, a calendar or a script. */
export class VisitorsMarkup extends Markup {}

export type Encoding = 'html' | 'script' | 'json' | 'url' | 'csv';

/**
 * Data that one escaper has already encoded. That escaper is skipped; any other that the context needs still applies.
 */
export class Encoded {
  constructor(
    readonly text: string,
    readonly encoding: Encoding,
    /** The string that was encoded, if it was a string. */
    readonly original?: string,
  ) {}

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }
}

/**
 * Marks text as trusted markup, which templates print as it is. Never pass it a visitor's text.
 *
 * @example context.put('badge', raw('<b>New</b>'));
 */
export function raw(html: string): Markup {
  return new Markup(String(html));
}

/** Marks text as percent-encoded already. */
export function urlEncoded(text: string): Encoded {
  return new Encoded(text, 'url');
}
