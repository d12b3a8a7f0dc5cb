import type { Exchange } from '../../../exchange/exchange.js';
import { encodePath } from '../../../urls/paths.js';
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

/** The URL of one of the site's paths, with the base path and the prefix of the request's language. */
export const urlOf = (path: string, { settings, locale }: Exchange): string =>
  settings.basePath + settings.languagePrefixOf(locale) + encodePath(path);

/** The URL of the page that a link or a frame names. */
export function pageUrlOf(name: string, { catalog, exchange }: PageRun): string {
  // A page that Velocity renders has a definition, and no template of components.
  const isOtherKind = !catalog.findPage(name, exchange.locale) && catalog.settings.pageRoot.find(`${name}.xml`);
  return urlOf(isOtherKind ? `/${name}.html` : catalog.requirePage(name, exchange.locale).path, exchange);
}
