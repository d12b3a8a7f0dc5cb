import type { Context as KoaContext, Middleware } from 'koa';
import compose from 'koa-compose';
import { ExtensionGroup, type LoadedExtension } from '../modules/extension-group.js';
import { ExtensionModule, type ModuleSettings } from '../modules/extension-module.js';
import type { ModuleExports } from '../modules/module-loader.js';
import { asSiteError, SiteError } from '../errors/site-error.js';
import type { Configuration, XmlElement } from '../xml/xml-element.js';
import type { RouteFinder } from '../routing/route-finder.js';
import { GuardedPath } from './guarded-path.js';
import { wantedLocale } from './wanted-locale.js';

/**
 * The default export of a `<middleware>` module. It gets its element, and may be async.
 *
 * @example export default ((element) => cors({ origin: element.getAttribute('origin') ?? '*' })) satisfies MiddlewareFactory;
 */
export type MiddlewareFactory = (configuration: Configuration) => Middleware | Promise<Middleware>;

interface LoadedMiddleware extends LoadedExtension {
  readonly middleware: Middleware;
}

const EXAMPLE = '(configuration) => async (koa, next) => { await next(); }';

export const middlewareModulesIn = (config: XmlElement, settings: ModuleSettings): ExtensionModule[] =>
  config.getChildren('middleware').map((element) => new ExtensionModule(element, 'middleware', settings));

/** `koa.path` has no base path, so middleware that looks for one there would let everybody through. */
function refuseBasePathTest(module: ExtensionModule, basePath: string): void {
  const source = basePath ? module.find()?.source() : undefined;
  const tests = source?.text.matchAll(
    /\b(?:koa|ctx|context)(?:\.request)?\.path(?:\.startsWith\(|\s*[!=]==?)\s*['"`]([^'"`]+)/g,
  );
  const [, path] = [...(tests ?? [])].find((test) => test[1]?.startsWith(`${basePath}/`)) ?? [];
  if (path === undefined) return;
  throw new SiteError('invalid-guard', `${source?.name} tests koa.path for "${path}", but it has no base path`, {
    place: module.place,
    hint: `Write "${path.slice(basePath.length)}".`,
  });
}

async function loadMiddleware(module: ExtensionModule, exports: ModuleExports): Promise<LoadedMiddleware> {
  const middleware = await module.callDefault(exports, module.element, EXAMPLE);
  if (typeof middleware === 'function') return { module, exports, middleware: middleware as Middleware };
  throw module.wrongExport('must return Koa middleware', EXAMPLE);
}

const pastLimit =
  (middleware: Middleware): Middleware =>
  async (koa, next) => {
    let hasGoneOn = false;
    try {
      await middleware(koa, () => {
        hasGoneOn = true;
        return next();
      });
      if (hasGoneOn || koa.status !== 429) return;
    } catch (error) {
      if (hasGoneOn || httpFieldsOf(error).status !== 429) throw error;
    }
    koa.body = undefined;
    koa.status = 404;
    await next();
  };

/** A site's `<middleware>` elements, the first outermost. */
export class MiddlewareChain {
  readonly composed: ExtensionGroup<Middleware>;
  /** Editing one module leaves the others, and their state, as they are. */
  readonly #created = new Map<ExtensionModule, LoadedMiddleware>();
  readonly #throwers = new WeakMap<KoaContext, { error: unknown; module: ExtensionModule }>();

  constructor(
    modules: readonly ExtensionModule[],
    private readonly routes: RouteFinder,
  ) {
    this.composed = new ExtensionGroup(modules, async (loaded) => {
      for (const { module, exports } of loaded) {
        if (this.#created.get(module)?.exports === exports) continue;
        refuseBasePathTest(module, routes.settings.basePath);
        this.#created.set(module, await loadMiddleware(module, exports));
      }
      return compose([...this.#created.values()].map((each) => this.#notingErrors(each)));
    });
  }

  /**
   * `site` gets the encoded path, which middleware may have rewritten. Rejects without calling it if any module failed
   * to load. Errors pass through the chain unchanged, as in Koa.
   */
  async run(koa: KoaContext, site: (rawPath: string) => Promise<unknown>): Promise<void> {
    await this.composed.prepare();
    await this.#runChain(this.composed.value, koa, (path) => site(path.raw));
  }

  /** For the site's own requests, which a rate limiter must not cut short: one that answers 429 is passed over. */
  async runUnlimited(koa: KoaContext, site: () => Promise<unknown>, onStart?: () => void): Promise<void> {
    await this.composed.prepare();
    if (this.composed.failure) throw this.composed.failure;
    const chain = compose([...this.#created.values()].map((each) => pastLimit(this.#notingErrors(each))));
    const start: Middleware = (_, next) => {
      onStart?.();
      return chain(koa, next);
    };
    await this.#runChain(start, koa, site);
  }

  async #runChain(chain: Middleware, koa: KoaContext, site: (path: GuardedPath) => Promise<unknown>): Promise<void> {
    const path = new GuardedPath(koa, this.routes);
    // Reading `koa.path` cannot wait for the indexes that it needs.
    await this.routes.find(path.raw, wantedLocale(koa.req, this.routes.settings.locales), koa.method);
    path.show();
    try {
      await chain(koa, () => {
        path.hide();
        return site(path).finally(() => path.show());
      });
    } finally {
      path.hide();
    }
  }

  #notingErrors({ middleware, module }: LoadedMiddleware): Middleware {
    return async (koa, next) => {
      try {
        await middleware(koa, next);
      } catch (error) {
        if (this.#throwers.get(koa)?.error !== error) this.#throwers.set(koa, { error, module });
        throw error;
      }
    };
  }

  /** Places what `run` rejected with at the middleware that threw it. */
  locate(error: unknown, koa: KoaContext): SiteError {
    return this.#throwers.get(koa)?.module.locate(error) ?? asSiteError(error);
  }
}

interface HttpFields {
  status: number;
  expose?: boolean;
  headers?: Record<string, string>;
}

/** The fields of an error that Koa's default error handler reads. */
export function httpFieldsOf(thrown: unknown): HttpFields {
  const { status = 0, expose, headers } = (thrown ?? {}) as Partial<HttpFields>;
  return Number.isInteger(status) && status >= 400 && status <= 599 ? { status, expose, headers } : { status: 500 };
}

/** Plain text, because the site's error pages run actions, which the middleware may be there to guard. */
export function answerInPlainText(koa: KoaContext, { status, headers }: HttpFields, text: string | undefined): void {
  const { res } = koa;
  if (res.headersSent) return void (res.writableEnded || res.destroy());
  // As in Koa: the headers so far describe another response, and an error may carry its own.
  for (const name of res.getHeaderNames()) res.removeHeader(name);
  koa.set(headers ?? {});
  koa.respond = true;
  koa.status = status;
  koa.body = text ?? koa.message;
  koa.type = 'text';
  koa.set({ 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' });
}
