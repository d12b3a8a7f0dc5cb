import type { RunInRequest } from '../../content/page/shortcode-runner.js';
import { followShortcodes } from '../../content/shortcodes/shortcodes.js';
import { ExtensionModule } from '../../modules/extension-module.js';
import { ModuleLanguage } from '../module-language.js';
import { TemplateFolder } from '../template-folder.js';
import { TemplateView } from '../template-view.js';
import { ViewList } from '../view.js';
import { foreignRendererIn } from '../../config/java-settings.js';
import type { SiteEnvironment } from '../../site/site-environment.js';
import { createComponentView } from '../components/setup.js';
import { createVelocity } from '../velocity/setup/index.js';
import { shortcodeTemplatesOf } from '../velocity/shortcode-templates.js';
import type { VelocityLanguage } from '../velocity/velocity-language.js';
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
): { views: ViewList; templateView: TemplateView; runShortcode: RunInRequest } {
  const { encodings, velocity } = environment;
  const components = createComponentView(environment, dependencies);
  const root = environment.sourceRoot('template-root', 'templates');
  const templates = new TemplateFolder(root, encodings, velocity.inputEncoding);
  const velocityWith = (autoEscape: boolean): VelocityLanguage =>
    createVelocity(environment, dependencies, templates, components, autoEscape);
  const renderer = rendererOf(environment);
  const language = renderer ?? velocityWith(environment.autoEscape);
  let escaping = !renderer && environment.autoEscape ? (language as VelocityLanguage) : undefined;
  const escapingVelocity = (): VelocityLanguage => (escaping ??= velocityWith(true));
  const templateView = new TemplateView(templates, language, escapingVelocity);
  environment.markdown.shortcodes = followShortcodes(shortcodeTemplatesOf(escapingVelocity), environment.files);
  return {
    views: new ViewList([components, createXmlView(environment, dependencies), templateView]),
    templateView,
    runShortcode: (path, variables, exchange) => escapingVelocity().runFragment(path, variables, exchange),
  };
}
