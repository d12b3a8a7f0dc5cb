import { escapeUrlComponent } from '../../escaping/escapers.js';
import type { PageRun } from './model.js';

/** The URL of the page that a link or a frame names. */
export function pageUrlOf(name: string, { catalog, exchange }: PageRun): string {
  // A page that Velocity renders has a definition, and no template of components.
  const isOtherKind = !catalog.findPage(name, exchange.locale) && catalog.settings.pageRoot.find(`${name}.xml`);
  if (isOtherKind) return `${catalog.settings.basePath}/${name.split('/').map(escapeUrlComponent).join('/')}.html`;
  return catalog.urlOf(catalog.requirePage(name, exchange.locale));
}
