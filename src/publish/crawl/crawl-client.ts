import { canonicalPath, encodePath, suffixOf, withoutSuffix } from '../../urls/paths.js';
import { SiteError } from '../../errors/site-error.js';
import type { Answer } from '../../exchange/answer.js';
import type { Exchange } from '../../exchange/exchange.js';
import { answerTo, answerWithoutNetwork, exchangeFor } from '../../http/without-network.js';
import { nameSuffixOf, withNameSuffix, type Locale } from '../../locales/locale.js';
import { pathInLanguage } from '../../routing/address-lookup.js';
import { folderOf } from '../../content/links/url-paths.js';
import type { SiteContainer } from '../../site/site-container.js';
import type { SiteEnvironment } from '../../site/site-environment.js';
import { publishedUrlOf } from '../../config/site-url.js';
import { escapeUrl, linksOf, spliced } from '../../content/links/html-links.js';
import { tagsOf } from '../../content/links/html-tags.js';
import { logProblem } from '../../logging/log.js';
import { Pipeline } from '../../pipeline/pipeline.js';
import { raw } from '../../views/escaping/markup.js';
import type { Document } from '../../content/entries/document.js';
import { folderOfPage } from '../../content/page/content-query.js';
import { PageList, type KeyedPage } from '../sitemap/page-list.js';
import { failureOf, type Failure } from '../export/build-problem.js';
import { linksInStyles, malformationOf, scanPage } from './page-scan.js';
import { detached, SiteLinks, type SiteLink } from './site-links.js';

export type FileContent = { body: string | Uint8Array } | { copyOf: string };

/** A file to write, and what a scan of it found. */
export interface VisitedFile {
  path: string;
  content: FileContent;
  links: SiteLink[];
  /** Paths that a view needs for this page. */
  assets: string[];
  /** Only HTML has them. */
  ids?: string[];
  /** The name of the entry or static file that it was made from. */
  source?: string;
  malformation?: string;
}

/** What a page was made from, which tells when it has to be visited again. */
export interface VisitSources {
  files: string[];
  /** The page's own entry. */
  document?: Document;
  /** The folder that the page stands for, if it is one entry's page among many. Any other may list anything. */
  folder?: string;
  /** Until when the same files give the same page. Zero if it ran site code or read anything else. */
  expires: number;
}

/** All that one request shows. */
export interface Visit {
  /** 0 for a path that was not requested, such as one that an action answers. */
  status: number;
  location?: string;
  /** A `<redirect>` without parameters, an alias or an old address answered, and no guard came first. */
  isFixedRedirect?: boolean;
  isFolder?: boolean;
  /** The page's path without its language, if a page answered. */
  pagePath?: string;
  isPrivate?: boolean;
  failure?: Failure;
  lacksContent?: boolean;
  /** Why the file is not all that a visitor of the server gets. */
  needsServer?: string;
  /** The page's other types and languages. */
  siblings: { path: string; isGuess: boolean }[];
  file?: VisitedFile;
  listing?: KeyedPage;
  /** Only with `onlyPages`. */
  sources?: VisitSources;
}

/** Requests paths as an anonymous visitor and scans the answers. It writes nothing and follows no link. */
export class CrawlClient {
  readonly siteUrl: URL;
  readonly links: SiteLinks;
  /** The pages seen so far that belong in the sitemap. */
  readonly sitemap: PageList;
  private readonly container: SiteContainer;

  constructor(
    private readonly environment: SiteEnvironment,
    container: SiteContainer,
  ) {
    // Without the output cache, where a page made for this origin would be kept for visitors to another.
    this.container = { ...container, pipeline: new Pipeline({ ...container.pipeline.parts, cache: undefined }) };
    this.siteUrl = publishedUrlOf(environment.config);
    this.links = new SiteLinks(this.siteUrl, container.exchangeSettings.basePath);
    this.sitemap = new PageList(environment, container, this.links);
  }

