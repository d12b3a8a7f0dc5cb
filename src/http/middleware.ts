import type { Context as KoaContext, Middleware, Next } from 'koa';
import compose from 'koa-compose';
import { ExtensionGroup, type LoadedExtension } from '../modules/extension-group.js';
import { ExtensionModule, type ModuleSettings } from '../modules/extension-module.js';
import type { ModuleExports } from '../modules/module-loader.js';
import { asSiteError, type SiteError } from '../errors/site-error.js';
import type { Configuration, XmlElement } from '../xml/xml-element.js';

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

async function loadMiddleware(module: ExtensionModule, exports: ModuleExports): Promise<LoadedMiddleware> {
  const middleware = await module.callDefault(exports, module.element, EXAMPLE);
  if (typeof middleware === 'function') return { module, exports, middleware: middleware as Middleware };
  throw module.wrongExport('must return Koa middleware', EXAMPLE);
}

/** A site's `<middleware>` elements, the first outermost. */
export class MiddlewareChain {
  readonly composed: ExtensionGroup<Middleware>;
  /** Editing one module leaves the others, and their state, as they are. */
  readonly #created = new Map<ExtensionModule, LoadedMiddleware>();
  readonly #throwers = new WeakMap<KoaContext, { error: unknown; module: ExtensionModule }>();

  constructor(modules: readonly ExtensionModule[]) {
    this.composed = new ExtensionGroup(modules, async (loaded) => {
      for (const { module, exports } of loaded) {
        if (this.#created.get(module)?.exports === exports) continue;
        this.#created.set(module, await loadMiddleware(module, exports));
      }
      return compose([...this.#created.values()].map((each) => this.#notingErrors(each)));
    });
  }

  /** Rejects without calling `site` if any module failed to load. Errors pass through the chain unchanged, as in Koa. */
  async run(koa: KoaContext, site: Next): Promise<void> {
    await this.composed.prepare();
    await this.composed.value(koa, site);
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
