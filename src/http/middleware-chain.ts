import type { Context as KoaContext, Middleware } from 'koa';
import { ExtensionGroup, type LoadedExtension } from '../modules/extension-group.js';
import { ExtensionModule, type ModuleSettings } from '../modules/extension-module.js';
import type { ModuleExports } from '../modules/module-loader.js';
import { asSiteError, SiteError } from '../errors/site-error.js';
import type { Configuration, XmlElement } from '../xml/xml-element.js';

/**
 * The default export of a `<middleware>` module. It gets its element, and may be async.
 *
 * @example export default ((element) => cors({ origin: element.getAttribute('origin') ?? '*' })) satisfies MiddlewareFactory;
 */
export type MiddlewareFactory = (configuration: Configuration) => Middleware | Promise<Middleware>;

interface Layer extends LoadedExtension {
  readonly middleware: Middleware;
}

const EXAMPLE = '(configuration) => async (koa, next) => { await next(); }';

export const middlewareModulesIn = (config: XmlElement, settings: ModuleSettings): ExtensionModule[] =>
  config.getChildren('middleware').map((element) => new ExtensionModule(element, 'middleware', settings));

async function createLayer(module: ExtensionModule, exports: ModuleExports): Promise<Layer> {
  const middleware = await module.callDefault(exports, module.element, EXAMPLE);
  if (typeof middleware === 'function') return { module, exports, middleware: middleware as Middleware };
  throw module.wrongExport('must return Koa middleware', EXAMPLE);
}

/** A site's `<middleware>` elements, the first outermost. */
export class MiddlewareChain {
  readonly layers: ExtensionGroup<Layer[]>;
  /** Editing one module leaves the others, and their state, as they are. */
  readonly #created = new Map<ExtensionModule, Layer>();
  readonly #throwers = new WeakMap<KoaContext, { error: unknown; module: ExtensionModule }>();

  constructor(modules: readonly ExtensionModule[]) {
    this.layers = new ExtensionGroup(modules, async (loaded) => {
      for (const { module, exports } of loaded) {
        if (this.#created.get(module)?.exports === exports) continue;
        this.#created.set(module, await createLayer(module, exports));
      }
      return [...this.#created.values()];
    });
  }

  /** Rejects without calling `site` if any module failed to load. Errors pass through the chain unchanged, as in Koa. */
  async run(koa: KoaContext, site: () => unknown): Promise<void> {
    const loading = this.layers.prepare();
    if (loading) await loading;
    const layers = this.layers.value;
    let reached = -1;
    const dispatch = async (index: number): Promise<unknown> => {
      if (index <= reached) throw new SiteError('middleware-failed', 'next() was called more than once');
      reached = index;
      const layer = layers[index];
      if (!layer) return site();
      try {
        return (await layer.middleware(koa, () => dispatch(index + 1))) as unknown;
      } catch (error) {
        if (this.#throwers.get(koa)?.error !== error) this.#throwers.set(koa, { error, module: layer.module });
        throw error;
      }
    };
    await dispatch(0);
  }

  /** Places what `run` rejected with at the middleware that threw it. */
  locate(error: unknown, koa: KoaContext): SiteError {
    return this.#throwers.get(koa)?.module.locate(error) ?? asSiteError(error);
  }
}
