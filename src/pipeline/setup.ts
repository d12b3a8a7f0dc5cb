import { MEGABYTE } from '../files/units.js';
import { BodyReader } from '../http/body-reader.js';
import { CrossSiteGuard } from '../http/cross-site.js';
import { isAuthorsBrowser } from '../http/local-client.js';
import { OutputCache } from './cache/output-cache.js';
import { mayBeMissing } from '../content/page/declared-content.js';
import { OwnEntry } from '../content/page/own-entry.js';
import { Pipeline } from './pipeline.js';
import { storedFilesOf } from '../content/page/stored-files.js';
import { Endpoints } from './endpoints.js';
import { lockSession, mayChangeSession, prefetchSession } from '../exchange/request-session.js';
import type { Exchange, Reroute } from '../exchange/exchange.js';
import { locationInLanguage } from '../routing/redirect-target.js';
import { SESSION_COOKIE } from '../exchange/request-state.js';
import type { SiteEnvironment } from '../site/site-environment.js';
import type { SiteDependencies } from '../site/site-container.js';

function createBodyReader({ config, dataRoot }: SiteEnvironment): BodyReader {
  const limits = {
    bodyBytes: config.limit('body-bytes', MEGABYTE),
    uploadBytes: config.limit('upload-bytes', 25 * MEGABYTE),
    files: config.limit('files', 20),
  };
  return new BodyReader(
    limits,
    dataRoot,
    ({ route, pageState }) =>
      route.match?.viewPage?.pageName !== undefined || pageState.definitionOrBlank.forms.length > 0,
  );
}

export function createPipeline(environment: SiteEnvironment, container: SiteDependencies): Pipeline {
  const { config, files, mode } = environment;
  const { routes, actions, forms, views, declared, sessions, services, logIns } = container;
  const enforceOwners = container.access.enforceOwners.bind(container.access);
  const bodies = createBodyReader(environment);
  const crossSite = new CrossSiteGuard(config.element);
  const globalActions = config.element.getChildren('global-action');

  /** A query or a body may name a parameter action. */
  function mayRunCode({ route, koa, posted }: Exchange): boolean {
    const calls = [
      route.protections,
      globalActions,
      route.preEvaluationActions,
      route.pathActions,
      route.postEvaluationActions,
    ];
    if (route.endpoint ?? route.owners) return true;
    return !route.staticFile || koa.search !== '' || posted !== undefined || calls.some(({ length }) => length > 0);
  }

  /** Middleware ran before the body was read. If the body chose the page, the client must ask again by its path. */
  function follow(reroute: Reroute, exchange: Exchange): void {
    const asked = exchange.route;
    const path = reroute.follow(exchange);
    if (!container.middleware || path === reroute.pathIn(exchange.koa.url)) return;
    exchange.end({ status: 307, location: locationInLanguage(path + exchange.koa.search, asked, routes) });
  }

  return new Pipeline({
    routes,
    endpoints: new Endpoints(actions, container.contentLoader),
    actions,
    globalActions,
    storedFiles: storedFilesOf(container.repositories, routes, enforceOwners),
    editor: container.editor,
    views,
    parameterActions: container.parameterActions,
    cache:
      mode.isServing || mode.explains
        ? new OutputCache(files, views, config.limit('cache-bytes', 64 * MEGABYTE), container.editor, mode.explains)
        : undefined,
    enforceOwners,
    async receive(exchange) {
      crossSite.check(exchange);
      if (exchange.koa.req.headers['content-type'] !== undefined) await bodies.read(exchange);
      if (exchange.route.reroute) follow(exchange.route.reroute, exchange);
      if (exchange.route.match) exchange.pageState.entry = new OwnEntry(exchange, declared, container.routes.settings);
      // Only once the body is here, so that a slow upload holds nobody up.
      if (mayChangeSession(exchange)) await lockSession(exchange);
    },
    async prepare(exchange) {
      // A local session that is sure to be needed is cheaper to fetch with those of other requests.
      const needsUser = logIns !== undefined || exchange.route.protections.length > 0;
      if ((sessions.store.isRemote || needsUser) && mayRunCode(exchange)) await prefetchSession(exchange);
      if (logIns && exchange.cookies[SESSION_COOKIE] !== undefined && mayRunCode(exchange))
        await logIns.check(exchange);
      if (services.areUsedBy(exchange)) await services.prepare(exchange);
    },
    async postsToUncertainPage(exchange) {
      const { route, pageState, locale } = exchange;
      if (pageState.definition.forms.length === 0 || declared.ownDocument(exchange, locale)) return false;
      const choosesContent =
        Object.keys(route.params).length > 0 || [...pageState.definition.contents.values()].some(mayBeMissing);
      if (route.match?.isShared || choosesContent) return true;
      return declared.isOwnEntryHidden(exchange);
    },
    submitForm(exchange) {
      const view = views.forExchange(exchange);
      if (view.receive) return view.receive(exchange);
      return exchange.koa.method === 'POST' ? forms.submit(exchange) : undefined;
    },
    viewerOf(exchange) {
      if (!container.showsDetails(exchange)) return 'visitor';
      return isAuthorsBrowser(exchange.koa) ? 'authors-browser' : 'author';
    },
  });
}
