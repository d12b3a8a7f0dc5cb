import { createHash } from 'node:crypto';
import { serialize } from 'node:v8';
import type { XmlElement } from '../../xml/xml-element.js';
import { originOf } from '../../exchange/client.js';
import type { Exchange } from '../../exchange/exchange.js';

/** The request's value for a key such as `cookie:theme`, if any, without recording a read. */
function valueUnder(key: string, exchange: Exchange): unknown {
  const [kind, name] = [key.slice(0, key.indexOf(':')), key.slice(key.indexOf(':') + 1)];
  if (kind === 'cookie') return exchange.cookies[name];
  if (kind === 'session') return exchange.sessionState.peek(name);
  const { headers } = exchange.koa.req;
  if (kind === 'header') return Object.hasOwn(headers, name) ? headers[name] : undefined;
  // Other keys record a write, such as setting a cookie, which always makes the page personal.
  return true;
}

/** A bare name may mean a header, a cookie or a session value, and stands for each that exists. */
function varyKeysOf(word: string): string[] {
  const [, kind, name = word] = /^(header|cookie|session):(.+)$/i.exec(word) ?? [];
  const kinds = kind ? [kind.toLowerCase()] : ['header', 'cookie', 'session'];
  return kinds.map((each) => `${each}:${each === 'header' ? name.toLowerCase() : name}`);
}

/** Code may take header names from the request, so only this many are told apart one by one. */
const MAX_HEADERS_READ = 32;
/** They differ between a first visit and a reload, and concern only how the answer is sent. */
const TRANSPORT_HEADERS = ['if-none-match', 'if-modified-since', 'cache-control', 'connection', 'accept-encoding'];

/** A page's `<cache seconds="" vary=""/>`. */
export class CacheRule {
  readonly seconds: number;
  readonly #varied: string[];
  /** Every header that the page's code has read in any request so far. */
  readonly #headersRead = new Set<string>();

  constructor(element: XmlElement) {
    this.seconds = Number(element.attribute('seconds'));
    this.#varied = (element.attribute('vary') ?? '')
      .split(/[\s,]+/)
      .filter(Boolean)
      .flatMap(varyKeysOf);
  }

  /** The cache key suffix for this request: the origin, the query, what `vary` names and the headers read. */
  variantOf(exchange: Exchange, viewKeys: readonly string[]): string {
    const values = [...this.#varied, ...viewKeys].map((key) => valueUnder(key, exchange));
    return createHash('sha256')
      .update(serialize([originOf(exchange), exchange.koa.req.url, values, this.#valuesOfHeadersRead(exchange)]))
      .digest('base64');
  }

  #valuesOfHeadersRead({ dependencies, koa }: Exchange): unknown[] {
    const read = this.#headersRead;
    for (const name of dependencies.headerNames ?? [])
      read.add(read.has(name) || read.size < MAX_HEADERS_READ ? name : '*');
    const { headers } = koa.req;
    const others = read.has('*') ? Object.keys(headers).filter((name) => !TRANSPORT_HEADERS.includes(name)) : [];
    return [...read, ...others].map((name) => [name, Object.hasOwn(headers, name) ? headers[name] : undefined]);
  }

  /** The visitor-specific keys that this request read and that `vary` does not list. */
  keysMissingFromVary({ dependencies }: Exchange): string[] {
    const isNamed = (key: string): boolean =>
      this.#varied.includes(key) || (key.startsWith('cookie:') && this.#varied.includes('header:cookie'));
    return [...(dependencies.personalKeys ?? [])].filter((key) => !isNamed(key));
  }
}

/** The first of `keys` that has a value in this request. With none, the visitor gets the anonymous page. */
export function firstPresent(keys: readonly string[], exchange: Exchange): string | undefined {
  return keys.find((key) => valueUnder(key, exchange) !== undefined);
}
