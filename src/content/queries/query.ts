import { segmentsOf } from '../../urls/paths.js';
import { SiteError } from '../../errors/site-error.js';
import { didYouMean } from '../../errors/suggest.js';
import { isPlainObject } from '../../java/values/guard.js';
import { isTagField, tagKeyOf } from '../entries/tags.js';
import { wordsOf } from '../search/words.js';
import { isScalar, keyOf } from './field-values.js';

/**
 * What to find. A value that is null, empty or makes no sense counts as left out.
 *
 * @example { under: 'news', where: { tags: 'dogs', price: { lt: 10 } }, sort: '-date', limit: 10, page: 2 }
 */
export interface Query {
  under?: string | null;
  /**
   * `page` is Markdown and HTML. `article` is a page other than the home page or a section's `_index`. `post` is a page
   * with a date, other than an `_index`.
   */
  kind?: 'page' | 'article' | 'post' | null;
  /** A tag, or its slug. */
  tag?: string | null;
  /** A date may be `now` or `today`. */
  where?: Record<string, unknown> | null;
  search?: string | null;
  sort?: string | string[] | null;
  limit?: number | string | null;
  page?: number | string | null;
  /** Also finds private entries, and those whose page the visitor may not open. */
  private?: boolean;
}

export const QUERY_KEYS = ['under', 'kind', 'tag', 'where', 'search', 'sort', 'limit', 'page', 'private'];
export const KINDS = ['page', 'article', 'post'] as const;
export const OPERATORS = ['any', 'all', 'none', 'gt', 'gte', 'lt', 'lte'] as const;
const MAX_SEARCH_LENGTH = 1000;
const MAX_SEARCH_WORDS = 32;
const MAX_SORT_FIELDS = 8;

export interface Condition {
  readonly field: string;
  readonly operator: (typeof OPERATORS)[number];
  readonly values: readonly string[];
}

/** A query's filter and order. It is plain data, so its JSON serves as a cache key. */
export interface Selection {
  /** Empty, or with a slash at its end. */
  readonly folder: string;
  readonly kind: (typeof KINDS)[number] | undefined;
  readonly tag: string | undefined;
  readonly conditions: readonly Condition[];
  /** Undefined when nothing is searched for. */
  readonly words: readonly string[] | undefined;
  readonly order: readonly { field: string; direction: number }[];
}

export interface CheckedQuery {
  readonly selection: Selection;
  readonly withPrivate: boolean;
  readonly limit: number | undefined;
  readonly page: number;
}

function checkName(name: string, known: readonly string[], what: string): void {
  if (known.includes(name)) return;
  throw new SiteError('invalid-query', `"${name}" is not known in ${what}`, {
    hint: didYouMean(name, known) || `It takes ${known.join(', ')}.`,
  });
}

function keysIn(value: unknown): string[] {
  const keys: string[] = [];
  for (const item of value instanceof Set || Array.isArray(value) ? (value as Iterable<unknown>) : [value]) {
    const key = isScalar(item) && keyOf(item);
    if (key) keys.push(key);
  }
  return keys;
}

function mapOf(value: unknown, what: string): Record<string, unknown> {
  if (value === null || value === undefined) return {};
  if (value instanceof Map) return Object.fromEntries(value as Map<string, unknown>);
  if (isPlainObject(value)) return value;
  throw new SiteError('invalid-query', `${what} must be a map`, { hint: 'Write it like {"where": {"tags": "dogs"}}.' });
}

function countOf(value: unknown): number | undefined {
  const count = Math.floor(Number(keysIn(value)[0]));
  return count >= 1 ? Math.min(count, 2 ** 31 - 1) : undefined;
}

function conditionsOf(where: unknown): Condition[] {
  // Text is not read as comparisons, as it is in XML: a visitor's value within it could add conditions of its own.
  return Object.entries(mapOf(where === '' ? null : where, '"where"')).flatMap(([field, wanted]) =>
    Object.entries(isPlainObject(wanted) ? wanted : { any: wanted }).flatMap(([operator, operand]) => {
      checkName(operator, OPERATORS, `the condition on "${field}"`);
      const values = keysIn(operand).map((text) => (isTagField(field) ? tagKeyOf(text) : text));
      const isOneOfNothing = operator === 'any' && Array.isArray(operand) && operand.length === 0;
      return values.length > 0 || isOneOfNothing ? [{ field, operator, values } as Condition] : [];
    }),
  );
}

/** A folder outside the repository becomes a prefix that matches no path. */
export function pathPrefixOf(under: unknown): string {
  return (segmentsOf(keysIn(under)[0] ?? '') ?? ['..']).map((segment) => `${segment}/`).join('');
}

/** A query that is checked once and asked many times. */
export class PreparedQuery {
  readonly checked: CheckedQuery;

  constructor(written: unknown) {
    this.checked = checkQuery(written);
  }
}

/** An unknown option name is an error. An invalid value is ignored, since it may come from a visitor. */
export function checkQuery(written: unknown): CheckedQuery {
  if (written instanceof PreparedQuery) return written.checked;
  const query = mapOf(written, 'a query');
  for (const key of Object.keys(query)) checkName(key, QUERY_KEYS, 'a query');
  const search = keysIn(query.search).join(' ').trim().slice(0, MAX_SEARCH_LENGTH);
  const sorts = keysIn(query.sort).join(',').split(',', MAX_SORT_FIELDS);
  return {
    selection: {
      folder: pathPrefixOf(query.under),
      kind: KINDS.find((kind) => kind === query.kind),
      tag: keysIn(query.tag).map((tag) => tagKeyOf(tag))[0],
      conditions: conditionsOf(query.where),
      words: search ? wordsOf(search).slice(0, MAX_SEARCH_WORDS) : undefined,
      order: sorts
        .map((sort) => ({ field: sort.trim().replace(/^[-+]/, ''), direction: /^\s*-/.test(sort) ? -1 : 1 }))
        .filter(({ field }) => field),
    },
    withPrivate: query.private === true,
    limit: countOf(query.limit),
    page: countOf(query.page) ?? 1,
  };
}
