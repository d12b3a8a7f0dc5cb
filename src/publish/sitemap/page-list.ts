import { statSync } from 'node:fs';
import { asFolder } from '../../content/addresses/address-table.js';
import type { Document } from '../../content/entries/document.js';
import { isOff, isOn } from '../../content/entries/flags.js';
import { attributeOf, type HtmlTag } from '../../content/links/html-tags.js';
import type { ContentRepository } from '../../content/repository.js';
import type { Answer } from '../../exchange/answer.js';
import type { Exchange, Route } from '../../exchange/exchange.js';
import type { SiteContainer } from '../../site/site-container.js';
import type { SiteEnvironment } from '../../site/site-environment.js';
import { canonicalPath, encodePath } from '../../urls/paths.js';
import type { SiteLinks } from '../crawl/site-links.js';
import { datesOf } from '../feeds/entry-facts.js';
import type { ListedPage } from './sitemap-files.js';

const NOINDEX = /(^|[\s,:])(noindex|none)\s*(,|$)|\bnoindex\b/i;

/** `max-image-preview: none` is about pictures only. */
const saysNoIndex = (rules: unknown): boolean => NOINDEX.test(String(rules).replace(/max-[\w-]+\s*:\s*\w+/gi, ''));

/** What a page's own tags tell search engines. */
function indexingOf(all: readonly HtmlTag[]): { isIndexed: boolean; canonical: string | undefined } {
  const tags = all.filter(({ name }) => name === 'meta' || name === 'link');
  const withValue = (name: string, value: RegExp): typeof tags =>
    tags.filter((tag) => value.test(attributeOf(tag, name) ?? ''));
  const isHidden = withValue('name', /^(robots|googlebot)$/i).some((tag) => saysNoIndex(attributeOf(tag, 'content')));
  const isRedirect = withValue('http-equiv', /^refresh$/i).some((tag) =>
    /[;,]\s*\S/.test(attributeOf(tag, 'content') ?? ''),
  );
  const [canonical] = withValue('rel', /(^|\s)canonical(\s|$)/i);
  return { isIndexed: !isHidden && !isRedirect, canonical: canonical && attributeOf(canonical, 'href') };
}

function isHiddenByHeader({ koa, route }: Exchange): boolean {
  const { others } = route.headers;
  const configured = others.find((_, index) => index % 2 === 1 && others[index - 1] === 'X-Robots-Tag');
  const rules = koa.res.getHeader('x-robots-tag') ?? configured;
  return rules !== undefined && saysNoIndex(rules);
}

const isHiddenByFrontMatter = (document: Document): boolean =>
  isOn(document.field('noindex')) ||
  isOff(document.field('sitemap')) ||
  (document.field('robots') !== undefined &&
    saysNoIndex([document.field('robots')].flat().filter((rule) => typeof rule === 'string')));

/** The same for every address of a page, in every language. */
const groupOf = ({ pagePath, params, pageNumber = 1 }: Route): string => JSON.stringify([pagePath, params, pageNumber]);

/** A page of the sitemap, under a key that all its addresses share. */
export interface KeyedPage {
  readonly key: string;
  readonly page: ListedPage;
}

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
  add({ key, page }: KeyedPage): void {
    const { path: known } = this.#pages.get(key) ?? {};
    if (known !== undefined && (known.length - page.path.length || (known < page.path ? -1 : 1)) < 0) return;
    this.#pages.set(key, page);
  }

  /** `tags` are those of the answer, which is HTML with the status 200. */
  async listingOf(answer: Answer, exchange: Exchange, tags: readonly HtmlTag[]): Promise<KeyedPage | undefined> {
    const { route, koa } = exchange;
    const { declared, repositories, routes } = this.container;
    // An action that answers in a page's place, as with a login form, leaves no template run.
    const isOwn = route.staticFile
      ? answer.file
      : route.match && (exchange.templateRun ?? !exchange.actionsRun?.length);
    if (!isOwn || exchange.shownFailure || isHiddenByHeader(exchange)) return;
    if (/^\/(40[0-9]|410|50[0-4])(\/index)?\.html?$/.test(route.pagePath)) return;
    const document = route.match && (await declared.fetchOwnDocument(exchange));
    const isPrivateIn = (repository: ContentRepository): boolean | undefined =>
      document && repository.holds(document)
        ? repository.audiences.ofFile(document)?.isPrivate
        : repository.isPrivate(route.pagePath);
    if ([...repositories.values()].some(isPrivateIn)) return;
    if ((document && isHiddenByFrontMatter(document)) || !this.#isInOwnLanguage(route, document)) return;
    const { isIndexed, canonical } = indexingOf(tags);
    const asked = canonicalPath(koa.path.slice(routes.settings.basePath.length)) ?? route.path;
    const path = canonical
      ? await this.#canonicalOf(canonical, asked, route)
      : asFolder(asked, routes.settings.defaultPage);
    if (!isIndexed || path === undefined) return;
    const group = groupOf(route);
    const lastModified = this.#lastChangeOf(route, document);
    return { key: `${route.locale.tag} ${group}`, page: { path, group, language: route.language, lastModified } };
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
    const { routes } = this.container;
    // Most pages name themselves. Only a <route> can tell a folder from its default page.
    const isAsked = path === asFolder(asked, routes.settings.defaultPage) && routes.settings.table.routes.length === 0;
    const named = isAsked ? route : await routes.find(config.basePath + encodePath(path));
    const isSame = groupOf(named) === groupOf(route) && named.endpoint?.kind !== 'redirect';
    if (!isSame) return undefined;
    // A layout may give all the translations of a page one canonical link.
    return named.locale === route.locale ? path : asFolder(asked, config.defaultPage);
  }

  /** Unknown for a page without an entry, which may show anything. */
  #lastChangeOf({ staticFile }: Route, document: Document | undefined): Date | undefined {
    const modified = document ? new Date(document.stored.lastModified) : staticFile && statSync(staticFile.path).mtime;
    const written = document && modified && datesOf(document.fields, document.path, modified).updated;
    // An event that is yet to come was not changed then.
    return [written, modified].find((date) => date && date.getTime() <= Date.now());
  }
}
