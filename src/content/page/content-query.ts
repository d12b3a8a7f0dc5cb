import { withoutSuffix } from '../../urls/paths.js';
import { SiteError } from '../../errors/site-error.js';
import { isPlainObject } from '../../java/values/guard.js';
import { isTrue, type XmlElement } from '../../xml/xml-element.js';
import { QUERY_ATTRIBUTES } from '../../pages/page-rules.js';
import { PreparedQuery } from '../queries/query.js';
import type { Exchange } from '../../exchange/exchange.js';

const REFERENCE = /\$\{(params|request|page(?=\.folder\}))\.([^{}]+)\}/g;
const COMPARISON = /^\s*([^\s<>!=:]+)\s*(<=|>=|!=|[<>=:])(.*)$/s;
const OPERATORS: Record<string, string> = { '<': 'lt', '<=': 'lte', '>': 'gt', '>=': 'gte', '!=': 'none' };
const QUERY_NAMES = [...Object.keys(QUERY_ATTRIBUTES), 'paged'];

export const isQuery = (element: XmlElement): boolean =>
  QUERY_NAMES.some((name) => element.attribute(name) !== undefined);

/** The names of the request parameters that choose a query's matches or their order. */
export const requestParametersOf = (element: XmlElement): string[] =>
  QUERY_NAMES.filter((name) => name !== 'page')
    .flatMap((name) => [...(element.attribute(name) ?? '').matchAll(REFERENCE)])
    .flatMap(([, from, name = '']) => (from === 'request' ? name : []));

/** The path parameters that a text refers to. */
export const pathParametersIn = (text: string): string[] =>
  [...text.matchAll(REFERENCE)].flatMap(([, from, name = '']) => (from === 'params' ? name : []));

/** The folder that a page stands for: `/news` for its `index`, `_index` or README, and for `/news.html` beside it. */
export const folderOfPage = (path: string): string => withoutSuffix(path).replace(/\/(_?index|readme)$/i, '');

/** Replaces references in one pass, so that a reference in a visitor's text is not expanded. */
export function filled(text: string, exchange: Exchange): string {
  if (!text.includes('${')) return text;
  return text.replace(REFERENCE, (_reference, from: string, name: string) => {
    if (from === 'request') return exchange.request.getParameter(name) ?? '';
    const { params, pagePath } = exchange.route;
    if (from === 'page') return folderOfPage(pagePath);
    return Object.hasOwn(params, name) ? (params[name] ?? '') : '';
  });
}

function filledThroughout(value: unknown, exchange: Exchange): unknown {
  if (typeof value === 'string') return filled(value, exchange);
  if (Array.isArray(value)) return value.map((item) => filledThroughout(item, exchange));
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, filledThroughout(item, exchange)]));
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

/** The conditions of a `<content>` query. Throws if the element is not a valid query. */
export function conditionsOf(element: XmlElement): Record<string, unknown> {
  if (element.attribute('path') !== undefined) {
    throw new SiteError('invalid-query', '<content> takes a path or a query, not both', {
      hint: 'Name the folder of a query with "under".',
    });
  }
  return conditionsIn(element.attribute('where') ?? '');
}

export function queryOf(element: XmlElement, exchange: Exchange): Record<string, unknown> {
  const query: Record<string, unknown> = {
    where: filledThroughout(conditionsOf(element), exchange),
    private: isTrue(element.attribute('private')),
  };
  for (const name of ['under', 'kind', 'tag', 'search', 'sort', 'limit', 'page'])
    query[name] = filledThroughout(element.attribute(name), exchange);
  return query;
}

/** Whether a query refers to nothing in the request. */
export const isFixed = (element: XmlElement): boolean =>
  !JSON.stringify([...QUERY_NAMES.map((name) => element.attribute(name)), conditionsOf(element)]).includes('${');

const fixedQueries = new WeakMap<XmlElement, PreparedQuery>();

/** Like `queryOf`, but a fixed query is read only once. */
export function preparedQueryOf(element: XmlElement, exchange: Exchange): PreparedQuery {
  const known = fixedQueries.get(element);
  if (known) return known;
  const query = new PreparedQuery(queryOf(element, exchange));
  if (isFixed(element)) fixedQueries.set(element, query);
  return query;
}
