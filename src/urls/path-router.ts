import type { Layer, Router } from '@koa/router';
import type { Token } from 'path-to-regexp';
import { lazyPackage } from '../lazy/lazy-package.js';
import { parametersOf, pathToRegexp, type Params, type RoutePattern } from './route-pattern.js';

const koaRouter = lazyPackage<{ Router: typeof Router }>('@koa/router');

export interface PatternMatch<T> {
  readonly value: T;
  readonly params: Params;
  /** False when the path matches but the method does not. */
  readonly takesMethod: boolean;
}

/** @koa/router percent-decodes its captures, and the path is already decoded. */
const protectPercent = (text: string): string => text.replaceAll('%', '%25');

function routerPathOf(pattern: RoutePattern): string {
  const { stringify, TokenData } = pathToRegexp();
  const tokens = pattern.map((part): Token =>
    typeof part === 'string'
      ? { type: 'text', value: protectPercent(part) }
      : { type: part.isWildcard ? 'wildcard' : 'param', name: part.name },
  );
  return stringify(new TokenData(tokens)).replace(/(?<=.)\/$/, '');
}

/** Matches canonical paths with @koa/router, and gives the value that each pattern was added with. */
export class PathRouter<T> {
  #router: Router | undefined;
  readonly #entries = new Map<Layer, { value: T; pattern: RoutePattern }>();

  /** An empty `methods` matches every method. */
  add(pattern: RoutePattern, methods: readonly string[], value: T): void {
    this.#router ??= new (koaRouter().Router)({ sensitive: true });
    this.#entries.set(this.#router.register(routerPathOf(pattern), [...methods], []) as Layer, { value, pattern });
  }

  /** All matches in insertion order, ignoring a trailing slash. */
  match(path: string, method = 'GET'): PatternMatch<T>[] {
    if (!this.#router) return [];
    const subject = protectPercent(path);
    const { path: layers, pathAndMethod } = this.#router.match(subject, method);
    return layers.flatMap((layer) => {
      const entry = this.#entries.get(layer);
      const params = Object.freeze(layer.params(subject, layer.captures(subject)));
      if (!entry || !satisfiesConstraints(params, entry.pattern)) return [];
      return { value: entry.value, params, takesMethod: pathAndMethod.includes(layer) };
    });
  }
}

const satisfiesConstraints = (params: Params, pattern: RoutePattern): boolean =>
  parametersOf(pattern).every(({ name, constraint }) => constraint?.test(params[name] ?? '') ?? true);
