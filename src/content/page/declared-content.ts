import { andThen, orElse, type MaybePromise } from '../../views/maybe-promise.js';
import { suffixOf, withoutSuffix } from '../../urls/paths.js';
import { locate, SiteError } from '../../errors/site-error.js';
import { textOf } from '../../java/values/text.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';
import type { Locale } from '../../locales/locale.js';
import { Document } from '../entries/document.js';
import type { BodyMaker, Entry } from '../entries/entry.js';
import { kindOf } from '../entries/kinds.js';
import type { Results } from '../queries/results.js';
import type { ContentRepository } from '../repository.js';
import { repositoryOrDefault, defaultRepository } from '../repository-named.js';
import type { Exchange } from '../../exchange/exchange.js';
import { noSuchPage, type ContentLoader } from './content-loader.js';
import { filled, isQuery, queryOf } from './content-query.js';
import { isPaged, pageUrlMaker } from './paged-list.js';

type Location = [repository: ContentRepository, path: string];

/** Resolves a page's `<content>` elements and its own content entry. */
export class DeclaredContent {
  /** Searched for a page's own entry. Other stores are skipped, since they would cost every page a round trip. */
  readonly #entryRepositories: ContentRepository[];

  constructor(
    private readonly contentLoader: ContentLoader,
    readonly hasTemplate: (fullName: string, exchange: Exchange) => boolean,
  ) {
    const { repositories } = contentLoader;
    const folders = [...repositories.values()].filter(({ files }) => files);
    this.#entryRepositories = [...new Set([defaultRepository(repositories), ...folders])];
  }

  /** The value of the variable that a `<content>` element makes. */
  variableOf(element: XmlElement, exchange: Exchange): unknown {
    return orElse(
      () => this.#pull(element, exchange),
      (error) => {
        throw locate(error, placeOf(element));
      },
    );
  }

  titleOf(exchange: Exchange): MaybePromise<string | undefined> {
    return this.#firstTitle(this.#readableLocations(exchange), exchange);
  }

  entryOf(exchange: Exchange): MaybePromise<Entry | null> {
    return this.#firstEntry(this.#readableLocations(exchange), exchange);
  }

  /** The page's own entry in a language. Only folders are searched, since they answer at once. */
  ownDocument(exchange: Exchange, locale: Locale): Document | undefined {
    for (const [repository, path] of this.#ownLocations(exchange)) {
      const found = repository.files && repository.probe(path, { locale, dependencies: exchange.dependencies });
      if (found instanceof Document) return found;
    }
    return undefined;
  }

  /** Only templates can await a store, so asynchronous stores are skipped for an action. */
  #readableLocations(exchange: Exchange): Location[] {
    const locations = this.#ownLocations(exchange);
    return exchange.templateRun ? locations : locations.filter(([{ files }]) => files);
  }

  #ownLocations(exchange: Exchange): Location[] {
    const { path } = exchange.page;
    const kind = kindOf(path);
    const ownPath = kind === 'html' || kind === 'text' || !suffixOf(path) ? path : `${withoutSuffix(path)}.html`;
    const locations = this.#entryRepositories.map((repository): Location => [repository, ownPath]);
    for (const element of exchange.pageState.definition.contents.values()) {
      if (isQuery(element) || element.attribute('path')?.includes('${') === false) continue;
      locations.unshift(this.#locationOf(element, exchange));
      break;
    }
    return locations;
  }

  #firstTitle([location, ...others]: Location[], exchange: Exchange): MaybePromise<string | undefined> {
    if (!location) return undefined;
    const [repository, path] = location;
    return andThen(repository.probe(path, exchange), (found) => {
      if (found === 'draft') throw noSuchPage(repository, path);
      if (!found) return this.#firstTitle(others, exchange);
      const title = found.field('title');
      return title === undefined || title === null ? undefined : textOf(title);
    });
  }

  #firstEntry([location, ...others]: Location[], exchange: Exchange): MaybePromise<Entry | null> {
    if (!location) return null;
    const [repository, path] = location;
    return andThen(repository.probe(path, exchange), (found) => {
      if (!found) return this.#firstEntry(others, exchange);
      const bodyOf = this.contentLoader.bodyMaker(repository, exchange);
      const unmerged: BodyMaker = (document) => bodyOf(document, false);
      return repository.entryOf(found, exchange.templateRun ? bodyOf : unmerged, exchange.locale);
    });
  }

  #findPage(element: XmlElement, exchange: Exchange): MaybePromise<Results> {
    const repository = this.#repositoryOf(element);
    const query = { ...queryOf(element, exchange), page: exchange.route.pageNumber };
    const finding = this.contentLoader.find(repository, query, exchange, pageUrlMaker(element, repository, exchange));
    return andThen(finding, (results) => {
      if (results.page <= results.pages) return results;
      throw new SiteError('page-not-found', `the list ends with page ${results.pages}`, { status: 404 });
    });
  }

  #pull(element: XmlElement, exchange: Exchange): unknown {
    // An error page has no address of its own to add a number to.
    if (isPaged(element) && exchange.status < 400) return this.#findPage(element, exchange);
    if (isQuery(element))
      return this.contentLoader.find(this.#repositoryOf(element), queryOf(element, exchange), exchange);
    const [repository, path] = this.#locationOf(element, exchange);
    if (!element.attribute('path')?.includes('${request.'))
      return this.contentLoader.pull(repository, path, exchange, true);
    return andThen(repository.exists(path, exchange), (exists) => {
      if (!exists) throw noSuchPage(repository, path);
      return this.contentLoader.pull(repository, path, exchange, true);
    });
  }

  #repositoryOf(element: XmlElement): ContentRepository {
    return repositoryOrDefault(this.contentLoader.repositories, element.attribute('repository'));
  }

  #locationOf(element: XmlElement, exchange: Exchange): Location {
    const repository = this.#repositoryOf(element);
    const written = element.attribute('path');
    if (written === undefined) return [repository, exchange.page.path];
    const path = filled(written, exchange);
    // Reject path traversal through a substituted parameter.
    if (path !== written && /(^|[/\\])\.\.([/\\]|$)/.test(path)) throw noSuchPage(repository, path);
    // Nor may a parameter name a hidden file.
    const isHidden = (value: string): boolean => value.startsWith('.') && `/${path}`.includes(`/${value}`);
    if (path !== written && Object.values(exchange.route.match?.params ?? {}).some(isHidden))
      throw noSuchPage(repository, path);
    return [repository, path];
  }
}
