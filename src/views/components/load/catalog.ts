import { SiteError } from '../../../errors/site-error.js';
import type { Place } from '../../../errors/source.js';
import { didYouMean } from '../../../errors/suggest.js';
import type { Exchange } from '../../../exchange/exchange.js';
import type { SiteFile } from '../../../files/site-file.js';
import type { Locale } from '../../../locales/locale.js';
import { logProblem } from '../../../logging/log.js';
import type { ModuleExports } from '../../../modules/module-loader.js';
import { withoutSuffix } from '../../../urls/paths.js';
import type { MaybePromise } from '../../maybe-promise.js';
import { findClass } from '../lookup/find-class.js';
import { findComponentOrigin } from '../lookup/find-origin.js';
import type { Namespace, Origin } from '../lookup/namespace.js';
import { PageFinder, splitName, type FoundPage } from '../lookup/page-finder.js';
import type { ComponentSettings } from '../lookup/settings.js';
import type { ComponentCatalog, Definition, FrameworkComponent, InteractionHooks, PageRun } from '../run/model.js';
import { defineFramework, defineFrom } from './define.js';

/** What links, forms and engine services add to pages that only render. */
export interface Interaction extends InteractionHooks {
  readonly components: Readonly<Record<string, FrameworkComponent>>;
  /** Whether the request follows a component's link or submits its form, and so must bypass the output cache. */
  isTriggeredBy(exchange: Exchange): boolean;
  /** Gives the page to render, or the whole response. Nothing is rendered once the request has ended. */
  beforeRender(run: PageRun): MaybePromise<PageRun | string>;
  /** Gives the response for a page that failed to load or to render, or throws. */
  afterFailure(failure: unknown, exchange: Exchange, catalog: ComponentCatalog): MaybePromise<string>;
  /** Answers a request whose path `serviceAt` knew. The module is `exchange.route.match.file`. */
  serve(exchange: Exchange, catalog: ComponentCatalog): MaybePromise<string | Buffer>;
}

const MAX_NESTING = 100;

export class SiteCatalog extends PageFinder implements ComponentCatalog {
  readonly #definitions = new Map<string, Definition>();
  readonly #pageDefinitions = new Map<FoundPage, Map<Locale, Definition>>();
  readonly #inProgress: string[] = [];
  readonly #exports = new Map<SiteFile, ModuleExports>();
  readonly #loaded = new Set<Definition>();
  #visit: { file: SiteFile | undefined } | undefined;

  constructor(
    settings: ComponentSettings,
    readonly interaction: Interaction,
    private readonly framework: ReadonlyMap<string, FrameworkComponent>,
  ) {
    super(settings);
  }

  get visitClass(): SiteFile | undefined {
    return (this.#visit ??= { file: this.#findVisitClass() }).file;
  }

  /** A missing class is no error, since a site may carry the setting over from Java and use the session. */
  #findVisitClass(): SiteFile | undefined {
    const { application, settings } = this;
    const name = application.setting('visit-class')?.trim();
    if (!name) return undefined;
    const file = findClass(name, application, [application.root]);
    if (file) return file;
    const problem = new SiteError(
      'class-not-found',
      `the visit-class "${name}" was not found, so visit is the session`,
      {
        place: (application.file ?? application.root.find('config.xml'))?.start(),
        hint: `Write ${application.root.nameOf(`${name.replace(/^.*\./, '')}.ts`)}, with the class as its default export.`,
      },
    );
    logProblem(settings.log, 'warn', problem);
    return undefined;
  }

  requirePage(written: string, locale: Locale, from = this.application): FoundPage {
    const page = this.findPage(written, locale, from);
    if (page) return page;
    throw new SiteError('page-not-known', `there is no page "${written}"`, {
      hint: didYouMean(written, from.pageRoot.allPaths().map(withoutSuffix)),
    });
  }

  definitionOf(page: FoundPage, locale: Locale): Definition {
    let byLocale = this.#pageDefinitions.get(page);
    if (!byLocale) this.#pageDefinitions.set(page, (byLocale = new Map<Locale, Definition>()));
    let definition = byLocale.get(locale);
    if (!definition) byLocale.set(locale, (definition = defineFrom(this, page.origin, 'page', page.name, locale)));
    return definition;
  }

  componentOfType(written: string, from: Namespace, locale: Locale, place: Place | undefined): Definition {
    const key = `${locale.tag} ${from.id} ${written}`;
    let definition = this.#definitions.get(key);
    if (!definition) this.#definitions.set(key, (definition = this.#define(written, from, locale, place)));
    return definition;
  }

  #define(written: string, from: Namespace, locale: Locale, place: Place | undefined): Definition {
    const [library, type] = splitName(written);
    if (library !== undefined && from.isWmlLibrary(library)) return this.#defineWml(type, locale, place);
    if (library !== undefined && library !== 'framework') {
      return this.componentOfType(type, from.library(library, place), locale, place);
    }
    const origin = library === undefined ? findComponentOrigin(type, from, locale) : undefined;
    if (origin) return this.#defineOnce(origin, type, locale, place);
    const builtIn = this.framework.get(type);
    if (builtIn) return defineFramework(this, type, builtIn, locale);
    const known = from.componentRoot.allPaths().map(withoutSuffix);
    const looked = from.componentRoot.nameOf(`${type}.jwc`);
    throw new SiteError('component-not-found', `there is no component of the type "${written}"`, {
      place,
      hint: `Looked for ${looked} and its template. ${didYouMean(type, [...known, ...this.framework.keys()])}`.trim(),
    });
  }

  #defineWml(type: string, locale: Locale, place: Place | undefined): Definition {
    const builtIn = this.framework.get(`wml:${type}`);
    if (builtIn) return defineFramework(this, `wml:${type}`, builtIn, locale);
    throw new SiteError('component-not-found', `the WML library has no component "${type}"`, {
      place,
      hint: didYouMean(`wml:${type}`, this.framework.keys()),
    });
  }

  #defineOnce(origin: Origin, type: string, locale: Locale, place: Place | undefined): Definition {
    const { name } = origin.file;
    const start = this.#inProgress.indexOf(name);
    if (start >= 0) {
      throw new SiteError('component-recursion', `the component "${type}" contains itself`, {
        place,
        hint: `${[...this.#inProgress.slice(start), name].join(' uses ')}. For a tree, let a Block render itself.`,
      });
    }
    if (this.#inProgress.length >= MAX_NESTING) {
      throw new SiteError('component-recursion', `components may nest at most ${MAX_NESTING} deep`, { place });
    }
    this.#inProgress.push(name);
    try {
      return defineFrom(this, origin, 'component', type, locale);
    } finally {
      this.#inProgress.pop();
    }
  }

  load(definition: Definition): MaybePromise<void> {
    if (definition.modules.size === 0 || this.#loaded.has(definition)) return;
    const loading = [...definition.modules].map((file) => this.loadModule(file));
    return Promise.all(loading).then(() => void this.#loaded.add(definition));
  }

  async loadModule(file: SiteFile): Promise<void> {
    this.#exports.set(file, await this.settings.modules.load(file));
  }

  exportsOf(file: SiteFile): MaybePromise<ModuleExports> {
    return this.#exports.get(file) ?? this.settings.modules.loaded(file) ?? this.settings.modules.load(file);
  }

  instantiate(file: SiteFile): object {
    const exported = this.#exports.get(file)?.default;
    if (typeof exported === 'function' && exported.prototype) return new (exported as new () => object)();
    throw new SiteError('class-not-exported', `${file.name} must have a class as its default export`, {
      place: file.start(),
      hint: 'Write: export default class { … }',
    });
  }
}
