import type { ActionRunner } from '../../actions/action-runner.js';
import { escapeHtml, outputKindOf } from '../../views/escaping/escapers.js';
import type { Markup } from '../../views/escaping/markup.js';
import type { SiteFile } from '../../files/site-file.js';
import { encodePath, segmentsOf } from '../../urls/paths.js';
import { SiteError } from '../../errors/site-error.js';
import { memoize } from '../../lazy/memoize.js';
import type { Source } from '../../errors/source.js';
import { ACTION_CALL } from '../../xml/element-rule.js';
import { readXml } from '../../xml/read-xml.js';
import { Vocabulary } from '../../xml/vocabulary.js';
import type { XmlElement } from '../../xml/xml-element.js';
import { propertiesOf, type Properties } from '../../pages/page-definition.js';
import { PROPERTY } from '../../pages/page-rules.js';
import { Document } from '../entries/document.js';
import { withoutRunning, type BodyMaker, type Entry } from '../entries/entry.js';
import { pagePathOf } from '../entries/kinds.js';
import { localLinksIn } from '../links/html-links.js';
import { pathFrom } from '../links/url-paths.js';
import { rewriteLinks } from '../links/rewrite-links.js';
import type { Results } from '../queries/results.js';
import { noSuchPage, type ContentRepository, type Found, type Withholding } from '../repository.js';
import { shortcodeRunner, type RunInRequest } from './shortcode-runner.js';
import type { Tree } from '../tree/tree.js';
import type { Exchange, Route } from '../../exchange/exchange.js';
import type { RouteFinder } from '../../routing/route-finder.js';
import { isPicturePath } from '../pictures/original.js';
import type { Pictures } from '../pictures/pictures.js';

export const contentVocabulary = new Vocabulary({
  open: true,
  children: { property: PROPERTY, 'content-action': ACTION_CALL },
});

function readContentConfig(file: SiteFile): { properties: Properties; actions: XmlElement[] } {
  const element = contentVocabulary.check(readXml(file.source()));
  return { properties: propertiesOf(element), actions: element.getChildren('content-action') };
}

export const contentActionsOf = ({ files }: ContentRepository, path: string): XmlElement[] =>
  files?.configFileOf(path)?.derive(readContentConfig).actions ?? [];

/** A path may be a visitor's text, of any length. */
const MAX_CACHED_PATH = 200;
const pageAt = memoize((path) => pagePathOf(`/${segmentsOf(path)?.join('/')}`), MAX_CACHED_PATH);

export const isOwnPath = (path: string, exchange: Exchange): boolean =>
  pageAt(path) === pagePathOf(exchange.route.pagePath);

const holdsParameter = (path: string, exchange: Exchange): boolean =>
  Object.values(exchange.route.match?.params ?? {}).some((value) => value !== '' && path.includes(value));

const wordsOf = memoize(
  (text) => ` ${text.match(/[\p{L}\p{N}]+/gu)?.join(' ') ?? '?'} `.toLowerCase(),
  MAX_CACHED_PATH,
);

/** Whether a parameter has put a name into the path. */
export function isChosenByVisitor(path: string, { route, parameters }: Exchange): boolean {
  const isInPath = (value: string): boolean => wordsOf(path).includes(wordsOf(value));
  for (const values of parameters.values()) if (values.some(isInPath)) return true;
  return Object.values(route.params).some(isInPath);
}

/** With `permalink: false`, a shared definition makes no page of an entry. */
export const lacksPage = (repository: ContentRepository, found: Found, { route }: Exchange): boolean =>
  found instanceof Document && route.match?.isShared === true && repository.audiences.ofFile(found)?.hasNoPage === true;

/**
 * What was found, as far as the visitor may have it. An entry that the request asks for, and whose page its visitor
 * could not open, is as a draft is. One that the template names, and that is kept from the visitor, is `withheld`.
 */
