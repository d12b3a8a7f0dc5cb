import { andThen, whenReady, type MaybePromise } from '../maybe-promise.js';
import { onDemand } from '../on-demand.js';
import { suffixOf } from '../../urls/paths.js';
import type { Place } from '../../errors/source.js';
import type { Exchange } from '../../exchange/exchange.js';
import type { Locale } from '../../locales/locale.js';
import { BLANK_DEFINITION, type PageDefinition } from '../../pages/page-definition.js';
import type { PageMatch } from '../../pages/page-tree.js';
import type { Description, View } from '../view.js';
import type { ViewCheck, ViewCheckContext } from '../view-check.js';
import type { ComponentRenderer, Directive } from './component-renderer.js';
import { ComponentRoutes } from './component-routes.js';
import type { InteractionSettings } from './interaction/index.js';
import { isContextSource } from './lookup/context-sources.js';
import { findTemplate } from './lookup/find-origin.js';
import { PageFinder } from './lookup/page-finder.js';
import type { ComponentSettings } from './lookup/settings.js';

/** Pages that are a template of components. Every site looks for them; the code that runs them loads on first use. */
export class ComponentView implements View {
  readonly paths: ComponentRoutes;
  readonly #finder: () => PageFinder;
  readonly #renderer: () => MaybePromise<ComponentRenderer>;

  constructor(settings: ComponentSettings, interaction: InteractionSettings) {
    this.#finder = settings.files.untilChange(() => new PageFinder(settings));
    if (settings.webContext) settings.keepPrivateIf((file) => isContextSource(file, this.#finder().application));
    this.paths = new ComponentRoutes(this.#finder);
    this.#renderer = onDemand(async () => {
      const { ComponentRenderer } = await import('./component-renderer.js');
      const { createInteraction } = await import('./interaction/index.js');
      return new ComponentRenderer(settings, createInteraction(interaction));
    });
  }

  /** False once an error page has taken the component page's place. */
  matches(page: PageDefinition, match?: PageMatch): boolean {
    return page === BLANK_DEFINITION && match?.viewPage !== undefined;
  }

  receive(exchange: Exchange): MaybePromise<void> {
    return whenReady(this.#renderer(), (renderer) => renderer.receive(exchange));
  }

  typesOf(exchange: Exchange): string[] {
    const page = exchange.route.match?.viewPage;
    return page?.pageName === undefined ? [] : [suffixOf(page.path)];
  }

  render(exchange: Exchange): MaybePromise<string | Buffer> {
    return andThen(this.#renderer(), (renderer) => renderer.render(exchange));
  }

  describe({ route, locale }: Exchange): Description {
    const pageName = route.match?.viewPage?.pageName;
    const origin = pageName && this.#finder().findPage(pageName, locale)?.origin;
    if (!origin) return {};
    const template = findTemplate(origin, pageName, origin.namespace.templateExtension, locale);
    return { template: template ? [template.name] : [] };
  }

  async check(context: ViewCheckContext): Promise<ViewCheck> {
    const { checkComponents } = await import('./check/index.js');
    checkComponents(context, (await this.#renderer()).catalog());
    return {};
  }

  /** Throws if a `#component` names a type that does not exist. Call `check` first, which loads the renderer. */
  checkEmbedded(type: string | undefined, locale: Locale, place: Place): void {
    const renderer = this.#renderer();
    if (renderer instanceof Promise) throw new Error('the component view must be checked before the templates');
    renderer.checkEmbedded(type, locale, place);
  }

  /** Velocity's `#component`. */
  directive(exchange: Exchange): Directive {
    return (args, body) => andThen(this.#renderer(), (renderer) => renderer.directive(exchange)(args, body));
  }
}
