import { Markup } from '../escaping/markup.js';
import { andThen, whenReady, type MaybePromise } from '../maybe-promise.js';
import { SiteError } from '../../errors/site-error.js';
import type { Exchange } from '../../exchange/exchange.js';
import { defineBlank } from './load/define.js';
import { ComponentInstance } from './run/component.js';
import type { ComponentCatalog, Component, PageRun } from './run/model.js';
import { followResult, PageEvents } from './run/page-events.js';
import { PageRunner } from './run/page-run.js';
import { PlacementBuilder } from './run/placement.js';
import { requireAttributeName } from './run/tags.js';
import { toEntries } from './syntax/coercion.js';
import { UniqueNames } from './syntax/unique-names.js';

/** If `pageValidate` returns another page, redirects to it: it cannot be rendered in a Velocity page's place. */
async function renderWithEvents(component: Component, events: PageEvents): Promise<void> {
  const { run } = component;
  const { exchange, catalog } = run;
  try {
    await events.load();
    const other = await events.validate();
    if (other) followResult(other.pageName, exchange, catalog);
    await events.beginRender();
    if (!exchange.outcome) await component.render();
    await events.endRender();
  } finally {
    await events.detach();
    // Other components in this request share the PageRun, so it must be usable again.
    run.isDetached = false;
  }
}

/** Renders the components that one request's Velocity templates call, inside an otherwise empty page. */
export class EmbeddedComponents {
  readonly #run: PageRun;
  readonly #ids = new UniqueNames();

  constructor(exchange: Exchange, catalog: ComponentCatalog) {
    this.#run = new PageRunner(exchange, catalog, defineBlank(catalog, exchange.path, exchange.locale), undefined);
  }

  render([type, parameters]: unknown[], body: (() => MaybePromise<Markup>) | undefined): MaybePromise<Markup> {
    if (typeof type !== 'string') {
      throw new SiteError('invalid-value', '#component takes the type of a component, such as "ui:Badge"');
    }
    const run = this.#run;
    const { catalog, exchange, writer } = run;
    const definition = catalog.componentOfType(type, catalog.application, exchange.locale, undefined);
    const id = this.#ids.take(`$${type.replace(/^.*:/, '').replaceAll('/', '$')}`);
    const placement = new PlacementBuilder(id, 0, definition, undefined);
    // The values are data, so binding prefixes in them are not interpreted.
    for (const [name, value] of toEntries(parameters, 'the parameters of #component')) {
      placement.bindInSpecification(requireAttributeName(name), { read: () => value ?? null }, undefined);
    }
    placement.complete();
    if (body && definition.specification.allowsBody) {
      placement.body = [() => whenReady(body(), (markup) => writer.print(this.#forOtherView(markup)))];
    }
    const { visitClass } = catalog;
    const loading = andThen(visitClass && catalog.loadModule(visitClass), () => catalog.load(definition));
    const rendering = andThen(loading, () => {
      const component = new ComponentInstance(run, placement, run.page);
      const events = definition.modules.size > 0 ? PageEvents.within(component) : undefined;
      return writer.capture(() => (events ? renderWithEvents(component, events) : component.render()));
    });
    return andThen(rendering, (markup) => this.#forOtherView(markup));
  }

  /** Without auto-escaping in Velocity, markup passes between the two views as plain text that is not escaped again. */
  #forOtherView(markup: Markup): Markup {
    return this.#run.catalog.settings.autoEscape ? markup : new Markup(markup.text);
  }
}
