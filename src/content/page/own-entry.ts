import { memoize } from '../../lazy/memoize.js';
import { encodePath } from '../../urls/paths.js';
import type { Exchange } from '../../exchange/exchange.js';
import { withNameSuffix, type Locale } from '../../locales/locale.js';
import type { PageEntry, Translation } from '../../pages/page.js';
import { asFolder } from '../addresses/address-table.js';
import type { Document } from '../entries/document.js';
import { pagePathOf } from '../entries/kinds.js';
import { pathInLanguage } from '../../routing/address-lookup.js';
import type { LookupSettings } from '../../routing/lookup.js';
import type { DeclaredContent } from './declared-content.js';

const TEMPLATE_NAME = /^[^./\\\p{Cc}][^/\\\p{Cc}]*(\/[^./\\\p{Cc}][^/\\\p{Cc}]*)*$/u;

const nameOf = memoize((tag) => new Intl.DisplayNames(tag, { type: 'language' }).of(tag) ?? tag);

/** What the page of one request takes from its entry. Each file that is read is recorded, so the page stays cacheable. */
export class OwnEntry implements PageEntry {
  #title: ReturnType<PageEntry['title']>;
  #titleFoundBy: unknown;
  #isFetched = false;

  constructor(
    private readonly exchange: Exchange,
    private readonly declared: DeclaredContent,
    private readonly settings: LookupSettings,
  ) {}

  /** Kept for one render, since layouts print it more than once. */
  title(): ReturnType<PageEntry['title']> {
    const { exchange } = this;
    if (this.#titleFoundBy === undefined || this.#titleFoundBy !== exchange.templateRun)
      this.#title = this.declared.titleOf(exchange);
    this.#titleFoundBy = exchange.templateRun;
    return this.#title;
  }

  entry(): ReturnType<PageEntry['entry']> {
    return this.declared.entryOf(this.exchange);
  }

  prefetch(): Promise<void> | undefined {
    if (this.#isFetched) return undefined;
    this.#isFetched = true;
    return this.declared.prefetchOwn(this.exchange);
  }

  /** A template brings its actions, so only a trusted entry may choose one. */
  template(key: string): string | undefined {
    const { exchange, declared } = this;
    const document = declared.ownDocument(exchange, exchange.locale);
    const written = document?.isTrusted ? document.field(key) : undefined;
    // Eleventy's layouts are written with their suffix.
    const name = typeof written === 'string' ? written.trim().replace(/\.(html|njk|liquid|vm)$/, '') : '';
    return TEMPLATE_NAME.test(name) && declared.hasTemplate(`${name}.${exchange.page.pageType}`, exchange)
      ? name
      : undefined;
  }

  /** A page with no entry is in every language. */
  translations(): Translation[] {
    const { exchange, settings } = this;
    const { locales, basePath, defaultPage } = settings;
    const documents = locales.all.map((locale) => this.declared.ownDocument(exchange, locale));
    const languages = documents.some(Boolean)
      ? locales.all.filter((locale, index) => this.#isWrittenIn(documents[index], locale))
      : locales.all;
    return languages.map((locale) => {
      const { route, page, pageState } = exchange;
      // A <route>'s page is at the route's path in every language.
      const path = route.endpoint ? (locales.inPrefix(route.path)?.path ?? route.path) : page.path;
      const url =
        locales.all.length === 1
          ? pageState.url
          : route.endpoint && !locales.hasPrefixes
            ? `${pageState.url}?lang=${locale.tag}`
            : basePath + encodePath(asFolder(pathInLanguage(path, locale, settings), defaultPage));
      return { locale: locale.tag, name: nameOf(locale.tag), url, current: locale === exchange.locale };
    });
  }

  #isWrittenIn(document: Document | undefined, locale: Locale): boolean {
    if (!document) return false;
    const { locales } = this.settings;
    const own = `/${pagePathOf(document.path)}`;
    const page = locales.inName(own)?.path;
    const suffixes = locale.suffixes.slice(0, locale.suffixes.indexOf(''));
    return page === undefined
      ? locale === locales.default
      : suffixes.some((suffix) => withNameSuffix(page, suffix) === own);
  }
}
