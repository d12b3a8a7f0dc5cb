import { STATUS_CODES } from 'node:http';
import type { Context as KoaContext } from 'koa';
import type { SiteError } from '../errors/site-error.js';
import type { Answer } from '../exchange/answer.js';

const HTML = ['text/html'];
const JSON_TYPES = ['application/json', 'application/problem+json'];

/** The type of JSON that a client prefers to HTML. One that accepts both alike gets what it sent. */
export function preferredJsonType(koa: KoaContext): string | undefined {
  const sentJson = Boolean(koa.is('json', '+json'));
  const type = koa.accepts(sentJson ? [...JSON_TYPES, ...HTML] : [...HTML, ...JSON_TYPES]);
  return JSON_TYPES.find((json) => json === type);
}

/** RFC 9457, problem details. A visitor is told the cause only when it lies in the body that they sent. */
export function jsonError(failure: SiteError, type: string, isForAuthor: boolean): Answer {
  const { status, code, message, report } = failure;
  const cause = isForAuthor ? report : code === 'malformed-body' ? message : undefined;
  const body = JSON.stringify({ status, title: STATUS_CODES[status] ?? 'Error', detail: cause });
  return { status, type: `${type}; charset=utf-8`, body, failure };
}
