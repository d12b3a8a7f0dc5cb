import { raw, type Markup } from '../../views/escaping/markup.js';
import { andThen, type MaybePromise } from '../../views/maybe-promise.js';
import type { SiteError } from '../../errors/site-error.js';
import type { Source } from '../../errors/source.js';
import { isPlainObject } from '../../java/values/guard.js';
import type { Heading } from '../markdown/heading-ids.js';
import type { Markdown } from '../markdown/markdown.js';
import { SiteMarkdown } from '../markdown/site-markdown.js';
import type { RunShortcode, ShortcodeBody } from '../shortcodes/body.js';
import type { Shortcodes } from '../shortcodes/shortcodes.js';
import { mayHaveTags } from '../shortcodes/tags.js';
import type { StoredContent } from '../store.js';
import { isTooComplex } from '../too-complex.js';
import { dateInName, keepWrittenDay, writtenDateOf, type WrittenDate } from './dates.js';
import { openingOf, searchTextOf, truncate } from './document-text.js';
import { isOff, isOn } from './flags.js';
import { parseEntry, parseTable, type DataBlock, type ParsedEntry } from './front-matter.js';
import { isData, kindOf, tableFormatOf, type EntryKind } from './kinds.js';
import { fieldIn, withKnownKeys } from './known-keys.js';
import { withoutBlocks } from './plain-text.js';
import { headingsInHtml } from './toc.js';
import { countWords } from '../search/words.js';
import type { TimeZone } from '../../java/formats/time-zones.js';

const NO_FIELDS = Object.freeze({});

/** The body of content that runs as a template. The last two members are set when the file has front matter. */
export interface ContentTemplate extends Source {
  readonly frontMatterLines?: number;
  readonly isMarkdown?: boolean;
}

/** One version of a stored text, with lazily computed values derived from it. Site code sees only an Entry. */
export class Document {
  readonly kind: EntryKind | undefined;
  #parts: ParsedEntry | undefined;
  #fields: Readonly<Record<string, unknown>> | undefined;
  #printable: Markup | string | undefined;
  #template: ContentTemplate | undefined;
  #included: Source | undefined;
  #summary: string | undefined;
  #headings: readonly Heading[] | undefined;
  #words: number | undefined;
  /** Kept, so that an entry past a limit costs its time once. */
  #refusal: SiteError | undefined;
  #hasWarned = false;
  /** What `#printable`, `#summary` and `#headings` were rendered with. */
  #renderedWith: Markdown | undefined;
  #expandedWith: Shortcodes | undefined;
  #mayHaveTags: boolean | undefined;
  /** Null for a body that calls no shortcode. */
  #withShortcodes: ShortcodeBody | null | undefined;

  constructor(
    readonly path: string,
    readonly stored: StoredContent,
    readonly isTrusted: boolean,
    private readonly markdown = new SiteMarkdown(),
    private readonly warn?: (problem: unknown) => void,
    readonly timeZone?: TimeZone,
  ) {
    this.kind = kindOf(path);
  }

  /** Throws when the front matter or the data is broken. */
  get data(): unknown {
    return this.#parsed.data;
  }

