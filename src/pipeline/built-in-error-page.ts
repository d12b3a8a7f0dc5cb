import { STATUS_CODES } from 'node:http';
import type { Context as KoaContext } from 'koa';
import type { Answer } from '../exchange/answer.js';
import { escapeHtml } from '../views/escaping/escapers.js';
import { fullReport } from '../errors/stack-trace.js';
import type { SiteError } from '../errors/site-error.js';
import { describePlace, excerptAt } from '../errors/source.js';
import type { Exchange } from '../exchange/exchange.js';

const STYLE = `<style>
:root { color-scheme: light dark; font: 16px/1.5 system-ui, sans-serif }
body { max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
h1 { color: light-dark(#b3261e, #f2b8b5); font-size: 1.1rem }
h2 { margin-top: 2rem; font-size: 1rem }
.cause { font-size: 1.4rem; overflow-wrap: anywhere }
pre { padding: 1rem; overflow-x: auto; background: light-dark(#f3f3f3, #222); border-radius: 6px }
</style>`;

const statusLineOf = (status: number): string => `${status} ${STATUS_CODES[status] ?? 'Error'}`;

const pageOf = (status: number, head = '', more = ''): string => `<!DOCTYPE html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>${statusLineOf(status)}</title>${head}</head>
<body>
<h1>${statusLineOf(status)}</h1>${more}
</body>
</html>
`;

export const plainErrorPage = (status: number): string => pageOf(status);

const block = (text: string): string => `<pre tabindex="0">${escapeHtml(text)}</pre>`;
const section = (heading: string, texts: string[]): string =>
  texts.length > 0 ? `<h2>${heading}</h2>${texts.map(block).join('')}` : '';

/** Credentials are left out, since an error page is what people paste when they ask for help. */
function describeRequest({ koa }: Exchange): string {
  const headers = Object.entries(koa.req.headers).map(
    ([name, value]) => `${name}: ${/cookie|authorization/.test(name) ? '…' : String(value)}`,
  );
  return [`${koa.method} ${koa.originalUrl}`, ...headers].join('\n');
}

/** Shows source and request details, so it must be sent only to the site's author. */
export function detailedErrorPage(failure: SiteError, exchange: Exchange): string {
  const { status, summary, place, hint, chain, cause } = failure;
  const parts = [
    `<p class="cause">${escapeHtml(summary)}</p>`,
    place && block(excerptAt(place)),
    hint && `<p>${escapeHtml(hint)}</p>`,
    section(
      'Reached from',
      chain.map((link) => `${describePlace(link)}\n${excerptAt(link)}`),
    ),
    section('Caused by', cause instanceof Error ? [fullReport(cause)] : []),
    section('Request', [describeRequest(exchange)]),
  ];
  return pageOf(status, STYLE, `\n${parts.filter(Boolean).join('\n')}`);
}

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
