import path from 'node:path';
import { raw } from './escaping/markup.js';
import { isXmlType, withoutIllegalCharacters } from './escaping/xml.js';
import type { ExtensionModule } from '../modules/extension-module.js';
import { locate, messageOf, SiteError } from '../errors/site-error.js';
import type { Place } from '../errors/source.js';
import { withTimeout } from '../modules/timeout.js';
import type { Exchange, TemplateRun } from '../exchange/exchange.js';
import type { ContentTemplate } from '../content/entries/document.js';
import type { LanguageCheck, TemplateLanguage } from './template-view.js';
import type { ViewCheckContext } from './view-check.js';
import type { Context } from '../exchange/variables.js';

/**
 * The default export of the module that `<view-renderer module="…"/>` names. Escaping is its job.
 *
 * @example
 * export default {
 *   compile: (source) => (context) => source.replaceAll('%path%', String(context.get('path'))),
 * } satisfies ViewRenderer;
 */
export interface ViewRenderer {
  /** Called once for each version of a template or content file. `file` is its path on disk. */
  compile(source: string, file: string): (context: Context) => string | Promise<string>;
}

type Render = ReturnType<ViewRenderer['compile']>;

const EXAMPLE = '{ compile: (source, file) => (context) => "…" }';
/** Content that pulls itself would otherwise run until the time limit. */
const MAX_MERGES = 10_000;

interface LiquidToken {
  getPosition?(): number[];
}

/** Most engines put the line of a mistake on the error, counted from 1. LiquidJS puts a token there. */
function placeOfFailure(error: unknown, { name, text, frontMatterLines = 0 }: ContentTemplate): Place {
  const { token, line = token?.getPosition?.()[0] } = Object(error) as { line?: unknown; token?: LiquidToken };
  const source = { name, text: '\n'.repeat(frontMatterLines) + text };
  const before = source.text.split(
    /(?<=\n)/,
    frontMatterLines + (typeof line === 'number' ? Math.max(line - 1, 0) : 0),
  );
  return { source, offset: before.join('').length };
}

/** The template language that a site's `<view-renderer module="…"/>` supplies. */
export class ModuleLanguage implements TemplateLanguage {
  readonly #compiled = new WeakMap<ViewRenderer, WeakMap<ContentTemplate, Render>>();

  constructor(
    private readonly module: ExtensionModule,
    private readonly limitSeconds: number,
  ) {}

  start(exchange: Exchange, contentType: string): TemplateRun {
    let merges = 0;
    return {
      render: (source) => this.#run(source, exchange).then(isXmlType(contentType) ? withoutIllegalCharacters : String),
      merge: async (source) => {
        if (++merges <= MAX_MERGES) return raw(await this.#run(source, exchange));
        throw new SiteError('too-much-content', `one page may run at most ${MAX_MERGES} content files`, {
          place: { source, offset: 0 },
          hint: 'Does this content pull itself?',
        });
      },
    };
  }

  hasCode(): boolean {
    return true;
  }

  /** Only the engine could judge the files, and `check` runs no site code. */
  check({ modules }: ViewCheckContext): Promise<LanguageCheck> {
    if (this.module.name) modules.use(this.module.place, this.module.kind, () => this.module.find());
    return Promise.resolve({ pulledBy: () => [] });
  }

  async #run(source: ContentTemplate, exchange: Exchange): Promise<string> {
    // An engine may read the clock, or files that nobody watches.
    exchange.dependencies.markUncacheable('the output of a renderer module');
    const renderer = (await this.module.load()).default as ViewRenderer | undefined;
    if (typeof renderer?.compile !== 'function') throw this.module.wrongExport('must have a compile method', EXAMPLE);
    const late = (): Error =>
      new SiteError('view-renderer-timed-out', `rendering took more than ${this.limitSeconds} s`);
    let output: unknown;
    try {
      const render = this.#compile(renderer, source);
      output = await withTimeout(this.limitSeconds, Promise.resolve(render(exchange.variables)), late);
    } catch (error) {
      // An engine may wrap what a variable threw, such as the 404 for missing content.
      const { cause, originalError } = Object(error) as { cause?: unknown; originalError?: unknown };
      const own = [error, cause, originalError].find((thrown) => thrown instanceof SiteError);
      const failure = own ?? new SiteError('view-renderer-failed', messageOf(error), { cause: error });
      throw locate(failure, placeOfFailure(error, source));
    }
    if (typeof output === 'string') return output;
    throw this.module.wrongExport('must compile to a function that returns a string', EXAMPLE);
  }

  #compile(renderer: ViewRenderer, source: ContentTemplate): Render {
    let compiled = this.#compiled.get(renderer);
    if (!compiled) this.#compiled.set(renderer, (compiled = new WeakMap()));
    let render = compiled.get(source);
    if (!render) {
      render = renderer.compile(source.text, path.resolve(this.module.files.base, source.name));
      if (typeof render !== 'function') throw this.module.wrongExport('must compile to a function', EXAMPLE);
      compiled.set(source, render);
    }
    return render;
  }
}
