import { onDemand } from '../../on-demand.js';
import { PagesById } from '../pages-by-id.js';
import { Publishables } from '../rules/publishables.js';
import { XmlView } from '../xml-view.js';
import type { SiteEnvironment } from '../../../site/site-environment.js';
import type { ViewDependencies } from '../../setup/view-dependencies.js';

/** The folders are private and the settings are checked from the start, whether or not a page uses them. */
export function createXmlView(environment: SiteEnvironment, dependencies: ViewDependencies): XmlView {
  const roots = {
    rules: environment.sourceRoot('rules-root', 'rules'),
    stylesheets: environment.sourceRoot('stylesheet-root', 'stylesheets'),
  };
  const publishables = new Publishables(environment.config.element.getChildren('publishable'), {
    ...environment.moduleSettings,
    site: dependencies.site,
  });
  const tools = onDemand(async () => {
    const { createXmlTools } = await import('./tools.js');
    return createXmlTools(environment, dependencies, roots, publishables);
  });
  return new XmlView(roots, tools, new PagesById(environment.files, dependencies.routes));
}
