import { suffixOf, withoutSuffix } from '../../urls/paths.js';
import { locate, SiteError } from '../../errors/site-error.js';
import { textOf } from '../../java/values/text.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';
import type { Locale } from '../../locales/locale.js';
import { Document } from '../entries/document.js';
import { withoutRunning, type Entry } from '../entries/entry.js';
import { kindOf } from '../entries/kinds.js';
import type { Results } from '../queries/results.js';
import { noSuchPage, type ContentRepository, type Found } from '../repository.js';
import { repositoryOrDefault, defaultRepository } from '../repositories.js';
import type { Exchange } from '../../exchange/exchange.js';
import { lacksPage, type ContentLoader } from './content-loader.js';
import { filled, isFixed, isQuery, preparedQueryOf, queryOf } from './content-query.js';
import { isPaged, pageUrlMaker } from './paged-list.js';

type Location = [repository: ContentRepository, path: string];
type OwnReader<T> = (found: NonNullable<Found>, location: Location) => T;

/** A fixed list is there even when it is empty. Other content may be missing, which makes its page a 404. */
export const mayBeMissing = (element: XmlElement): boolean =>
  !isQuery(element) || isPaged(element) || !isFixed(element);

/** Resolves a page's `<content>` elements and its own content entry. */
export class DeclaredContent {
  /** Searched for a page's own entry. Other stores are skipped, since they would cost every page a round trip. */
  readonly #entryRepositories: ContentRepository[];
  readonly #hasOnlyFolders: boolean;
  /** What `prefetchOwn` found, in the order of the locations. */
  readonly #prefetched = new WeakMap<Exchange, PromiseSettledResult<Found>[]>();

  constructor(
    private readonly contentLoader: ContentLoader,
    readonly hasTemplate: (fullName: string, exchange: Exchange) => boolean,
  ) {
    const { repositories } = contentLoader;
    const folders = [...repositories.values()].filter(({ files }) => files);
    this.#entryRepositories = [...new Set([defaultRepository(repositories), ...folders])];
    this.#hasOnlyFolders = folders.length === repositories.size;
  }

  /** The value of the variable that a `<content>` element makes. */
  async variableOf(element: XmlElement, exchange: Exchange): Promise<unknown> {
    try {
      return await this.#pull(element, exchange);
    } catch (error) {
      throw locate(error, placeOf(element));
    }
  }

  titleOf(exchange: Exchange): Promise<string | undefined> | string | undefined {
    return this.#readOwn(exchange, undefined, (found, [repository, path]) => {
      if (found === 'draft' || lacksPage(repository, found, exchange)) throw noSuchPage(repository, path);
      const title = found.field('title');
      return title === undefined || title === null ? undefined : textOf(title);
    });
  }

  entryOf(exchange: Exchange): Promise<Entry | null> | Entry | null {
    return this.#readOwn(exchange, null, (found, [repository, path]) => {
      const isHidden = found === 'draft' || lacksPage(repository, found, exchange);
      if (isHidden && exchange.status < 400) throw noSuchPage(repository, path);
      const bodyOf = this.contentLoader.bodyMaker(repository, exchange);
      return repository.entryOf(found, exchange.templateRun ? bodyOf : withoutRunning(bodyOf), exchange.locale);
    });
  }

  isOwnEntryHidden(exchange: Exchange): Promise<boolean> | boolean {
    return this.#readOwn(exchange, false, (found) => !(found instanceof Document));
  }

  /** The page's own entry in a language. Only folders are searched, since they answer at once. */
  ownDocument(exchange: Exchange, locale: Locale): Document | undefined {
    const { dependencies, visitor } = exchange;
    for (const [repository, path] of this.#ownLocations(exchange)) {
      const found = repository.files && repository.probeFile(path, { locale, dependencies, visitor });
      if (found instanceof Document) return found;
    }
    return undefined;
  }

  /** The same in the request's language, and in any store. */
  async fetchOwnDocument(exchange: Exchange): Promise<Document | undefined> {
    for (const [repository, path] of this.#ownLocations(exchange)) {
      const found = await repository.probe(path, exchange);
      if (found instanceof Document) return found;
    }
    return undefined;
  }

  /** An action reads `page.entry` without `await`, and a guard that found none would let everybody in. */
  prefetchOwn(exchange: Exchange): Promise<void> | undefined {
    if (this.#hasOnlyFolders) return undefined;
    let locations: Location[];
    try {
      locations = this.#ownLocations(exchange);
    } catch {
      // It is thrown again for whoever reads the entry.
      return undefined;
    }
    if (locations.every(([{ files }]) => files)) return undefined;
    const lookups = locations.map(async ([repository, path]) =>
      repository.files ? undefined : repository.probe(path, exchange),
    );
    return Promise.allSettled(lookups).then((results) => void this.#prefetched.set(exchange, results));
  }

  #readOwn<T>(exchange: Exchange, missing: T, read: OwnReader<T>): Promise<T> | T {
    const locations = this.#ownLocations(exchange);
    for (const [index, location] of locations.entries()) {
      const [repository, path] = location;
      if (!repository.files && exchange.templateRun)
        return this.#fetchOwn(locations.slice(index), exchange, missing, read);
      const fetched = this.#prefetched.get(exchange)?.[index];
      if (fetched?.status === 'rejected') throw fetched.reason;
      const found = repository.files ? repository.probeFile(path, exchange) : fetched?.value;
      if (found) return read(found, location);
    }
    return missing;
  }

  async #fetchOwn<T>(locations: Location[], exchange: Exchange, missing: T, read: OwnReader<T>): Promise<T> {
    for (const location of locations) {
      const [repository, path] = location;
      const found = await repository.probe(path, exchange);
      if (found) return read(found, location);
    }
    return missing;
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

  async #findPage(element: XmlElement, exchange: Exchange): Promise<Results> {
    const repository = this.#repositoryOf(element);
    const query = { ...queryOf(element, exchange), page: exchange.route.pageNumber };
    const results = await this.contentLoader.find(
      repository,
      query,
      exchange,
      pageUrlMaker(element, repository, exchange),
    );
    if (results.page <= results.pages) return results;
    throw new SiteError('page-not-found', `the list ends with page ${results.pages}`, { status: 404 });
  }

  async #pull(element: XmlElement, exchange: Exchange): Promise<unknown> {
    // An error page has no address of its own to add a number to.
    if (isPaged(element) && exchange.status < 400) return this.#findPage(element, exchange);
    if (isQuery(element))
      return this.contentLoader.find(this.#repositoryOf(element), preparedQueryOf(element, exchange), exchange);
    const [repository, path] = this.#locationOf(element, exchange);
    const isVisitors = element.attribute('path')?.includes('${request.');
    if (isVisitors && !(await repository.exists(path, exchange))) throw noSuchPage(repository, path);
    return this.contentLoader.pull(repository, path, exchange, true);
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
