import { andThen, orElse, type MaybePromise } from '../../core/maybe-promise.js';
import { suffixOf, withoutSuffix } from '../../core/paths.js';
import { locate } from '../../core/site-error.js';
import { textOf } from '../../core/values/text.js';
import { placeOf, type XmlElement } from '../../core/xml/xml-element.js';
import { kindOf } from '../../repositories/entries/kinds.js';
import type { ContentRepository } from '../../repositories/repository.js';
import { repositoryOrUsual, usualRepository } from '../../repositories/repository-named.js';
import type { Visit } from '../../visit/visit.js';
import { noSuchPage, type ContentPuller } from './content-puller.js';
import { filled, isQuery, queryOf } from './content-query.js';

type Location = [repository: ContentRepository, path: string];

/** What a page says of its content: its `<content>` elements, and the entry that is its own. */
export class DeclaredContent {
  /** Where a page's own entry is looked for. Other stores are not asked, since that costs every page a round trip. */
  readonly #homes: ContentRepository[];

  constructor(private readonly puller: ContentPuller) {
    const { repositories } = puller;
    const folders = [...repositories.values()].filter(({ files }) => files);
    this.#homes = [...new Set([usualRepository(repositories), ...folders])];
  }

  /** The value of the variable that a `<content>` element makes. */
  variableOf(element: XmlElement, visit: Visit): unknown {
    return orElse(
      () => this.#pull(element, visit),
      (error) => {
        throw locate(error, placeOf(element));
      },
    );
  }

  /** A layout prints the title more than once, so what one rendering has found is kept for it. */
  titleFinderFor(visit: Visit): () => MaybePromise<string | undefined> {
    let foundBy: unknown;
    let title: MaybePromise<string | undefined>;
    return () => {
      if (foundBy === undefined || foundBy !== visit.rendering) title = this.#titleOf(visit);
      foundBy = visit.rendering;
      return title;
    };
  }

  /** Only a template can wait for a store, so for an action a slow one is passed over. */
  #titleOf(visit: Visit): MaybePromise<string | undefined> {
    const { path } = visit.page;
    const kind = kindOf(path);
    const ownPath = kind === 'html' || kind === 'text' || !suffixOf(path) ? path : `${withoutSuffix(path)}.html`;
    const locations = this.#homes.map((repository): Location => [repository, ownPath]);
    for (const element of visit.pageState.definition.contents.values()) {
      if (isQuery(element) || element.attribute('path')?.includes('${') === false) continue;
      locations.unshift(this.#locationOf(element, visit));
      break;
    }
    return this.#firstTitle(visit.rendering ? locations : locations.filter(([{ files }]) => files), visit);
  }

  #firstTitle([location, ...others]: Location[], visit: Visit): MaybePromise<string | undefined> {
    if (!location) return undefined;
    const [repository, path] = location;
    return andThen(repository.probe(path, visit), (found) => {
      if (found === 'draft') throw noSuchPage(repository, path);
      if (!found) return this.#firstTitle(others, visit);
      const { title } = found.fields;
      return title === undefined || title === null ? undefined : textOf(title);
    });
  }

  #pull(element: XmlElement, visit: Visit): unknown {
    if (isQuery(element)) return this.puller.find(this.#repositoryOf(element), queryOf(element, visit), visit);
    const [repository, path] = this.#locationOf(element, visit);
    if (!element.attribute('path')?.includes('${request.')) return this.puller.pull(repository, path, visit, true);
    return andThen(repository.exists(path, visit), (exists) => {
      if (!exists) throw noSuchPage(repository, path);
      return this.puller.pull(repository, path, visit, true);
    });
  }

  #repositoryOf(element: XmlElement): ContentRepository {
    return repositoryOrUsual(this.puller.repositories, element.attribute('repository'));
  }

  #locationOf(element: XmlElement, visit: Visit): Location {
    const repository = this.#repositoryOf(element);
    const written = element.attribute('path');
    if (written === undefined) return [repository, visit.page.path];
    const path = filled(written, visit);
    // A visitor's text may not climb out of the folder that the author named.
    if (path !== written && /(^|[/\\])\.\.([/\\]|$)/.test(path)) throw noSuchPage(repository, path);
    return [repository, path];
  }
}
