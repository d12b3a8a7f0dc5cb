import { statSync } from 'node:fs';
import { canonicalPath, encodePath } from '../../urls/paths.js';
import type { Answer } from '../../exchange/answer.js';
import type { Exchange, Route } from '../../exchange/exchange.js';
import { asFolder } from '../../content/addresses/address-table.js';
import type { Document } from '../../content/entries/document.js';
import type { SiteContainer } from '../../site/site-container.js';
import type { SiteEnvironment } from '../../site/site-environment.js';
import { datesOf } from '../feeds/entry-facts.js';
import type { HtmlTag } from '../../content/links/html-tags.js';
import type { SiteLinks } from '../crawl/site-links.js';
import { indexingOf, isHiddenByFrontMatter, isHiddenByHeader } from './indexing.js';
import type { ListedPage } from './sitemap-files.js';

/** The same for every address of a page, in every language. */
const groupOf = ({ pagePath, params, pageNumber = 1 }: Route): string => JSON.stringify([pagePath, params, pageNumber]);

/** Collects the pages that belong in the sitemap, from what a stranger's requests are answered. */
export class PageList {
  readonly #pages = new Map<string, ListedPage>();

  constructor(
    private readonly environment: SiteEnvironment,
    private readonly container: SiteContainer,
    private readonly links: SiteLinks,
  ) {}

  get pages(): ListedPage[] {
    return [...this.#pages.values()];
  }

  /** Of a page's several addresses, the shortest is listed, whichever was asked for first. */
  #add(key: string, page: ListedPage): void {
    const { path: known } = this.#pages.get(key) ?? {};
    if (known !== undefined && (known.length - page.path.length || (known < page.path ? -1 : 1)) < 0) return;
    this.#pages.set(key, page);
  }

  /** `tags` are those of the answer, which is HTML with the status 200. */
  async consider(answer: Answer, exchange: Exchange, tags: readonly HtmlTag[]): Promise<void> {
    const { route, koa } = exchange;
    const { declared, repositories, routes } = this.container;
    // An action that answers in a page's place, as with a login form, leaves no template run.
    const isOwn = route.staticFile
      ? answer.file
      : route.match && (exchange.templateRun ?? !exchange.actionsRun?.length);
    if (!isOwn || exchange.shownFailure || isHiddenByHeader(exchange)) return;
    if (/^\/(40[0-9]|410|50[0-4])(\/index)?\.html?$/.test(route.pagePath)) return;
    if ([...repositories.values()].some((repository) => repository.isPrivate(route.pagePath))) return;
    const document = route.match && declared.ownDocument(exchange, route.locale);
    if ((document && isHiddenByFrontMatter(document)) || !this.#isInOwnLanguage(route, document)) return;
    const { isIndexed, canonical } = indexingOf(tags);
    const asked = canonicalPath(koa.path.slice(routes.settings.basePath.length)) ?? route.path;
    const path = canonical
      ? await this.#canonicalOf(canonical, asked, route)
      : asFolder(asked, routes.settings.defaultPage);
    if (!isIndexed || path === undefined) return;
    const group = groupOf(route);
    const lastModified = this.#lastChangeOf(route, document);
    this.#add(`${route.locale.tag} ${group}`, { path, group, language: route.language, lastModified });
  }

  /** A page that has no entry is made of templates and messages, and so is in every language. */
  #isInOwnLanguage({ locale, staticFile, language }: Route, document: Document | undefined): boolean {
    const { locales } = this.environment;
    if (staticFile) return locale === locales.default || language !== undefined;
    if (!document) return true;
    const written = locales.inName(`/${document.path}`)?.locale ?? locales.inPrefix(`/${document.path}`)?.locale;
    return locale === (written ?? locales.default);
  }

  /** Undefined when the page says that it is a copy of another. */
  async #canonicalOf(link: string, asked: string, route: Route): Promise<string | undefined> {
    const { config } = this.environment;
    const base = this.links.baseOf(asked);
    const url = URL.parse(link, base);
    if (!url) return undefined;
    // Without a <site-url>, the site's own host is not known.
    const path = this.links.resolve(config.text('site-url') ? url.href : url.pathname, base)?.path;
    if (path === undefined) return undefined;
    const named = await this.container.routes.find(config.basePath + encodePath(path));
    const isSame = groupOf(named) === groupOf(route) && named.endpoint?.kind !== 'redirect';
    if (!isSame) return undefined;
    // A layout may give all the translations of a page one canonical link.
    return named.locale === route.locale ? path : asFolder(asked, config.defaultPage);
  }

  /** Unknown for a page without an entry, which may show anything. */
  #lastChangeOf({ staticFile }: Route, document: Document | undefined): Date | undefined {
    if (document) return datesOf(document.fields, document.path, new Date(document.stored.lastModified)).updated;
    return staticFile && statSync(staticFile.path).mtime;
  }
}
