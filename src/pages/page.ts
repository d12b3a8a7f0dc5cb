import { suffixOf, withoutSuffix } from '../urls/paths.js';
import type { JavaLocale } from '../java/values/java-locale.js';
import type { Configuration } from '../xml/xml-element.js';
import { memoize } from '../lazy/memoize.js';
import { fallbackTagsOf } from '../locales/locale.js';
import type { Entry } from '../content/entries/entry.js';
import { BLANK_DEFINITION, propertyKey, type PageDefinition, type Properties } from './page-definition.js';

/** A page in one of its languages. */
export interface Translation {
  /** Such as `de-CH`. */
  readonly locale: string;
  /** The language's name in that language. */
  readonly name: string;
  readonly url: string;
  /** Whether this is the language of the page being answered. */
  readonly current: boolean;
}

/** What a page takes from its own entry. A value that is at hand is no promise, so that an action can just read it. */
export interface PageEntry {
  title(): string | undefined | Promise<string | undefined>;
  entry(): Entry | null | Promise<Entry | null>;
  /** Waits, the first time, for an entry that is no file, so that it is at hand too. */
  prefetch(): Promise<void> | undefined;
  /** The template that a front-matter key names, if it exists. */
  template(key: string): string | undefined;
  translations(): Translation[];
}

/** The internal state of a request's `page`. Templates see only the Page facade. */
export class PageState {
  /** Whether site code has changed the page, so that its definition no longer says how it renders. */
  isChanged = false;
  chosenTemplate: string | undefined;
  entry: PageEntry | undefined;
  #ownProperties: Map<string, unknown> | undefined;
  #definition: PageDefinition | undefined;

  constructor(
    readonly path: string,
    readonly url: string,
    public locale: string,
    private readonly defaultTemplate: string,
    /** Called on first use, so that a broken definition does not fail a request which never looks at it. */
    private readonly loadDefinition: () => PageDefinition,
  ) {}

  get definition(): PageDefinition {
    return (this.#definition ??= this.loadDefinition());
  }

  /** For the steps before the page's own: a broken definition is reported only after the actions that guard it. */
  get definitionOrBlank(): PageDefinition {
    try {
      return this.definition;
    } catch {
      return BLANK_DEFINITION;
    }
  }

  get templateName(): string {
    if (this.chosenTemplate !== undefined) return this.chosenTemplate;
    const { template, templateKey } = this.definition;
    return (templateKey ? this.entry?.template(templateKey) : undefined) ?? template ?? this.defaultTemplate;
  }

  addProperties(properties: Properties): void {
    for (const [key, value] of properties) (this.#ownProperties ??= new Map()).set(key, value);
  }

  get propertyNames(): string[] {
    const keys = [...this.definition.properties.keys(), ...(this.#ownProperties?.keys() ?? [])];
    return [...new Set(keys.map((key) => key.replace(/@\w+$/, '')))];
  }

  /** What this request has set wins over the entry's title, and that over the definition; in each, the closest locale wins. */
  property(name: string, locale: string): unknown {
    const own = this.#ownProperties && lookUp(this.#ownProperties, name, locale);
    if (own !== undefined && own !== null) return own;
    const defined = lookUp(this.definition.properties, name, locale) ?? null;
    if (name !== 'title' || !this.entry) return defined;
    const title = this.entry.title();
    return title instanceof Promise ? title.then((found) => found ?? defined) : (title ?? defined);
  }
}

const keySuffixesOf = memoize((locale) => fallbackTagsOf(locale).map((tag) => propertyKey('', tag)));

function lookUp(properties: Properties, name: string, locale: string): unknown {
  for (const suffix of keySuffixesOf(locale)) {
    const value = properties.get(name + suffix);
    if (value !== undefined) return value;
  }
  return properties.get(name);
}

/**
 * The page being answered. Changes last for this request only.
 *
 * @example
 * page.title = 'Printable version';
 * page.templateName = 'print';
 */
export class Page {
  readonly #state: PageState;
  #name: string | undefined;

  /** @internal */
  constructor(state: PageState) {
    this.#state = state;
  }

  /** Such as `/dogs/rex.html`, without the base path. */
  get path(): string {
    return this.#state.path;
  }

  /** The page's address, percent-encoded, with the base path and the language's prefix. A property of this name wins. */
  get url(): string {
    return (this.getProperty('url') as string | null) ?? this.#state.url;
  }

  set url(url: string) {
    this.setProperty('url', url);
  }

  /** The languages that the page is written in, with their URLs. A property of this name wins. */
  get translations(): Translation[] {
    return (this.getProperty('translations') as Translation[] | null) ?? this.#state.entry?.translations() ?? [];
  }

  set translations(translations: Translation[]) {
    this.setProperty('translations', translations);
  }

  /** The page's own entry, or null. A property of this name wins. */
  get entry(): Entry | null {
    return (this.getProperty('entry') ?? this.#state.entry?.entry() ?? null) as Entry | null;
  }

  set entry(entry: Entry | null) {
    this.setProperty('entry', entry);
  }

  /** `rex` for `/dogs/rex.html`. */
  get pageName(): string {
    return (this.#name ??= withoutSuffix(this.path).slice(this.path.lastIndexOf('/') + 1));
  }

  /** `html` for `/dogs/rex.html`. */
  get pageType(): string {
    return suffixOf(this.path);
  }

  get locale(): string {
    return this.#state.locale;
  }

  get title(): string | null {
    return this.getProperty('title') as string | null;
  }

  set title(title: string) {
    this.setProperty('title', title);
  }

  get templateName(): string {
    return this.#state.templateName;
  }

  set templateName(name: string) {
    this.#state.isChanged = true;
    this.#state.chosenTemplate = name;
  }

  get fullTemplateName(): string {
    return `${this.templateName}.${this.pageType}`;
  }

  /** The `<page>` element, with any children of your own. */
  get configuration(): Configuration {
    return this.#state.definition.element;
  }

  getProperty(name: string, locale?: string | JavaLocale): unknown {
    return this.#state.property(name, locale?.toString().replaceAll('_', '-') ?? this.locale);
  }

  /** Makes `$page.motto` the property `motto`. */
  get(name: string): unknown {
    return this.getProperty(name);
  }

  setProperty(name: string, value: unknown, locale?: string | JavaLocale): void {
    this.#state.isChanged = true;
    this.#state.addProperties(new Map([[propertyKey(name, locale?.toString()), value]]));
  }
}
