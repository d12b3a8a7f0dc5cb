import type { Markup } from '../../core/escaping/markup.js';
import { andThen, orElse, type MaybePromise } from '../../core/maybe-promise.js';
import { SiteError } from '../../core/site-error.js';
import { withinSeconds } from '../../core/time-limit.js';
import type { XmlElement } from '../../core/xml/xml-element.js';
import { BLANK_DEFINITION } from '../../pages/page-definition.js';
import type { Visit } from '../../visit/visit.js';
import type { View } from '../view.js';
import { ComponentRoutes } from './component-routes.js';
import { EmbeddedComponents } from './embedded.js';
import { RENDERING_COMPONENTS } from './framework/index.js';
import { Catalog } from './load/catalog.js';
import { PageRun } from './run/page-run.js';
import type { Interaction } from './seams.js';
import type { ComponentSettings } from './settings.js';

type Directive = (args: unknown[], body: (() => MaybePromise<Markup>) | undefined) => MaybePromise<Markup>;

const NO_ACTIONS: readonly XmlElement[] = [];

/** Pages that are a template of components. */
export class ComponentView implements View {
  readonly routes = new ComponentRoutes(() => this.catalog());
  /** The one for the files as they are now. */
  readonly catalog: () => Catalog;
  readonly #embedded = new WeakMap<object, EmbeddedComponents>();

  constructor(
    private readonly settings: ComponentSettings,
    private readonly interaction: Interaction,
  ) {
    const framework = new Map(Object.entries({ ...RENDERING_COMPONENTS, ...interaction.components }));
    this.catalog = settings.files.untilChange(() => new Catalog(settings, interaction, framework));
  }

  /** False once an error page has taken the component page's place. */
  answers(visit: Visit): boolean {
    return visit.route.match?.component !== undefined && visit.pageState.definition === BLANK_DEFINITION;
  }

  /** Runs before the output cache is asked. */
  receive(visit: Visit): void {
    const isService = visit.route.match?.component?.pageName === undefined;
    if (isService || this.interaction.isTriggeredBy(visit)) visit.reads.changedByAction = 'a link or a form';
  }

  templateActions(): readonly XmlElement[] {
    return NO_ACTIONS;
  }

  typesOf(visit: Visit): string[] {
    return visit.route.match?.component?.pageName === undefined ? [] : ['html'];
  }

  render(visit: Visit): MaybePromise<string | Buffer> {
    const catalog = this.catalog();
    const pageName = visit.route.match?.component?.pageName;
    if (pageName === undefined) return this.#inTime(this.interaction.serve(visit, catalog), visit);
    const failed = (failure: unknown): MaybePromise<string> => {
      visit.reads.volatile('a failure');
      return this.#inTime(this.interaction.afterFailure(failure, visit, catalog), visit);
    };
    return orElse(() => this.#inTime(this.#renderPage(pageName, visit, catalog), visit), failed);
  }

  /** Velocity's `#component`. */
  directive(visit: Visit): Directive {
    return (args, body) => {
      let embedded = this.#embedded.get(visit.pageState);
      if (!embedded) this.#embedded.set(visit.pageState, (embedded = new EmbeddedComponents(visit, this.catalog())));
      return this.#inTime(embedded.render(args, body), visit);
    };
  }

  #renderPage(name: string, visit: Visit, catalog: Catalog): MaybePromise<string> {
    const chosen = andThen(PageRun.open(name, visit, catalog), (run) => this.interaction.beforeRender(run));
    return andThen(chosen, (page) => (typeof page === 'string' ? page : visit.outcome ? '' : page.render()));
  }

  #inTime<T>(work: MaybePromise<T>, visit: Visit): MaybePromise<T> {
    if (!(work instanceof Promise)) return work;
    const { seconds } = this.settings.limits;
    return withinSeconds(seconds, work, () => {
      const message = `the components of ${visit.path} did not finish within ${seconds} seconds`;
      return new SiteError('component-timeout', message, { hint: 'The limit is <limits action-seconds="…"/>.' });
    });
  }
}
