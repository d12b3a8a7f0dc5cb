import { markdownSettingsIn } from '../content/markdown/site-markdown.js';
import { middlewareModulesIn } from '../http/middleware.js';
import { existsSync } from 'node:fs';
import { i18nModuleIn } from '../config/java-settings.js';
import { builtInRepositoryVocabulary } from '../config/repository-rule.js';
import type { SiteConfig } from '../config/site-config.js';
import { contentRootsOf, repositoryOrDefault } from '../content/repositories.js';
import { repositoryModuleOf } from '../content/setup/stores.js';
import { SiteError } from '../errors/site-error.js';
import { logSettingsOf } from '../logging/setup.js';
import { requireModule } from '../modules/find-module.js';
import { declarationOf, withPortingAdvice } from '../services/declaration.js';
import { componentServicesIn } from '../services/jpublish-components.js';
import { isTrue, placeOf, type XmlElement } from '../xml/xml-element.js';
import type { CheckContext } from './check-context.js';
import type { Findings } from './findings.js';
import type { ModuleCheck } from './modules.js';

const classesIn = (element: XmlElement): string[] => [
  ...['classname', 'class'].flatMap((name) => element.attribute(name) || element.childText(name) || []),
  ...element.getChildren().flatMap(classesIn),
];

/** A misspelt folder name gives no error when serving, only a 404 for every page or file in it. */
function warnOfMissingFolders(config: SiteConfig, findings: Findings): void {
  const readOnly = config.element
    .getChildren('repository')
    .filter((repository) => !repository.attribute('module') && !isTrue(repository.childText('write-allowed')));
  const { element } = config;
  const roots = [
    element.getChild('page-root'),
    element.getChild('static-root'),
    ...readOnly.map((one) => one.getChild('root')),
  ];
  for (const root of roots) {
    if (!root?.text || existsSync(config.resolve(root.text))) continue;
    const hint = 'Create it, or correct the name.';
    findings.warn(
      new SiteError('folder-not-found', `the folder "${root.text}" does not exist`, { hint }),
      placeOf(root, '#text'),
    );
  }
}

/** Call this after the site is assembled, since assembling adds warnings to the configuration. */
export function checkSettings(config: SiteConfig, findings: Findings): void {
  findings.attempt(undefined, () => logSettingsOf(config));
  warnOfMissingFolders(config, findings);
  const repositories = config.element.getChildren('repository').filter((element) => !element.attribute('module'));
  const problems = repositories.flatMap((element) => builtInRepositoryVocabulary.problemsIn(element));
  for (const problem of [...config.problems, ...problems]) findings.report(problem);
  for (const warning of config.warnings) {
    const { code, message, place, hint } = warning;
    const ignored =
      code === 'java-setting-ignored' &&
      place?.source.name === config.file?.name &&
      config.element.getChildren().find((setting) => placeOf(setting)?.offset === place?.offset);
    const classes = ignored && ignored !== i18nModuleIn(config.element) ? classesIn(ignored) : [];
    if (classes.length === 0) findings.warn(warning);
    for (const name of classes) {
      findings.warn(new SiteError(code, `${message}: the class ${name} is still to be ported`, { place, hint }));
    }
  }
}

export function checkConfiguredModules({ environment }: CheckContext, modules: ModuleCheck): void {
  const { config, serviceRoot } = environment;
  modules.calls(config.element.getChildren().filter(({ name }) => name.endsWith('-action')));
  modules.services(config.element);
  for (const declaration of componentServicesIn(config.element).map(declarationOf)) {
    modules.use(placeOf(declaration.element), 'service', () => {
      try {
        return requireModule(serviceRoot, declaration.module, 'service');
      } catch (error) {
        throw withPortingAdvice(error, declaration, serviceRoot);
      }
    });
  }
  for (const element of config.element.getChildren('publishable')) {
    const name = element.attribute('module') || element.attribute('name');
    if (name) modules.use(placeOf(element), 'publishable', () => requireModule(serviceRoot, name, 'publishable'));
  }
  for (const element of config.element.getChildren('repository')) {
    const name = element.attribute('module');
    if (name) modules.use(placeOf(element, 'module'), 'repository', () => repositoryModuleOf(name, environment));
  }
}

/** Such a link is not followed, so its file is missing from the site without a word. */
export function checkLinksOut({ environment, container, findings }: CheckContext): void {
  const { pages, staticFolder } = container.routes.settings;
  const roots = [
    ...[staticFolder, pages, container.templateView.templates, container.actions.settings].map(({ root }) => root),
    container.forms.library.root,
    environment.serviceRoot,
    environment.messageRoot,
    ...contentRootsOf(container.repositories),
  ];
  const problem = new SiteError('link-out-of-root', 'this symbolic link leads out of its root or to nothing', {
    hint: 'It is not followed. Put the file itself there.',
  });
  for (const root of roots) for (const path of root.linksOut()) findings.warn(problem, root.nameOf(path));
}

/** Windows hides the suffix that Notepad adds, and ignores letter case. */
export function checkXmlSuffixes({ container, findings }: CheckContext): void {
  const problem = new SiteError('file-misnamed', 'this file is not read', { hint: 'End its name in .xml.' });
  for (const root of [container.routes.settings.pages.root, container.forms.library.root])
    for (const path of root.allPaths())
      if (/\.xml(\.txt)?$/i.test(path) && !path.endsWith('.xml')) findings.warn(problem, root.nameOf(path));
}

/** What each `<feed>` reads. Its path and conditions are checked as the site is assembled. */
export function checkFeeds({ environment, container, findings }: CheckContext): void {
  for (const feed of environment.config.element.getChildren('feed')) {
    findings.attempt(placeOf(feed, 'repository'), () =>
      repositoryOrDefault(container.repositories, feed.attribute('repository')),
    );
  }
}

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
