import type { Context as KoaContext } from 'koa';
import { logProblem } from '../logging/log.js';
import { forwardedAddressIn } from '../exchange/client.js';
import type { ExchangeSettings } from '../exchange/exchange.js';
import { finishDeferred, type DeferredReply } from './deferred-reply.js';
import { isFromThisMachine } from './local-client.js';
import type { MiddlewareChain } from './middleware-chain.js';
import { logRequest } from './request-log.js';

/** What the site reports back from inside the chain. */
export interface InnerResponse {
  reply?: DeferredReply;
}

/** Koa's own `ip` would be the proxy's address, or with `app.proxy` the first forwarded one, which a client can forge. */
function useForwardedAddress(koa: KoaContext): void {
  const address = forwardedAddressIn(koa.get('x-forwarded-for'));
  if (address) koa.request.ip = address;
}

interface HttpFields {
  status: number;
  expose?: boolean;
  headers?: Record<string, string>;
}

/** The fields of an error that Koa's default error handler reads. */
function httpFieldsOf(thrown: unknown): HttpFields {
  const { status = 0, expose, headers } = (thrown ?? {}) as Partial<HttpFields>;
  return Number.isInteger(status) && status >= 400 && status <= 599 ? { status, expose, headers } : { status: 500 };
}

/** Does for the chain what a Koa app would, where the site is not mounted in one. */
export class MiddlewareRunner {
  constructor(
    readonly chain: MiddlewareChain,
    private readonly settings: ExchangeSettings,
    private readonly production: boolean,
  ) {}

  async run(koa: KoaContext, site: (inner: InnerResponse) => unknown): Promise<void> {
    const started = performance.now();
    let inner: InnerResponse | undefined;
    if (this.settings.trustProxy) useForwardedAddress(koa);
    try {
      await this.chain.run(koa, () => site((inner = {})));
      await finishDeferred(koa, inner?.reply);
    } catch (error) {
      this.#answerFailure(koa, error);
    }
    if (inner) return;
    if (!koa.res.headersSent) koa.set('X-Content-Type-Options', 'nosniff');
    logRequest(this.settings.log, koa, started);
  }

  /** Plain text, because the site's error pages run actions, which this middleware may be there to guard. */
  #answerFailure(koa: KoaContext, thrown: unknown): void {
    const error = this.chain.locate(thrown, koa);
    const { status, expose, headers } = httpFieldsOf(thrown);
    if (status >= 500) logProblem(this.settings.log, 'error', error);
    const { res } = koa;
    if (res.headersSent) return void (res.writableEnded || res.destroy());
    // As in Koa: the headers so far describe another response, and an error may carry its own.
    for (const name of res.getHeaderNames()) res.removeHeader(name);
    koa.set(headers ?? {});
    koa.respond = true;
    koa.status = status;
    if (status >= 500 && !this.production && isFromThisMachine(koa)) koa.body = error.report;
    else koa.body = expose ? error.message : koa.message;
    koa.type = 'text';
    koa.set({ 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' });
  }
}
