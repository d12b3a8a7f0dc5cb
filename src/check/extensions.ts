import { middlewareModulesIn } from '../http/middleware-chain.js';
import { markdownSettingsIn } from '../content/markdown/site-markdown.js';
import type { CheckContext } from './check-context.js';
import type { ModuleCheck } from './modules.js';

/** Reports extension modules that are missing, and hands the site's own to `modules` to be compiled. None is run. */
export function checkExtensions({ environment }: CheckContext, modules: ModuleCheck): void {
  const { config, moduleSettings } = environment;
  const extensions = [
    ...markdownSettingsIn(config.element, moduleSettings).modules,
    ...middlewareModulesIn(config.element, moduleSettings),
  ];
  for (const extension of extensions) {
    if (extension.name) modules.use(extension.place, extension.kind, () => extension.find());
  }
}
