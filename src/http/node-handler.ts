import type { IncomingMessage, ServerResponse } from 'node:http';
import Koa from 'koa';
import type { MaybePromise } from '../views/maybe-promise.js';
import { UNSET_STATUS } from '../exchange/koa-status.js';

export type NodeHandler = (request: IncomingMessage, response: ServerResponse) => void;

type App = Koa & { handleRequest(koa: Koa.Context, middleware: () => Promise<unknown>): Promise<void> };

/**
 * Like `app.callback()`, but skips Koa's promises and socket listeners when `respond` has taken the
 * response over synchronously.
 */
export function nodeHandler(
  respond: (koa: Koa.Context) => MaybePromise<unknown>,
  onError: (error: unknown) => void,
): NodeHandler {
  const app = new Koa().on('error', onError) as App;
  return (request, response) => {
    const koa = app.createContext(request, response);
    response.statusCode = UNSET_STATUS;
    let responding: MaybePromise<unknown>;
    try {
      responding = respond(koa);
    } catch (error) {
      return koa.onerror(error as Error);
    }
    if (responding === undefined && koa.respond === false) return;
    const { statusCode } = response;
    void app.handleRequest(koa, () => {
      response.statusCode = statusCode;
      return Promise.resolve(responding);
    });
  };
}
