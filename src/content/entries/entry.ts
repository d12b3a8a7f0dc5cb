import type { Markup } from '../../views/escaping/markup.js';
import { isForbiddenName } from '../../java/values/guard.js';
import type { Document } from './document.js';
import { isData } from './kinds.js';
import { authorsIn } from './known-keys.js';
import { headingsInHtml, tocOf, type TocHeading } from './toc.js';

/**
 * With `merged` false, the body is not run, and the result is no promise.
 *
 * @internal
 */
export type BodyMaker = (document: Document, merged?: boolean) => Markup | string | Promise<Markup | string>;

const neverRunning = new WeakSet<BodyMaker>();

/** @internal */
export function withoutRunning(bodyOf: BodyMaker): BodyMaker {
  const unrun: BodyMaker = (document) => bodyOf(document, false);
  neverRunning.add(unrun);
  return unrun;
}

/** A body that may print its own table of contents cannot be run to find it. */
const MAY_READ_TOC = /\btoc\b|getToc|(?:\.|get)headings\b|#\{?parse/i;

const OWN_NAMES = new Set(['path', 'url', 'body', 'source', 'lastModified', 'toString', 'toJSON']);

/**
 * A piece of content. Its front matter is among its properties.
 *
 * @example const { title, url } = await site.getRepository('content').entry('news/a.html');
 */
export class Entry {
  [name: string]: unknown;
  /** As it is stored, such as `news/a.md`. */
  readonly path: string;
  /** Its address, such as `/news/a.html`, with the base path and percent-encoded. */
  readonly url: string;
  readonly lastModified: Date;
  readonly #document: Document;
  readonly #bodyOf: BodyMaker | undefined;

  /** @internal */
  constructor(document: Document, url: string, bodyOf?: BodyMaker) {
    this.#document = document;
    this.#bodyOf = bodyOf;
    this.path = document.path;
    this.url = url;
    this.lastModified = new Date(document.stored.lastModified);
    const { fields } = document;
    for (const name of Object.keys(fields)) {
      const value = fields[name];
      const isTaken = OWN_NAMES.has(name) && !((name === 'body' || name === 'source') && isData(document.kind));
      if (isTaken || isForbiddenName(name) || (name === 'summary' && value === null)) continue;
      // Assigning is much faster, but cannot replace a getter.
      if (!MEMBER_NAMES.has(name)) this[name] = value;
      else Object.defineProperty(this, name, { value, enumerable: true, writable: true, configurable: true });
    }
  }

  /** @internal */
  static documentOf(entry: Entry): Document {
    return entry.#document;
  }

  /** Prints as `get` would print it; `String(entry.body)` is its HTML, and `source` its text. */
  get body(): unknown {
    const document = this.#document;
    return this.#bodyOf && !isData(document.kind) ? this.#bodyOf(document) : document.printable;
  }

  /** The body as it is written, without the front matter. */
  get source(): string {
    return this.#document.body;
  }

  /** The first paragraph as plain text, unless the front matter has a `summary`. */
  get summary(): string {
    return this.#document.summary;
  }

  /** The outermost headings, each with those below it, unless the front matter has a `toc`. */
  get toc(): TocHeading[] {
    return this.#toc();
  }

  /** The same, for content that says `toc: true` as many themes ask. */
  get headings(): TocHeading[] {
    return this.#toc();
  }

  #toc(): TocHeading[] {
    const document = this.#document;
    const { kind, template } = document;
    // Only a run tells which of the headings in a block such as #if this visitor gets.
    const needsRun =
      template &&
      !MAY_READ_TOC.test(template.text) &&
      (kind === 'markdown' || (kind === 'html' && headingsInHtml(template.text).length > document.headings.length));
    if (!needsRun || !this.#bodyOf || neverRunning.has(this.#bodyOf)) return tocOf(document.headings);
    const body = this.#bodyOf(document);
    const tocIn = (html: Markup | string): TocHeading[] => tocOf(headingsInHtml(String(html)));
    // Only a template can get a promise here, and it awaits what it reads.
    return (body instanceof Promise ? body.then(tocIn) : tocIn(body)) as TocHeading[];
  }

  /** The number of words in the body, unless the front matter has `words`. */
  get words(): number {
    return this.#document.words;
  }

  /** From `authors` or `author`, which may be a name, a map with a `name`, or a list of those. */
  get authorNames(): string[] {
    return authorsIn(this.#document.fields);
  }

  /** All the front matter, or all of a JSON or YAML file. */
  get data(): unknown {
    return this.#document.data;
  }

  toString(): string {
    return this.path;
  }

  toJSON(): object {
    const document = this.#document;
    const bodyOf = document.kind === 'markdown' ? this.#bodyOf : undefined;
    return {
      summary: this.summary,
      body: String(document.orEmpty(() => (bodyOf?.(document, false) as Markup | undefined) ?? document.printable)),
      ...Object.fromEntries(Object.entries(this)),
    };
  }
}

const MEMBER_NAMES = new Set(Object.getOwnPropertyNames(Entry.prototype));
