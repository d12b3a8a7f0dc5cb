import { isWithin } from '../../urls/paths.js';
import { SiteError } from '../../errors/site-error.js';
import type { Place } from '../../errors/source.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';
import { ComponentView } from './component-view.js';
import type { ComponentSettings } from './lookup/settings.js';
import type { SiteEnvironment } from '../../site/site-environment.js';
import type { ViewDependencies } from '../setup/view-dependencies.js';
import { contentRootsOf } from '../../content/repositories.js';

const settingsIn = (config: XmlElement): XmlElement[] => [
  ...config.getChildren('meta'),
  ...config.getChildren('setting'),
];

function declaredIn(config: XmlElement): ComponentSettings['declared'] {
  const named = (kind: string, key: string, target: string): { name: string; target: string; place: Place }[] =>
    config.getChildren(kind).map((element, index, all) => {
      const name = element.attribute(key) ?? '';
      if (all.slice(0, index).some((earlier) => earlier.attribute(key) === name)) {
        throw new SiteError('duplicate-name', `the ${kind} "${name}" is declared twice`, {
          place: placeOf(element, key),
        });
      }
      if (kind === 'library' && (name === 'framework' || name === 'application')) {
        throw new SiteError('invalid-value', `"${name}" cannot be a library's id`, { place: placeOf(element, key) });
      }
      return { name, target: element.attribute(target) ?? '', place: placeOf(element, target) as Place };
    });
  return {
    libraries: named('library', 'id', 'specification-path').map((entry) => ({ ...entry, path: entry.target })),
    services: named('engine-service', 'name', 'module').map((entry) => ({ ...entry, module: entry.target })),
    meta: new Map(
      settingsIn(config).map((meta) => [meta.attribute('key') ?? '', meta.attribute('value') ?? meta.text]),
    ),
  };
}

export function createComponentView(environment: SiteEnvironment, dependencies: ViewDependencies): ComponentView {
  const { config, files, modules, log, secret, pageRoot, staticFolder } = environment;
  const { forms, repositories, showsDetails, serviceNamed } = dependencies;
  const contentRoots = contentRootsOf(repositories);
  const otherFolders = [config.folderFor('template-root', 'templates'), ...contentRoots.map((root) => root.path)];
  const { loopTurns, outputSize } = environment.velocity.engine.limits;
  const settings: ComponentSettings = {
    files,
    modules,
    log,
    pageRoot,
    webContext: environment.isWebApplication ? staticFolder.root : undefined,
    staticFileAt: (path) => staticFolder.find(path),
    serviceNamed,
    basePath: config.basePath,
    locales: environment.locales.all,
    configFolder: config.folder,
    componentRoot: environment.sourceRoot('component-root', 'components'),
    serviceRoot: environment.serviceRoot,
    allowsBarePages: !config.isJPublish && !otherFolders.some((folder) => isWithin(pageRoot.path, folder)),
    declared: declaredIn(config.element),
    settingPlaces: new Map(settingsIn(config.element).map((meta) => [meta.attribute('key') ?? '', placeOf(meta)])),
    autoEscape: environment.autoEscape,
    limits: { seconds: environment.actionSeconds, loopTurns, outputSize },
    keepPrivate: (diskPath) => environment.keepPrivate(diskPath),
    keepPrivateIf: (isPrivate) => environment.keepDraftsPrivate(isPrivate),
    isPrivate: (file) => staticFolder.isPrivate(file),
    timeZone: environment.timeZone,
    messagesFor: (locale) => environment.messagesFor(locale),
  };
  return new ComponentView(settings, { secret, forms, showsDetails });
}
