import { PathRouter } from '../urls/path-router.js';
import { canonicalPath } from '../urls/paths.js';
import type { Params } from '../urls/route-pattern.js';
import type { Endpoint } from '../exchange/exchange.js';
import type { DeclaredRoute } from './declared-routes.js';

export interface RouteMatch {
  readonly endpoint: Endpoint;
  readonly params: Params;
  /** The encoded path of the page that answers, without the base path. */
  readonly page?: string;
}

const COMMON_METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'];

function allowHeaderOf(routes: DeclaredRoute[]): string {
  const listed = routes.flatMap(({ methods }) => (methods.length > 0 ? methods : COMMON_METHODS));
  const methods = listed.flatMap((method) => (method === 'GET' ? ['GET', 'HEAD'] : method));
  return [...new Set([...methods, 'OPTIONS'])].join(', ');
}

/** The site's routes and redirects. The first match in configuration order wins. */
export class RouteTable {
  readonly #router = new PathRouter<DeclaredRoute>();

  constructor(
    readonly routes: readonly DeclaredRoute[],
    private readonly basePath: string,
  ) {
    for (const route of routes) this.#router.add(route.pattern, route.methods, route);
  }

  /** `path` is canonical, without the base path. */
  match(path: string, method: string): RouteMatch | undefined {
    const others: DeclaredRoute[] = [];
    for (const { value: route, params, takesMethod } of this.#router.match(path, method)) {
      // OPTIONS only queries capabilities (RFC 9110, 9.3.7), so a route handles it only if it lists the method.
      if (!takesMethod || (method === 'OPTIONS' && route.methods.length === 0 && !route.redirect)) others.push(route);
      else {
        const match = this.#resolve(route, params, path);
        if (match) return match;
      }
    }
    const [first] = others;
    return first && { endpoint: { kind: 'methods', element: first.element, allow: allowHeaderOf(others) }, params: {} };
  }

  #resolve({ element, page, redirect, rest }: DeclaredRoute, params: Params, path: string): RouteMatch | undefined {
    const target = (page ?? redirect)?.fill(params);
    if (!page && !redirect) return { endpoint: { kind: 'action', element, rest }, params };
    if (target === undefined) return undefined;
    if (!redirect) return { endpoint: { kind: 'page', element, isFixed: !page?.hasParameters }, params, page: target };
    // Patterns ignore a trailing slash, so a redirect from /docs to /docs/ would match its own target.
    if (!redirect.origin && canonicalPath(target.replace(/[?#].*/, '')) === path) return undefined;
    const location = (redirect.origin || this.basePath) + target;
    const status = Number(element.attribute('status') || 301);
    return { endpoint: { kind: 'redirect', element, location, status }, params };
  }
}
