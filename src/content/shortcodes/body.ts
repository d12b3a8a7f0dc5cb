import type { Markup } from '../../views/escaping/markup.js';
import { andThen, inSequence, type MaybePromise } from '../../views/maybe-promise.js';
import { withoutUnusedNotes } from '../markdown/footnotes.js';
import type { Markdown, UnsafeParts } from '../markdown/markdown.js';
import { Marks, type MaskedText } from '../markdown/masked-text.js';
import { tooComplex } from '../too-complex.js';
import type { Call } from './calls.js';
import { joined, trimmed, withOwnLinks } from './join-markup.js';
import type { Tag } from './tags.js';

/** What a shortcode's template is given of its call. */
export interface ShortcodeInput {
  readonly name: string;
  /** Where the call starts in the text. */
  readonly offset: number;
  readonly args: Tag['args'];
  readonly body: Markup;
  readonly rawBody: string;
}

export type RunShortcode = (input: ShortcodeInput) => MaybePromise<Markup>;

const MAX_DEPTH = 50;

/** Takes off the indentation and the quotation marks that a body has only because of where it stands. */
function unindented(body: string, text: string, { start }: Tag): string {
  const lineStart = Math.max(text.lastIndexOf('\n', start), text.lastIndexOf('\r', start)) + 1;
  const quotes = (/^[\s>]*/.exec(text.slice(lineStart, start))?.[0] ?? '').split('>').length - 1;
  const quoting = new RegExp(`^(?:[ \\t]*>){0,${quotes}}`);
  const [first = '', ...rest] = body.split(/\r\n?|\n/);
  const lines = rest.map((line) => line.replace(quoting, ''));
  const indent = lines.reduce((least, line) => (line.trim() ? Math.min(least, line.search(/\S/)) : least), Infinity);
  return [first.trimStart(), ...lines.map((line) => line.slice(indent))].join('\n').replace(/^\n+/, '').trimEnd();
}

/**
 * Markdown with shortcodes, rendered as far as it can be without their templates. The text and all the bodies go
 * through Markdown together, so that they share their link definitions, footnotes and heading ids.
 */
export class ShortcodeBody {
  /** Each has the number of a call, and stands where its output goes. */
  readonly #slots = new Marks();
  readonly #signs = new Marks();
  /** Inner calls come before the one that holds them. `#html` has their bodies in the same order, and then the text. */
  readonly #calls: Call[] = [];
  readonly #html: string[];
  readonly #source: string;
  /** The numbers of the calls whose bodies are paragraphs, and not a phrase. */
  readonly #blocks = new Set<number>();

  constructor(
    private readonly masked: MaskedText,
    calls: readonly Call[],
    markdown: Markdown,
  ) {
    const bodies: string[] = [];
    const outer = this.#withSlots(0, masked.text.length, calls, bodies, 0);
    this.#source = [...bodies, outer].join(`\n\n${this.#border}\n\n`);
    const html = markdown.renderMasked(this.#source, (piece) =>
      masked.unmask(piece.replace(new RegExp(` ?${this.#slots.pattern.source}`, 'g'), '')),
    );
    this.#html = html.split(new RegExp(`(?:<p>)?${this.#border}(?:</p>)?\\n*`)).map((part) => this.#unwrapped(part));
  }

  get arguments(): unknown[] {
    return this.#calls.flatMap(({ tag }) => [...tag.args.values()]);
  }

  /** A call that stands in raw HTML is given by its name. */
  unsafeParts(markdown: Markdown): UnsafeParts {
    const { html, links } = markdown.unsafePartsOf(this.#source);
    const named = (text: string): string =>
      text
        .replace(this.#slots.pattern, (_mark, number) => `{{${this.#calls[Number(number)]?.tag.name}}}`)
        .replace(this.#signs.pattern, '');
    return { html: html.map(named), links: links.map(named) };
  }

  /** A promise only if `run` gives one. */
  render(run: RunShortcode): MaybePromise<Markup> {
    const outputs: Markup[] = [];
    const filled = (html = ''): Markup =>
      joined(
        html
          .split(this.#slots.pattern)
          .map((piece, index) => (index % 2 === 1 ? (outputs[Number(piece)] as Markup) : this.masked.toMarkup(piece))),
      );
    const pending = inSequence(this.#calls, (call, index) =>
      andThen(run(this.#inputOf(call, filled(this.#html[index]))), (output) => void outputs.push(trimmed(output))),
    );
    // The footnotes of a body that was not printed may be for members only too, and one note may refer to another.
    const finished = (html = ''): Markup => {
      const page = filled(html);
      const shorter = withoutUnusedNotes(html, page.text);
      return shorter === html ? withOwnLinks(page) : finished(shorter);
    };
    return andThen(pending, () => finished(this.#html.at(-1)));
  }

  /** A paragraph between two bodies. */
  get #border(): string {
    return this.#signs.of(0);
  }

  /** Starts a body that is a phrase, so that a `-` or a `1.` in it starts no list. */
  get #phrase(): string {
    return `${this.#signs.of(1)} `;
  }

  /** A span of the text with a slot for each call. Their bodies are added to `bodies`. */
  #withSlots(start: number, end: number, calls: readonly Call[], bodies: string[], depth: number): string {
    if (depth > MAX_DEPTH) throw tooComplex(`shortcodes are nested more than ${MAX_DEPTH} deep`);
    const { text } = this.masked;
    let [result, done] = ['', start];
    for (const call of calls) {
      const { tag, closing, inner } = call;
      const written = closing ? this.#withSlots(tag.end, closing.start, inner, bodies, depth + 1) : '';
      const body = unindented(written, text, tag);
      const isBlock = /[\r\n]/.test(written);
      if (isBlock) this.#blocks.add(this.#calls.length);
      bodies.push(body === '' || isBlock ? body : this.#phrase + body);
      result += text.slice(done, tag.start) + this.#slots.of(this.#calls.push(call) - 1);
      done = (closing ?? tag).end;
    }
    return result + text.slice(done, end);
  }

  /** Neither a phrase nor a paragraph of nothing but shortcodes is a `<p>`, which could hold no `<div>`. */
  #unwrapped(html: string): string {
    const phrase = new RegExp(`^<p>${this.#phrase}([^]*)</p>\\s*$`);
    const slot = this.#slots.pattern.source;
    const slotsAlone = new RegExp(`<p>((?:${slot}\\s*)+)</p>`, 'g');
    const slotLine = new RegExp(`(?<=^<p>|\\n)${slot}(?=\\n|</p>$)`, 'g');
    // A body of paragraphs ends the paragraph before it, with or without a blank line.
    const divided = (paragraph: string): string =>
      paragraph
        .replace(slotLine, (mark, number) => (this.#blocks.has(Number(number)) ? `</p>${mark}<p>` : mark))
        .replace(/<p>(\n?)<\/p>/g, '$1');
    return html
      .replace(phrase, '$1')
      .replace(this.#phrase, '')
      .replace(/<p>[^]*?<\/p>/g, divided)
      .replace(slotsAlone, '$1');
  }

  #inputOf({ tag, closing }: Call, body: Markup): ShortcodeInput {
    const { text, unmask } = this.masked;
    const args = [...tag.args].map(([key, value]) => [key, typeof value === 'string' ? unmask(value) : value] as const);
    const rawBody = closing ? unmask(unindented(text.slice(tag.end, closing.start), text, tag)) : '';
    return { name: tag.name, offset: tag.start, args: new Map(args), body: trimmed(body), rawBody };
  }
}