  /** With `onlyPages`, what is not HTML is not requested, since a picture's copy or a PDF is costly to make. */
  async visit(path: string, onlyPages = false): Promise<Visit> {
    const exchange = exchangeFor(this.container, await this.#urlOf(path), this.siteUrl);
    const { endpoint, isFolder, contentType, pagePath } = exchange.route;
    if (this.container.routes.settings.pages.isBuiltIn(pagePath))
      return { status: 0, siblings: [], needsServer: 'is a built-in page, and was left out' };
    const mayLeadToPage = isFolder || endpoint?.kind === 'redirect' || contentType.includes('html');
    if (endpoint?.kind === 'action' || (onlyPages && !mayLeadToPage)) return { status: 0, siblings: [] };
    exchange.needsMissingPage = false;
    if (onlyPages) exchange.dependencies.startRecording(true);
    const visit = await this.#visitOf(path, await answerTo(this.container, exchange), exchange);
    if (onlyPages && visit.status < 500) visit.sources = await this.#sourcesOf(visit, exchange);
    return visit;
  }

  async #sourcesOf({ status }: Visit, exchange: Exchange): Promise<VisitSources> {
    const { match, pageNumber, pagePath } = exchange.route;
    const document = status === 200 && match ? await this.container.declared.fetchOwnDocument(exchange) : undefined;
    const folder = document && match?.isShared && !pageNumber ? folderOfPage(pagePath) : undefined;
    const { fileNames, uncacheableReason, expires } = exchange.dependencies;
    const readsOnlyFiles = !uncacheableReason && !exchange.actionsRun?.length && !this.container.middleware;
    return { files: [...new Set(fileNames)], document, folder, expires: readsOnlyFiles ? expires : 0 };
  }

  async #visitOf(path: string, answer: Answer, exchange: Exchange): Promise<Visit> {
    const { repositories } = this.container;
    const { status, location, failure } = answer;
    const { match, endpoint, isFolder, pagePath, params } = exchange.route;
    const code = failure instanceof SiteError ? failure.code : undefined;
    const visit: Visit = { status, location, isFolder, lacksContent: code === 'content-not-found', siblings: [] };
    if (match) visit.pagePath = pagePath;
    if (status >= 500) visit.failure = failureOf(failure);
    if (endpoint?.kind === 'redirect' && endpoint.location === location && endpoint.status === status) {
      visit.isFixedRedirect = Object.keys(params).length === 0;
      visit.isPrivate = [...repositories.values()].some((repository) => repository.isPrivate(pagePath));
    }
    if (answer.isRename) visit.isFixedRedirect = true;
    const isOtherType = code === 'page-type-not-found';
    // The 404 page replaced the original page; restore it to find its other types.
    if (isOtherType) exchange.showPage(exchange.route.newPage());
    if (match && !endpoint && (status === 200 || isOtherType)) visit.siblings = this.#siblingsOf(exchange);
    if (status !== 200) return visit;
    const type = endpoint ? suffixOf(pagePath) : match && exchange.route.pageType;
    return Object.assign(visit, await this.#scan(suffixOf(path) || !type ? path : `${path}.${type}`, answer, exchange));
  }

