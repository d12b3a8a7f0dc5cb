import { escapeUrlComponent } from '../../escaping/escapers.js';
import { finallyDo, type Pending } from '../../maybe-promise.js';
import type { Component, PageRun } from './model.js';

const DISABLED_LINK = Symbol('the disabled link whose body is rendering');

/** Renders the body of a disabled link, so that the components in it can tell. */
export function renderAsDisabled(link: Component): Pending {
  const { state } = link.run;
  const outer = state.get(DISABLED_LINK);
  state.set(DISABLED_LINK, link);
  return finallyDo(
    () => link.renderBody(),
    () => state.set(DISABLED_LINK, outer),
  );
}

export const isInDisabledLink = ({ run }: Component): boolean => run.state.get(DISABLED_LINK) !== undefined;

/** The URL of the page that a link or a frame names. */
export function pageUrlOf(name: string, { catalog, exchange }: PageRun): string {
  // A page that Velocity renders has a definition, and no template of components.
  const isOtherKind = !catalog.findPage(name, exchange.locale) && catalog.settings.pageRoot.find(`${name}.xml`);
  if (isOtherKind) return `${catalog.settings.basePath}/${name.split('/').map(escapeUrlComponent).join('/')}.html`;
  return catalog.urlOf(catalog.requirePage(name, exchange.locale));
}
