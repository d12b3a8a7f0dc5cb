import { currentDryRun } from '../../access/dry-run.js';
import type { Markup } from '../escaping/markup.js';
import { andThen, orElse, type MaybePromise } from '../maybe-promise.js';
import { SiteError } from '../../errors/site-error.js';
import type { Place } from '../../errors/source.js';
import { withTimeout } from '../../modules/timeout.js';
import type { Exchange } from '../../exchange/exchange.js';
import type { Locale } from '../../locales/locale.js';
import { EmbeddedComponents } from './embedded.js';
import { RENDERING_COMPONENTS } from './framework/index.js';
import { SiteCatalog, type Interaction } from './load/catalog.js';
import type { ComponentSettings } from './lookup/settings.js';
import type { ComponentCatalog } from './run/model.js';
import { thenDetach } from './run/page-events.js';
import { PageRunner } from './run/page-run.js';

export type Directive = (args: unknown[], body: (() => MaybePromise<Markup>) | undefined) => MaybePromise<Markup>;

/** Runs component pages, engine services and embedded components. */
export class ComponentRenderer {
  /** The catalog for the current state of the files. */
  readonly catalog: () => SiteCatalog;
  readonly #embedded = new WeakMap<object, EmbeddedComponents>();

  constructor(
    private readonly settings: ComponentSettings,
    private readonly interaction: Interaction,
  ) {
    const framework = new Map(Object.entries({ ...RENDERING_COMPONENTS, ...interaction.components }));
    this.catalog = settings.files.untilChange(() => new SiteCatalog(settings, interaction, framework));
  }

  receive(exchange: Exchange): void {
    const isService = exchange.route.match?.viewPage?.pageName === undefined;
    if (isService || this.interaction.isTriggeredBy(exchange))
      exchange.dependencies.changedByAction = 'a link or a form';
  }

  render(exchange: Exchange): MaybePromise<string | Buffer> {
    const catalog = this.catalog();
    const pageName = exchange.route.match?.viewPage?.pageName;
    if (pageName === undefined) return this.#withTimeout(this.interaction.serve(exchange, catalog), exchange);
    const failed = (failure: unknown): MaybePromise<string> => {
      exchange.dependencies.markUncacheable('a failure');
      return this.#withTimeout(this.interaction.afterFailure(failure, exchange, catalog), exchange);
    };
    return orElse(
      () =>
        this.#withTimeout(
          thenDetach(exchange, () => this.#renderPage(pageName, exchange, catalog)),
          exchange,
        ),
      failed,
    );
  }

  /** Throws if a `#component` names a type that does not exist. */
  checkEmbedded(type: string | undefined, locale: Locale, place: Place): void {
    const catalog = this.catalog();
    if (type !== undefined) catalog.componentOfType(type, catalog.application, locale, place);
  }

  /** Velocity's `#component`. */
  directive(exchange: Exchange): Directive {
    return (args, body) => {
      let embedded = this.#embedded.get(exchange.pageState);
      if (!embedded)
        this.#embedded.set(exchange.pageState, (embedded = new EmbeddedComponents(exchange, this.catalog())));
      return this.#withTimeout(embedded.render(args, body), exchange);
    };
  }

  #renderPage(name: string, exchange: Exchange, catalog: ComponentCatalog): MaybePromise<string> {
    const chosen = andThen(PageRunner.open(name, exchange, catalog), (run) =>
      andThen(run.validate(), (page) => {
        // Showing another page in this one's place turns the visitor away, although the status is 200.
        if (page !== run && currentDryRun()) exchange.status = 403;
        return page !== run || exchange.outcome ? page : this.interaction.beforeRender(run);
      }),
    );
    return andThen(chosen, (page) => (typeof page === 'string' ? page : exchange.outcome ? '' : page.render()));
  }

  #withTimeout<T>(work: MaybePromise<T>, exchange: Exchange): MaybePromise<T> {
    if (!(work instanceof Promise)) return work;
    const { seconds } = this.settings.limits;
    return withTimeout(seconds, work, () => {
      const message = `the components of ${exchange.path} did not finish within ${seconds} seconds`;
      return new SiteError('component-timeout', message, { hint: 'The limit is <limits action-seconds="…"/>.' });
    });
  }
}
