import { FileRoot } from '../core/files/file-root.js';
import { findModule, requireModule } from '../core/modules/module-loader.js';
import { SiteError } from '../core/site-error.js';
import { placeOf, type XmlElement } from '../core/xml/xml-element.js';
import { logSettingsOf } from '../site/config/log-settings.js';
import { builtInRepositoryVocabulary } from '../site/config/repository-rule.js';
import type { SiteConfig } from '../site/config/site-config.js';
import type { Findings } from './findings.js';
import type { ModuleCheck } from './modules.js';
import type { Subject } from './subject.js';

const classesIn = (element: XmlElement): string[] => [
  ...['classname', 'class'].flatMap((name) => element.attribute(name) || element.childText(name) || []),
  ...element.getChildren().flatMap(classesIn),
];

/** Comes after assembling, which adds warnings of its own. */
export function checkSettings(config: SiteConfig, findings: Findings): void {
  findings.attempt(undefined, () => logSettingsOf(config));
  const repositories = config.element.getChildren('repository').filter((element) => !element.attribute('module'));
  const problems = repositories.flatMap((element) => builtInRepositoryVocabulary.problemsIn(element));
  for (const problem of [...config.problems, ...problems]) findings.report(problem);
  for (const warning of config.warnings) {
    const { code, message, place, hint } = warning;
    const ignored =
      code === 'java-setting-ignored' &&
      config.element.getChildren().find((setting) => placeOf(setting)?.offset === place?.offset);
    const classes = ignored ? classesIn(ignored) : [];
    if (classes.length === 0) findings.warn(warning);
    for (const name of classes) {
      findings.warn(new SiteError(code, `${message}: the class ${name} is still to be ported`, { place, hint }));
    }
  }
}

export function checkConfiguredModules({ foundation }: Subject, modules: ModuleCheck): void {
  const { config, files } = foundation;
  modules.calls(config.element.getChildren().filter(({ name }) => name.endsWith('-action')));
  modules.services(config.element);
  for (const element of config.element.getChildren('publishable')) {
    const name = element.attribute('module') || element.attribute('name');
    if (name)
      modules.use(placeOf(element), 'publishable', () => requireModule(modules.serviceRoot, name, 'publishable'));
  }
  for (const element of config.element.getChildren('repository')) {
    const name = element.attribute('module');
    if (!name) continue;
    const usual = new FileRoot(files, config.resolve('repositories'));
    modules.use(
      placeOf(element, 'module'),
      'repository',
      () =>
        findModule(usual, name) ??
        findModule(new FileRoot(files, config.root), name) ??
        requireModule(usual, name, 'repository'),
    );
  }
}
