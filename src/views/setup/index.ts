import { ExtensionModule } from '../../modules/extension-module.js';
import { ModuleLanguage } from '../module-language.js';
import { TemplateFolder } from '../template-folder.js';
import { TemplateView, type TemplateLanguage } from '../template-view.js';
import { ViewList } from '../view.js';
import { foreignRendererIn } from '../../config/java-settings.js';
import type { SiteEnvironment } from '../../site/site-environment.js';
import { createComponentView } from '../components/setup.js';
import { createVelocity } from '../velocity/setup/index.js';
import type { ViewDependencies } from './view-dependencies.js';
import { createXmlView } from '../xml/setup/index.js';

/** A Java renderer keeps the site from starting. To `check` it is a module that is still to be written. */
function rendererOf({ config, moduleSettings, actionSeconds }: SiteEnvironment): ModuleLanguage | undefined {
  const element = config.element.getChild('view-renderer');
  if (!element || !(element.attribute('module') || foreignRendererIn(config.element))) return undefined;
  return new ModuleLanguage(new ExtensionModule(element, 'view-renderer', moduleSettings), actionSeconds);
}

/** `templateView` also runs the content that pages of any view pull. */
export function createViews(
  environment: SiteEnvironment,
  dependencies: ViewDependencies,
): { views: ViewList; templateView: TemplateView } {
  const { encodings, velocity } = environment;
  const components = createComponentView(environment, dependencies);
  const root = environment.sourceRoot('template-root', 'templates');
  const templates = new TemplateFolder(root, encodings, velocity.inputEncoding);
  const velocityWith = (autoEscape: boolean): TemplateLanguage =>
    createVelocity(environment, dependencies, templates, components, autoEscape);
  const renderer = rendererOf(environment);
  const language = renderer ?? velocityWith(environment.autoEscape);
  let escapingVelocity = !renderer && environment.autoEscape ? language : undefined;
  const templateView = new TemplateView(templates, language, () => (escapingVelocity ??= velocityWith(true)));
  return { views: new ViewList([components, createXmlView(environment, dependencies), templateView]), templateView };
}
