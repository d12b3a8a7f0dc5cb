import { canonicalPath, encodePath } from '../urls/paths.js';
import { SiteError } from '../errors/site-error.js';
import { describePlace } from '../errors/source.js';
import { placeOf } from '../xml/xml-element.js';
import { literalPathOf, type DeclaredRoute } from '../routing/declared-routes.js';
import { pageNotKnown } from '../pipeline/endpoints.js';
import { lookUpPage } from '../routing/path-lookup.js';
import { repositoryNamed } from '../content/repositories.js';
import { hasContent } from '../content/has-content.js';
import type { ModuleCheck } from './modules.js';
import { routeAt, type CheckContext } from './check-context.js';

/** Browsers give up after this many. */
const MAX_REDIRECTS = 20;

function checkPage({ container }: CheckContext, { element, page, rest }: DeclaredRoute): void {
  if (rest?.content !== undefined) {
    const repository = repositoryNamed(container.repositories, rest.repository);
    if (!hasContent(repository, rest.content)) throw repository.notFound(rest.content);
  }
  if (!page || page.hasParameters) return;
  const { settings } = container.routes;
  const { match, staticFile } = lookUpPage(page.fill({}) ?? '', settings.locales.default, settings);
  if (!match && !staticFile) throw pageNotKnown(element);
}

function warnIfUnreachable(context: CheckContext, { element, methods }: DeclaredRoute, path: string): void {
  const { staticFile, endpoint } = routeAt(context, path);
  const answers = (methods.length > 0 ? methods : ['GET', 'POST']).map(
    (method) => context.container.routes.settings.table.match(path, method)?.endpoint.element,
  );
  const rival = answers[0] && !answers.includes(element) && placeOf(answers[0]);
  const hiddenBy = staticFile && !endpoint ? staticFile.name : rival && describePlace(rival);
  if (!hiddenBy) return;
  const hint = 'A static file is served first, and then the first route that fits.';
  const warning = new SiteError('route-hidden', `the ${element.name} for ${path} is hidden by ${hiddenBy}`, { hint });
  context.findings.warn(warning, placeOf(element));
}

/** A pattern ignores a closing slash, so one for `/news` also takes the page at `/news/`. */
function warnIfHidingFolder(context: CheckContext, { element }: DeclaredRoute, path: string): void {
  const { settings } = context.container.routes;
  const page = `${path}/${settings.defaultPage}`;
  // An entry with an address gets a warning of its own.
  const exists = settings.pages.ownMatch(page) ?? (!settings.addresses && settings.hasContentPage(page));
  const route = exists && routeAt(context, `${path}/`);
  if (!route || route.endpoint?.element !== element || route.endpoint.kind !== 'redirect') return;
  if (route.endpoint.location === settings.basePath + encodePath(page)) return;
  const hint = 'A slash at the end makes no difference to a redirect. Remove the redirect or the page.';
  const warning = new SiteError('page-hidden', `the redirect for ${path} also hides the page at ${path}/`, { hint });
  context.findings.warn(warning, placeOf(element));
}

function checkForLoop(context: CheckContext, start: string): void {
  const { basePath } = context.environment.config;
  const way = [start];
  for (let route = routeAt(context, start); route.endpoint?.kind === 'redirect';) {
    const { location } = route.endpoint;
    if (!location.startsWith('/')) return;
    const path = canonicalPath(location.slice(basePath.length).replace(/[?#].*/, '')) ?? '/';
    const isRepeat = way.includes(path);
    if (way.push(path) > MAX_REDIRECTS + 1 || isRepeat)
      throw new SiteError('redirect-loop', `a browser will not get to the end of ${way.slice(0, 6).join(' -> ')}`);
    route = routeAt(context, path);
  }
}

/** What routes name, and whether a request can reach them. Their syntax is checked as the site is assembled. */
export function checkRoutes(context: CheckContext, modules: ModuleCheck): void {
  const { container, findings } = context;
  for (const route of container.routes.settings.table.routes) {
    const { element, redirect, pattern } = route;
    modules.calls([element], 'action');
    findings.attempt(placeOf(element, 'page'), () => checkPage(context, route));
    const path = literalPathOf(route);
    if (path !== undefined) warnIfUnreachable(context, route, path);
    if (path !== undefined && redirect) warnIfHidingFolder(context, route, path);
    const sample = pattern.map((part) => (typeof part === 'string' ? part : '1')).join('');
    if (redirect) findings.attempt(placeOf(element, 'to'), () => checkForLoop(context, sample));
  }
}
