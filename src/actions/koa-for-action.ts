import type { Context as KoaContext } from 'koa';
import type { Exchange } from '../exchange/exchange.js';

/** Notes the headers that are read by name, so that `Vary` can list them. */
function watchHeaders({ koa, dependencies }: Exchange): void {
  const note = (name: string): void => dependencies.readHeader(name.toLowerCase().replace('referrer', 'referer'));
  const get = (name: string): string => {
    note(name);
    return koa.request.get(name);
  };
  const read = (headers: object, name: string | symbol): unknown => {
    if (typeof name === 'string' && !(name in Object.prototype)) note(name);
    return Reflect.get(headers, name);
  };
  const headers = { configurable: true, get: () => new Proxy(koa.req.headers, { get: read }) };
  Object.defineProperties(koa, { get: { configurable: true, writable: true, value: get }, headers, header: headers });
}

/** Not all that is read through Koa can be tracked, so where it matters, getting `koa` counts as reading every header. */
export function koaForAction(exchange: Exchange): KoaContext {
  const { koa, dependencies, pageState } = exchange;
  if (!Object.hasOwn(koa, 'get')) watchHeaders(exchange);
  const { cookie, authorization } = koa.req.headers;
  const hasCredentials = cookie !== undefined || authorization !== undefined;
  if (hasCredentials || pageState.definitionOrBlank.cache !== null) dependencies.readHeader('*');
  if (hasCredentials) {
    dependencies.personal('header:cookie');
    dependencies.personal('header:authorization');
  }
  return koa;
}
