import { repositoryNamed } from '../actions/site-context.js';
import { andThen, type MaybePromise } from '../core/maybe-promise.js';
import { suffixOf, withoutSuffix } from '../core/paths.js';
import { locate, SiteError } from '../core/site-error.js';
import { isPlainObject } from '../core/values/guard.js';
import { textOf } from '../core/values/text.js';
import { isTrue, placeOf, type XmlElement } from '../core/xml/xml-element.js';
import { QUERY_ATTRIBUTES } from '../pages/page-rules.js';
import { kindOf } from '../repositories/entries/kinds.js';
import type { ContentRepository } from '../repositories/repository.js';
import type { Visit } from '../visit/visit.js';
import { noSuchPage, type ContentPuller } from './content-puller.js';

type Location = [repository: ContentRepository, path: string];

const REFERENCE = /\$\{(params|request)\.([^{}]+)\}/g;
const COMPARISON = /^\s*([^\s<>!=:]+)\s*(<=|>=|!=|[<>=:])(.*)$/s;
const OPERATORS: Record<string, string> = { '<': 'lt', '<=': 'lte', '>': 'gt', '>=': 'gte', '!=': 'none' };

export const isQuery = (element: XmlElement): boolean =>
  Object.keys(QUERY_ATTRIBUTES).some((name) => element.attribute(name) !== undefined);

/** In one pass, so that a visitor's text is never looked at again. */
function filled(text: string, visit: Visit): string {
  return text.replace(REFERENCE, (_reference, from: string, name: string) => {
    if (from === 'request') return visit.request.getParameter(name) ?? '';
    const params = visit.route.match?.params ?? {};
    return Object.hasOwn(params, name) ? (params[name] ?? '') : '';
  });
}

function filledThroughout(value: unknown, visit: Visit): unknown {
  if (typeof value === 'string') return filled(value, visit);
  if (Array.isArray(value)) return value.map((item) => filledThroughout(item, visit));
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, filledThroughout(item, visit)]));
}

/** JSON, or comparisons such as `tags=dogs; price>=10`. */
export function conditionsIn(where: string): Record<string, unknown> {
  const wrong = (cause?: unknown): SiteError =>
    new SiteError('invalid-query', `where="${where}" cannot be read`, {
      cause,
      hint: `Write it like where="tags=dogs; price>=10", or as JSON: where='{"tags": {"all": ["dogs", "cats"]}}'.`,
    });
  if (where.startsWith('{')) {
    try {
      return JSON.parse(where) as Record<string, unknown>;
    } catch (cause) {
      throw wrong(cause);
    }
  }
  const conditions = new Map<string, Record<string, string[]>>();
  for (const comparison of where.split(';').filter((part) => part.trim())) {
    const [, field, sign = '', value = ''] = COMPARISON.exec(comparison) ?? [];
    if (field === undefined) throw wrong();
    const condition = conditions.get(field) ?? {};
    (condition[OPERATORS[sign] ?? 'all'] ??= []).push(value.trim());
    conditions.set(field, condition);
  }
  return Object.fromEntries(conditions);
}

function queryOf(element: XmlElement, visit: Visit): unknown {
  if (element.attribute('path') !== undefined) {
    throw new SiteError('invalid-query', '<content> takes a path or a query, not both', {
      hint: 'Name the folder of a query with "under".',
    });
  }
  const where = conditionsIn(element.attribute('where') ?? '');
  const tag = element.attribute('tag');
  if (tag) {
    const others = isPlainObject(where.tags) ? where.tags : { any: where.tags };
    where.tags = { ...others, all: [others.all, tag].flat() };
  }
  const rest = ['under', 'search', 'sort', 'limit', 'page'].map((name) => [name, element.attribute(name)]);
  return filledThroughout({ ...Object.fromEntries(rest), where, private: isTrue(element.attribute('private')) }, visit);
}

/** What a page says of its content: its `<content>` elements, and the entry that is its own. */
export class DeclaredContent {
  readonly #usualName: string;
  /** Where a page's own entry is looked for. Other stores are not asked, since that costs every page a round trip. */
  readonly #homes: ContentRepository[];

  constructor(private readonly puller: ContentPuller) {
    const { repositories } = puller;
    this.#usualName = repositories.has('content') ? 'content' : ([...repositories.keys()][0] ?? '');
    const folders = [...repositories.values()].filter(({ files }) => files);
    this.#homes = [...new Set([repositoryNamed(repositories, this.#usualName), ...folders])];
  }

  /** The value of the variable that a `<content>` element makes. */
  variableOf(element: XmlElement, visit: Visit): unknown {
    const failAtElement = (error: unknown): never => {
      throw locate(error, placeOf(element));
    };
    try {
      const value = this.#pull(element, visit);
      return value instanceof Promise ? value.catch(failAtElement) : value;
    } catch (error) {
      return failAtElement(error);
    }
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
    return repositoryNamed(this.puller.repositories, element.attribute('repository') ?? this.#usualName);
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