  /** The site's 404 page, as the file that static hosts send for a path that they do not have. */
  async visitMissing(): Promise<Visit> {
    const url = `${this.container.exchangeSettings.basePath}/.missing.html`;
    const { answer, exchange } = await answerWithoutNetwork(this.container, url, this.siteUrl);
    const { status } = answer;
    return { status, siblings: [], ...(status === 404 && (await this.#scan('/404.html', answer, exchange))) };
  }

  /** A folder's page is written under the default page's name, but a route may match only one of the two URLs. */
  async #urlOf(path: string): Promise<string> {
    const { routes } = this.container;
    const { basePath, defaultPage, table } = routes.settings;
    const url = basePath + encodePath(path);
    if (!path.endsWith(`/${defaultPage}`)) return url;
    const folder = path.slice(0, -defaultPage.length);
    const folderUrl = basePath + encodePath(folder);
    const isFolderMeant =
      table.match(folder, 'GET') ?? (table.match(path, 'GET') && (await routes.find(folderUrl)).match);
    return isFolderMeant ? folderUrl : url;
  }

  async #scan(
    path: string,
    answer: Answer,
    exchange: Exchange,
  ): Promise<Pick<Visit, 'file' | 'needsServer' | 'listing'>> {
    const { status, type = '', body = '', file } = answer;
    const { routes, views, declared } = this.container;
    const { locales } = routes.settings;
    const content = file?.isOnDisk ? { copyOf: file.path } : { body: file?.bytes() ?? body };
    const visited: VisitedFile = { path, content, links: [], assets: [] };
    let needsServer =
      exchange.dependencies.personalKeys && 'depends on the visitor, and was written as a stranger sees it';
    if (!file && /xml|json/.test(type)) visited.malformation = malformationOf(String(body), type);
    if (!/html|css|wml/.test(type)) return { file: visited, needsServer };

    const text = String(file ? file.bytes() : body);
    const tags = type.includes('css') ? [] : tagsOf(text);
    let scan = scanPage(text, tags);
    if (type.includes('css')) scan.links = linksInStyles(text);
    const listing =
      status === 200 && type.includes('html')
        ? await this.sitemap
            .listingOf(answer, exchange, tags)
            .catch((error) => void logProblem(this.environment.log, 'warn', error))
        : undefined;
    const base = this.links.baseOf(path, scan.base);
    const { locale } = exchange;
    if (type.includes('html') && !file && locale !== locales.default && !locales.hasPrefixes) {
      // Latin-1 keeps the bytes of a page in another encoding as they are.
      const markup = typeof body === 'string' ? body : body.toString('latin1');
      const translated = await this.#withLinksInLanguage(markup, base, locale);
      visited.content = { body: typeof body === 'string' ? translated : Buffer.from(translated, 'latin1') };
      const written = String(visited.content.body);
      scan = scanPage(written, tagsOf(written));
    }
    const hasSearchIndex = this.environment.config.element.getChild('search');
    const forms = scan.forms.filter(({ isSearchBox }) => !(isSearchBox && hasSearchIndex));
    if (forms.some(({ action }) => this.links.resolve(action, base))) needsServer = 'has a form';
    if (type.includes('html')) visited.ids = scan.ids.map(detached);
    visited.links = this.links.resolveAll(scan.links, base);
    visited.assets = [...views.paths.assetsIn(text)].map((asset) => canonicalPath(asset) ?? asset);
    const hasEntry = !file && exchange.route.match && visited.links.length > 0;
    const document = hasEntry ? declared.ownDocument(exchange, locale) : undefined;
    visited.source = document?.stored.source.name ?? file?.name;
    // A crawl would otherwise end with the whole site's HTML in memory.
    document?.releaseBody();
    return { file: visited, needsServer, listing };
  }

  /** A static host cannot negotiate, so each link to a page has to name the language, unless it has `hreflang`. */
  async #withLinksInLanguage(markup: string, base: string, locale: Locale): Promise<string> {
    const links = tagsOf(markup)
      .filter(({ name, attributes }) => (name === 'a' || name === 'area') && !attributes.has('hreflang'))
      .flatMap(linksOf)
      .filter(({ attribute }) => attribute === 'href');
    const urls = await Promise.all(links.map(({ url }) => this.#inLanguage(url, base, locale)));
    return spliced(
      raw(markup),
      links,
      urls.map((url) => url && escapeUrl(url, true)),
    ).text;
  }

  async #inLanguage(href: string, base: string, locale: Locale): Promise<string | undefined> {
    const { routes } = this.container;
    const { basePath, locales } = routes.settings;
    const link = /^(#|$)/.test(href) ? undefined : this.links.resolve(href, base);
    if (!link || locales.inName(link.path) || /[?&]lang=/.test(link.query)) return undefined;
    const url = basePath + encodePath(link.path);
    const asked = await routes.find(url);
    const route = asked.isFolder ? await routes.find(`${url}/`) : asked;
    if (!route.match || route.endpoint || route.locale !== locales.default) return undefined;
    const target = encodePath(pathInLanguage(route.pagePath, locale, routes.settings));
    // A relative link stays one, so that the export still works from any folder.
    const folder = folderOf(encodePath(link.path));
    const writtenFolder = folderOf(href.replace(/[?#].*/s, ''));
    const isBeside =
      target.startsWith(folder) && !/(^|\/)\.\.?([?#]|$)|^(\w+:)?\/\/[^/]*$/.test(href) && link.path !== '/';
    const start = isBeside ? writtenFolder + target.slice(folder.length) : basePath + target;
    return (start || './') + link.query + link.fragment;
  }

  #siblingsOf(exchange: Exchange): Visit['siblings'] {
    const { routes, views } = this.container;
    const { locales, defaultPage } = routes.settings;
    const stem = withoutSuffix(locales.inPrefix(exchange.path)?.path ?? exchange.path);
    const siblings: Visit['siblings'] = [];
    for (const type of views.forExchange(exchange).typesOf(exchange)) {
      const path = `${stem}.${type}`;
      const isGuess = type !== suffixOf(defaultPage);
      siblings.push({ path, isGuess });
      for (const it of locales.all.slice(1)) {
        const translation = locales.hasPrefixes
          ? locales.prefixed(path, it)
          : withNameSuffix(path, nameSuffixOf(it.tag));
        siblings.push({ path: translation, isGuess });
      }
    }
    return siblings;
  }
}
