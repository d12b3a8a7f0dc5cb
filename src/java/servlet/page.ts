import { KEYS_FIRST } from '../values/access.js';
import { JavaLocale, languageTagOf } from '../values/java-locale.js';
import type { Configuration } from '../../xml/xml-element.js';
import { Page, type PageState } from '../../pages/page.js';

/** The methods of JPublish's Page. */
export class ServletPage extends Page {
  readonly #state: PageState;

  /** @internal */
  constructor(state: PageState) {
    super(state);
    this.#state = state;
  }

  /** `$page.properties` is the page's property of that name, if it has one. @internal */
  get [KEYS_FIRST](): true {
    return true;
  }

  getPath(): string {
    return this.path;
  }

  getPageName(): string {
    return this.pageName;
  }

  getPageType(): string {
    return this.pageType;
  }

  getTitle(): string | null {
    return this.title;
  }

  setTitle(title: string): void {
    this.title = title;
  }

  getTemplateName(): string {
    return this.templateName;
  }

  setTemplateName(name: string): void {
    this.templateName = name;
  }

  getFullTemplateName(): string {
    return this.fullTemplateName;
  }

  getLocale(): JavaLocale {
    return new JavaLocale(this.locale);
  }

  /** An invalid tag is ignored: it often comes from the request, and Java's Locale accepts any string. */
  setLocale(locale: string | JavaLocale | Intl.Locale): void {
    const tag = languageTagOf(locale);
    if (tag === undefined || tag === this.locale) return;
    this.#state.isChanged = true;
    this.#state.locale = tag;
  }

  /** A copy, with each value in the page's locale. */
  getProperties(): Map<string, unknown> {
    const all = this.#state.propertyNames.map((name): [string, unknown] => [name, this.getProperty(name)]);
    return new Map(all.filter(([, value]) => value !== null));
  }

  getPageActions(): Configuration[] {
    return [...this.#state.definition.actions];
  }

  /** JPublish has a separate, shared PageInstance with the same getters; here it is the page itself. */
  getPageInstance(): this {
    return this;
  }
}
