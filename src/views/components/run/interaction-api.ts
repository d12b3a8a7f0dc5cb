import type { MaybePromise } from '../../maybe-promise.js';
import type { Exchange } from '../../../exchange/exchange.js';
import type { Catalog, FrameworkComponent, InteractionHooks, PageRun } from './model.js';

/** What links, forms and engine services add to pages that only render. */
export interface Interaction extends InteractionHooks {
  readonly components: Readonly<Record<string, FrameworkComponent>>;
  /** Whether the request carries a link or a form, so that no kept page may answer it. */
  isTriggeredBy(exchange: Exchange): boolean;
  /** Gives the page to render, or the whole response. Nothing is rendered once the request has ended. */
  beforeRender(run: PageRun): MaybePromise<PageRun | string>;
  /** Gives the response for a page that failed to load or to render, or throws. */
  afterFailure(failure: unknown, exchange: Exchange, catalog: Catalog): MaybePromise<string>;
  /** Answers a request whose path `serviceAt` knew. The module is `exchange.route.match.file`. */
  serve(exchange: Exchange, catalog: Catalog): MaybePromise<string | Buffer>;
}
