import { statSync } from 'node:fs';
import { logProblem } from '../../logging/log.js';
import { canonicalPath, encodePath } from '../../urls/paths.js';
import type { Answer } from '../../exchange/answer.js';
import type { Exchange, Route } from '../../exchange/exchange.js';
import { asFolder } from '../../content/addresses/address-table.js';
import type { Document } from '../../content/entries/document.js';
import { publishedUrlOf } from '../../config/site-url.js';
import type { SiteContainer } from '../../site/site-container.js';
import type { SiteEnvironment } from '../../site/site-environment.js';
import { datesOf } from '../feeds/entry-facts.js';
import { Pipeline, type PipelineParts } from '../../pipeline/pipeline.js';
import { indexingOf, isHiddenByFrontMatter, isHiddenByHeader } from './indexing.js';
import type { ListedPage } from './sitemap-files.js';

class WatchedPipeline extends Pipeline {
  constructor(
    parts: PipelineParts,
    private readonly onAnswer: (answer: Answer, exchange: Exchange) => void,
  ) {
    // Without the output cache, where a page made for this origin would be kept for visitors to another.
    super({ ...parts, cache: undefined });
  }

  override async answer(exchange: Exchange): Promise<Answer> {
    const answer = await super.answer(exchange);
    this.onAnswer(answer, exchange);
    return answer;
  }
}

/** The text of an answer that is an HTML page. */
export function htmlOf({ status, type = '', body, file }: Answer): string | undefined {
  if (status !== 200 || !type.includes('html')) return undefined;
  return String(file ? file.bytes() : (body ?? ''));
}

/** The same for every address of a page, in every language. */
const groupOf = ({ pagePath, params, pageNumber = 1 }: Route): string => JSON.stringify([pagePath, params, pageNumber]);

/** Collects the pages that belong in the sitemap, from what a stranger's requests are answered. */
export class PageList {
  /** The site, for whoever makes those requests. */
  readonly watched: SiteContainer;
  readonly siteUrl: URL;
  readonly #pages = new Map<string, ListedPage>();

  constructor(
    private readonly environment: SiteEnvironment,
    container: SiteContainer,
  ) {
    this.siteUrl = publishedUrlOf(environment.config);
    const pipeline = new WatchedPipeline(container.pipeline.parts, (answer, exchange) => {
      try {
        this.#consider(answer, exchange);
      } catch (error) {
        logProblem(environment.log, 'warn', error);
      }
    });
    this.watched = { ...container, pipeline };
  }

  get pages(): ListedPage[] {
    return [...this.#pages.values()];
  }

  /** Empties the list, for `add` to put into another thread's. */
  take(): [key: string, page: ListedPage][] {
    const taken = [...this.#pages];
    this.#pages.clear();
    return taken;
  }

  /** Of a page's several addresses, the shortest is listed, whichever was asked for first. */
  add(key: string, page: ListedPage): void {
    const { path: known } = this.#pages.get(key) ?? {};
    if (known !== undefined && (known.length - page.path.length || (known < page.path ? -1 : 1)) < 0) return;
    this.#pages.set(key, page);
  }

  /** The decoded path in the site that a URL names, without the base path. */
  pathOf(url: URL): string | undefined {
    const { config } = this.environment;
    if (url.origin !== this.siteUrl.origin) return undefined;
    const starts = [this.siteUrl.pathname.replace(/\/$/, ''), config.basePath];
    const start = starts.find((path) => `${url.pathname}/`.startsWith(`${path}/`));
    return start === undefined ? undefined : canonicalPath(url.pathname.slice(start.length) || '/');
  }

  #consider(answer: Answer, exchange: Exchange): void {
    const { route, koa } = exchange;
    const { declared, repositories, routes } = this.watched;
    const html = htmlOf(answer);
    // An action that answers in a page's place, as with a login form, leaves no template run.
    const isOwn = route.staticFile
      ? answer.file
      : route.match && (exchange.templateRun ?? !exchange.actionsRun?.length);
    if (html === undefined || !isOwn || exchange.shownFailure || isHiddenByHeader(exchange)) return;
    if (/^\/(40[0-9]|410|50[0-4])(\/index)?\.html?$/.test(route.pagePath)) return;
    if ([...repositories.values()].some((repository) => repository.isPrivate(route.pagePath))) return;
    const document = route.match && declared.ownDocument(exchange, route.locale);
    if ((document && isHiddenByFrontMatter(document)) || !this.#isInOwnLanguage(route, document)) return;
    const { isIndexed, canonical } = indexingOf(html);
    const asked = canonicalPath(koa.path.slice(routes.settings.basePath.length)) ?? route.path;
    const path = canonical ? this.#canonicalOf(canonical, asked, route) : asFolder(asked, routes.settings.defaultPage);
    if (!isIndexed || path === undefined) return;
    const group = groupOf(route);
    const lastModified = this.#lastChangeOf(route, document);
    this.add(`${route.locale.tag} ${group}`, { path, group, language: route.language, lastModified });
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
  #canonicalOf(link: string, asked: string, route: Route): string | undefined {
    const { config } = this.environment;
    const url = URL.parse(link, this.siteUrl.href.replace(/\/$/, '') + encodePath(asked));
    if (!url) return undefined;
    // Without a <site-url>, the site's own host is not known.
    const path = this.pathOf(config.text('site-url') ? url : new URL(this.siteUrl.origin + url.pathname));
    if (path === undefined) return undefined;
    const named = this.watched.routes.findNow(config.basePath + encodePath(path));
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