async function admitted(
  repository: ContentRepository,
  path: string,
  found: Found,
  exchange: Exchange,
  use: 'include' | 'read',
): Promise<Found | Withholding> {
  if (!(found instanceof Document)) return found;
  if (isOwnPath(path, exchange)) return lacksPage(repository, found, exchange) ? 'draft' : found;
  const { access } = repository;
  // A cached page has read no parameter of the query, so one that matches by chance must not change it.
  if (isChosenByVisitor(path, exchange) && !(await access.mayOpen(repository, found, exchange))) {
    exchange.dependencies.markUncacheable('an entry that the visitor may not open');
    // A search for "footer" matches footer.md by chance, and its page must not become a 404.
    const declared = [...exchange.pageState.definitionOrBlank.contents.values()].map((one) => one.attribute('path'));
    return declared.includes(path) || access.isNamedByTemplate(path) ? 'withheld' : 'draft';
  }
  return (await access.withholds(repository, found, exchange, use === 'include')) ?? found;
}

const linksIn = (document: Document, body: Markup | string): string[] =>
  document.kind === 'markdown' && typeof body !== 'string' ? localLinksIn(body).map(({ url }) => url) : [];

/** Whether a file, a route or a page's own definition answers. A shared definition matches any path. */
export const isOwnAnswer = ({ staticFile, endpoint, match }: Route): boolean =>
  Boolean(staticFile ?? endpoint) || match?.isShared === false;

/** Brings content into a page: finds it, runs its actions, and runs it as a template if it may be. */
export class ContentLoader {
  constructor(
    readonly repositories: ReadonlyMap<string, ContentRepository>,
    private readonly actions: ActionRunner,
    private readonly merge: (source: Source, exchange: Exchange) => Promise<Markup> | Markup,
    private readonly runShortcode: RunInRequest,
    private readonly isAutoEscaped: boolean,
    private readonly routes: () => RouteFinder,
    readonly pictures: Pictures | undefined,
  ) {}

  readonly #answers = (url: string): boolean => isOwnAnswer(this.routes().findNow(url));

  async pull(
    repository: ContentRepository,
    path: string,
    exchange: Exchange,
    merged: boolean,
  ): Promise<Markup | string> {
    const document = await this.#open(repository, path, exchange);
    if (!document) return '';
    const body = merged ? this.#run(document, repository, exchange) : document.printable;
    if (body instanceof Promise || linksIn(document, body).length > 0)
      return this.#finishLater(body, document, repository, exchange);
    return this.#finish(body, document, repository, exchange);
  }

  /** For `#parse` and `#include`, which run or print a Source themselves. */
  async load(repository: ContentRepository, path: string, exchange: Exchange): Promise<Source | Markup | string> {
    const document = await this.#open(repository, path, exchange);
    if (!document) return '';
    if (document.kind === 'markdown')
      return this.#finishLater(this.#run(document, repository, exchange), document, repository, exchange);
    return document.included ?? this.#inert(document.printable, exchange);
  }

  /** What `entry` would find at exactly this path. The default language keeps a translation from answering instead. */
  async findStored(repository: ContentRepository, path: string, exchange: Exchange): Promise<Found | Withholding> {
    const reader = {
      locale: repository.settings.locales.default,
      visitor: exchange,
      dependencies: exchange.dependencies,
    };
    return admitted(repository, path, await repository.probe(path, reader), exchange, 'read');
  }

  async entry(repository: ContentRepository, path: string, exchange: Exchange): Promise<Entry | null> {
    const found = await admitted(repository, path, await repository.probe(path, exchange), exchange, 'read');
    if (found === 'draft' && isOwnPath(path, exchange) && exchange.status < 400) throw noSuchPage(repository, path);
    if (found === 'withheld' || found === 'only-run') return null;
    return repository.entryOf(found, this.bodyMaker(repository, exchange), exchange.locale);
  }

  async exists(repository: ContentRepository, path: string, exchange: Exchange): Promise<boolean> {
    const found = await admitted(repository, path, await repository.probe(path, exchange), exchange, 'include');
    return found instanceof Document || found === 'only-run';
  }

  find(
    repository: ContentRepository,
    query: unknown,
    exchange: Exchange,
    pageUrlOf?: (page: number) => string,
  ): Promise<Results> {
    return repository.find(query, exchange, this.bodyMaker(repository, exchange), pageUrlOf);
  }

  async tree(repository: ContentRepository, folder: unknown, exchange: Exchange): Promise<Tree> {
    const own = await exchange.pageState.entry?.entry();
    const currentPaths = exchange.status < 400 ? [...(own ? [`/${own.path}`] : []), exchange.route.pagePath] : [];
    return repository.tree(folder, exchange, this.bodyMaker(repository, exchange), currentPaths);
  }

