import type { Layer, Router } from '@koa/router';
import { lazyPackage } from '../lazy/lazy-package.js';
import { parametersOf, type Params, type RoutePattern } from './route-pattern.js';

const koaRouter = lazyPackage<{ Router: typeof Router }>('@koa/router');

export interface PathMatch<T> {
  readonly value: T;
  readonly params: Params;
  /** False when the path matches but the method does not. */
  readonly takesMethod: boolean;
}

/** The patterns that share their first segments. */
interface Branch {
  children?: Map<string, Branch>;
  router?: Router;
}

/** The key of a segment that holds a parameter. No canonical path has a control character. */
const ANY_SEGMENT = '\0';

/** @koa/router percent-decodes its captures, and the path is already decoded. */
const protectPercent = (text: string): string => text.replaceAll('%', '%25');

const routerPathOf = (pattern: RoutePattern): string =>
  pattern
    .map((part) =>
      typeof part === 'string'
        ? protectPercent(part).replace(/[{}()[\]+?!:*\\]/g, '\\$&')
        : `${part.isWildcard ? '*' : ':'}"${part.name}"`,
    )
    .join('')
    .replace(/(?<=.)\/$/, '');

/** The segments before the first that holds a wildcard. */
function keysOf(pattern: RoutePattern): string[] {
  const wildcard = pattern.findIndex((part) => typeof part !== 'string' && part.isWildcard);
  const segments = (wildcard < 0 ? pattern : pattern.slice(0, wildcard))
    .map((part) => (typeof part === 'string' ? part : ANY_SEGMENT))
    .join('')
    .split('/');
  if (wildcard >= 0) segments.pop();
  return segments.filter(Boolean).map((segment) => (segment.includes(ANY_SEGMENT) ? ANY_SEGMENT : segment));
}

/**
 * Matches canonical paths with @koa/router. A Router tests its patterns one by one, so they are split over a tree of
 * routers keyed by segment, and a path is tested only against its own branch.
 */
export class PathRouter<T> {
  readonly #root: Branch = {};
  readonly #entries = new Map<Layer, { value: T; pattern: RoutePattern; order: number }>();

  /** An empty `methods` matches every method. */
  add(pattern: RoutePattern, methods: readonly string[], value: T): void {
    let branch = this.#root;
    for (const key of keysOf(pattern)) {
      const children = (branch.children ??= new Map<string, Branch>());
      children.set(key, (branch = children.get(key) ?? {}));
    }
    branch.router ??= new (koaRouter().Router)({ sensitive: true });
    const layer = branch.router.register(routerPathOf(pattern), [...methods], []) as Layer;
    this.#entries.set(layer, { value, pattern, order: this.#entries.size });
  }

  /** All matches in insertion order, ignoring a trailing slash. */
  match(path: string, method = 'GET'): PathMatch<T>[] {
    if (this.#entries.size === 0) return [];
    const subject = protectPercent(path);
    const matches: (PathMatch<T> & { order: number })[] = [];
    for (const router of this.#routersAlong(path)) {
      const { path: layers, pathAndMethod } = router.match(subject, method);
      for (const layer of layers) {
        const entry = this.#entries.get(layer);
        const params = Object.freeze(layer.params(subject, layer.captures(subject)));
        if (entry && satisfiesConstraints(params, entry.pattern))
          matches.push({ value: entry.value, order: entry.order, params, takesMethod: pathAndMethod.includes(layer) });
      }
    }
    return matches.sort((a, b) => a.order - b.order);
  }

  #routersAlong(path: string): Router[] {
    const segments = path.split('/');
    const routers: Router[] = [];
    const descend = (branch: Branch | undefined, depth: number): void => {
      if (branch?.router) routers.push(branch.router);
      const segment = segments[depth];
      if (!branch?.children || !segment) return;
      descend(branch.children.get(segment), depth + 1);
      descend(branch.children.get(ANY_SEGMENT), depth + 1);
    };
    descend(this.#root, 1);
    return routers;
  }
}

const satisfiesConstraints = (params: Params, pattern: RoutePattern): boolean =>
  parametersOf(pattern).every(({ name, constraint }) => constraint?.test(params[name] ?? '') ?? true);