  get fields(): Readonly<Record<string, unknown>> {
    if (this.#fields) return this.#fields;
    // A CSV file is a list, so it need not be read to know that it has no fields.
    const data = tableFormatOf(this.path) === 'csv' ? undefined : this.data;
    this.#fields = isPlainObject(data) ? withKnownKeys(data, this.path) : NO_FIELDS;
    keepWrittenDay(this.#fields.date, this.timeZone);
    return this.#fields;
  }

  /** A value of the front matter, whatever the letter case of its key. */
  field(name: string): unknown {
    return fieldIn(this.fields, name);
  }

  /** From the front matter, or else from the start of the file's name. */
  get date(): WrittenDate | undefined {
    return writtenDateOf(this.field('date')) ?? writtenDateOf(dateInName(this.path));
  }

  /** The body without running it. A string is data, and so prints escaped. */
  get printable(): Markup | string {
    if (this.kind === 'markdown') {
      const markdown = this.#currentMarkdown();
      return (this.#printable ??= this.#limited(() =>
        this.isTrusted ? this.#renderAlone(this.body, this.withShortcodes) : markdown.renderUntrusted(this.body),
      ));
    }
    return (this.#printable ??= this.isTrusted ? raw(this.body) : this.body);
  }

  /** Undefined unless the body, as it is written, calls a shortcode. */
  get withShortcodes(): ShortcodeBody | undefined {
    if (!this.#shortcodes) return undefined;
    this.#currentMarkdown();
    if (this.#withShortcodes === undefined)
      this.#withShortcodes = this.#limited(() => this.#parseShortcodes(raw(this.body))) ?? null;
    return this.#withShortcodes ?? undefined;
  }

  /** Undefined for a body that can call none, and so need not follow their templates. */
  get #shortcodes(): Shortcodes | undefined {
    this.#mayHaveTags ??= this.kind === 'markdown' && this.isTrusted && mayHaveTags(this.stored.source.text);
    return this.#mayHaveTags ? this.markdown.shortcodes?.() : undefined;
  }

  #parseShortcodes(text: Markup): ShortcodeBody | undefined {
    return this.#shortcodes?.parse(text, this.markdown.current);
  }

  #renderAlone(text: string, parsed: ShortcodeBody | undefined): Markup {
    return (parsed && this.#shortcodes?.renderAlone(parsed, this.fields)) ?? this.markdown.current.renderTrusted(text);
  }

  /** Whether the front matter says not to run a body that otherwise would be. */
  get #isLiteral(): boolean {
    return this.bodyStart > 0 && isOff(this.fields.merge);
  }

  /** The body as a template; undefined when it must not be run. */
  get template(): ContentTemplate | undefined {
    if (this.#template || !this.isTrusted) return this.#template;
    const { source } = this.stored;
    const isMarkdown = this.kind === 'markdown';
    if (isMarkdown ? !isOn(this.fields.merge) : this.#isLiteral) return undefined;
    if (this.bodyStart === 0) return (this.#template = source);
    const frontMatterLines = source.text.slice(0, this.bodyStart).split(/\r\n?|\n/).length - 1;
    return (this.#template = { name: source.name, text: this.body, frontMatterLines, isMarkdown });
  }

  /** Trusted text without its front matter, for a directive that may either run it or print it. */
  get included(): Source | undefined {
    if (!this.isTrusted || this.#isLiteral) return undefined;
    const { source } = this.stored;
    return (this.#included ??= this.bodyStart === 0 ? source : { name: source.name, text: this.body });
  }

  /**
   * The body, run through `merge` if it is a template, and with its shortcodes run. A promise only if one of the two
   * gives one: actions do not await it.
   */
  render(merge: (template: ContentTemplate) => MaybePromise<Markup>, run: RunShortcode): MaybePromise<Markup> | string {
    const { template } = this;
    if (!template) return this.withShortcodes?.render(run) ?? this.printable;
    const merged = merge(template);
    if (this.kind !== 'markdown') return merged;
    return andThen(merged, (text) =>
      this.#located(() => this.#parseShortcodes(text)?.render(run) ?? this.markdown.current.renderMerged(text)),
    );
  }

  /** For lists, which must outlive one entry: what is past a limit is empty, and is logged once. */
  orEmpty<T>(read: () => T): T | '' {
    try {
      return read();
    } catch (error) {
      if (!isTooComplex(error)) throw error;
      if (!this.#hasWarned) this.warn?.(error);
      this.#hasWarned = true;
      return '';
    }
  }

  get summary(): string {
    if (this.kind === 'markdown') this.#currentMarkdown();
    return (this.#summary ??= truncate(this.orEmpty(() => openingOf(this))));
  }

  /** As they are written, without running the body. Untrusted HTML prints as text, and so has none. */
  get headings(): readonly Heading[] {
    const shown = (): string => (this.template ? withoutBlocks(this.body, this.kind === 'markdown') : this.body);
    if (this.kind !== 'markdown')
      return (this.#headings ??= this.kind === 'html' && this.isTrusted ? headingsInHtml(shown()) : []);
    const markdown = this.#currentMarkdown();
    const read = (): Heading[] =>
      (this.template ?? this.withShortcodes)
        ? headingsInHtml(String(this.template ? this.renderMarkdown(shown()) : this.printable))
        : (markdown.headingsOfRendered(this.#printable) ??
          this.#located(() => markdown.headingsOf(this.body, this.isTrusted)));
    return (this.#headings ??= this.orEmpty(read) || []);
  }

  get words(): number {
    if (this.#shortcodes) this.#currentMarkdown();
    return (this.#words ??= countWords(this.searchText));
  }

  get searchText(): string {
    return searchTextOf(this, Boolean(this.orEmpty(() => this.withShortcodes)));
  }

  /** Frees the rendered body, which is made again if it is asked for. The summary and the headings stay. */
  releaseBody(): void {
    if (this.kind !== 'markdown' || !this.#printable || this.template) return;
    // Copies, since a string that was cut from a text keeps all of it in memory.
    [this.#summary, this.#headings] = structuredClone([this.summary, this.headings] as const);
    this.#printable = undefined;
  }

  /** Frees all that was made from the body. */
  releaseAll(): void {
    this.#printable = this.#withShortcodes = this.#summary = this.#headings = this.#words = undefined;
  }

  /** Renders other text as this document's own trusted Markdown. */
  renderMarkdown(text: string): Markup {
    return this.#located(() => this.#renderAlone(text, this.#parseShortcodes(raw(text))));
  }

  /** Discards what an earlier version of the site's plug-ins or shortcodes rendered. */
  #currentMarkdown(): Markdown {
    const { current } = this.markdown;
    const shortcodes = this.#shortcodes;
    if (current !== this.#renderedWith || shortcodes !== this.#expandedWith) {
      this.releaseAll();
      this.#refusal = undefined;
    }
    this.#expandedWith = shortcodes;
    return (this.#renderedWith = current);
  }

  #located<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      if (isTooComplex(error)) error.place ??= { source: this.stored.source, offset: this.bodyStart };
      throw error;
    }
  }

  #limited<T>(read: () => T): T {
    if (this.#refusal) throw this.#refusal.copy();
    try {
      return this.#located(read);
    } catch (error) {
      if (isTooComplex(error)) this.#refusal = error.copy();
      throw error;
    }
  }

  get #parsed(): ParsedEntry {
    return (this.#parts ??= this.#limited(() => {
      const { source } = this.stored;
      const format = tableFormatOf(this.path);
      return format
        ? parseTable(source, format, this.isTrusted, this.timeZone)
        : parseEntry(source, this.kind, this.isTrusted, this.timeZone);
    }));
  }

  /** Where the text after the front matter starts in the source. */
  get bodyStart(): number {
    return !this.kind || isData(this.kind) ? 0 : this.#parsed.bodyStart;
  }

  get frontMatterBlock(): DataBlock | undefined {
    return this.#parsed.block;
  }

  get body(): string {
    return this.stored.source.text.slice(this.bodyStart);
  }
}