  /** An action reads `entry.body` without `await`, so it is a promise only if a template has something to wait for. */
  bodyMaker(repository: ContentRepository, exchange: Exchange): BodyMaker {
    return (document, merged = true) => {
      const body = merged ? this.#run(document, repository, exchange) : document.printable;
      if (body instanceof Promise || (merged && exchange.templateRun && this.#needsIndex(body, document, repository)))
        return this.#finishLater(body, document, repository, exchange);
      return this.#finish(body, document, repository, exchange);
    };
  }

  #run(
    document: Document,
    repository: ContentRepository,
    exchange: Exchange,
  ): Promise<Markup | string> | Markup | string {
    // The entry's own body is not run again, since it is what called the shortcode.
    const entry = (): Entry | null =>
      repository.entryOf(document, withoutRunning(this.bodyMaker(repository, exchange)), exchange.locale);
    return document.render(
      (template) => this.merge(template, exchange),
      shortcodeRunner(this.runShortcode, document, entry, exchange),
    );
  }

  #needsIndex(body: Markup | string, document: Document, { catalog }: ContentRepository): boolean {
    const links = linksIn(document, body);
    return links.length > 0 && (!catalog.isReadyForLinks || (this.pictures !== undefined && links.some(isPicturePath)));
  }

  /** Waits for the body and for the indexes that its links need. */
  async #finishLater(
    running: Promise<Markup | string> | Markup | string,
    document: Document,
    repository: ContentRepository,
    exchange: Exchange,
  ): Promise<Markup | string> {
    const body = await running;
    const links = linksIn(document, body);
    if (links.length > 0) await repository.catalog.prepareLinks();
    // A picture's size comes from the file that its route leads to.
    for (const link of this.pictures ? links.filter(isPicturePath) : []) {
      const url = pathFrom(repository.urlOf(document, exchange.locale), link);
      if (url) await this.routes().find(url, exchange.locale);
    }
    return this.#finish(body, document, repository, exchange);
  }

  #finish(
    body: Markup | string,
    document: Document,
    repository: ContentRepository,
    exchange: Exchange,
  ): Markup | string {
    if (document.kind !== 'markdown') return this.#inert(body, exchange);
    const { locale, dependencies, route } = exchange;
    // An error page is shown at any address, whatever its route.
    const pageUrl = exchange.status < 400 ? repository.settings.basePath + encodePath(route.path) : undefined;
    const linked = rewriteLinks(body, document, repository, { locale, dependencies, pageUrl, answers: this.#answers });
    return this.pictures ? this.pictures.addTo(linked, document.isTrusted, exchange) : linked;
  }

  /** A string is untrusted content, which prints escaped even on a site that has turned escaping off. */
  #inert(content: Markup | string, exchange: Exchange): Markup | string {
    if (this.isAutoEscaped || typeof content !== 'string') return content;
    return outputKindOf(exchange.chosenType ?? exchange.route.contentType) === 'markup' ? escapeHtml(content) : content;
  }

  /** Undefined for an entry that is kept from this visitor, which prints nothing. */
  async #open(repository: ContentRepository, path: string, exchange: Exchange): Promise<Document | undefined> {
    const stored = repository.files ? repository.lookUpFile(path, exchange) : await repository.lookUp(path, exchange);
    const found = await admitted(repository, path, stored, exchange, 'include');
    if (found === 'draft') throw noSuchPage(repository, path);
    if (!found) {
      const isAskedFor =
        (exchange.route.match?.isShared && isOwnPath(path, exchange)) || holdsParameter(path, exchange);
      throw isAskedFor ? noSuchPage(repository, path) : repository.notFound(path);
    }
    if (found === 'withheld') return undefined;
    const config = repository.files?.configFileOf(path, exchange.dependencies)?.derive(readContentConfig);
    if (config) {
      if (found !== 'only-run') exchange.pageState.addProperties(config.properties);
      if (config.actions.length > 0) exchange.dependencies.markUncacheable('content that has actions');
      await this.actions.runAll(config.actions, exchange);
      // The pipeline sees the outcome and drops this error; it only has to stop the template.
      if (exchange.outcome) throw new SiteError('request-ended', 'a content action ended the request');
    }
    if (found !== 'only-run') return found;
    await this.#run(stored as Document, repository, exchange);
    return undefined;
  }
}
