import { FileRoot } from '../../files/file-root.js';
import type { SiteFile } from '../../files/site-file.js';
import { findModule, requireModule } from '../../modules/find-module.js';
import { SiteError } from '../../errors/site-error.js';
import { MEGABYTE } from '../../files/units.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';
import type { ContentStore } from '../store.js';
import { FileStore } from '../stores/file-store.js';
import { badUrl, repositoryNameOf } from './repository-element.js';
import type { SiteEnvironment } from '../../site/site-environment.js';

const JAVA_CLASSES: [ending: string, type: string][] = [
  ['FileSystemRepository', 'filesystem'],
  ['ServletContextRepository', 'filesystem'],
  ['DBRepository', 'sql'],
  ['WebRepository', 'web'],
];

function fileStore(element: XmlElement, environment: SiteEnvironment): FileStore {
  const { config, files, encodings, velocity } = environment;
  const root = environment.rootAt(config.resolve(element.childText('root') ?? repositoryNameOf(element)));
  const isExtended = element.attribute('classname')?.includes('Extended');
  const configDir = element.childText('config-dir') ?? (isExtended ? 'config' : undefined);
  const configRoot = configDir === undefined ? undefined : new FileRoot(files, config.resolve(configDir, root.path));
  return new FileStore(root, configRoot, encodings, velocity.inputEncoding);
}

async function webStore(element: XmlElement, { log }: SiteEnvironment): Promise<ContentStore> {
  const { BaseUrl } = await import('../stores/web/base-url.js');
  const { WebStore } = await import('../stores/web/web-store.js');
  const base = BaseUrl.parse(element.childText('url') ?? '');
  if (!base) throw badUrl(element, 'an http:// or https:// URL with no ? or #');
  const setting = (name: string, fallback: number): number => Number(element.childText(name)) || fallback;
  return new WebStore(repositoryNameOf(element), {
    base,
    log,
    timeoutSeconds: setting('timeout-seconds', 5),
    maxBytes: setting('max-bytes', 5 * MEGABYTE),
    cacheBytes: setting('cache-bytes', 32 * MEGABYTE),
  });
}

/** Under `repositories/`, or else from the site's root. */
export function repositoryModuleOf(written: string, environment: SiteEnvironment): SiteFile {
  const { config, files } = environment;
  const defaultRoot = new FileRoot(files, config.resolve('repositories'));
  const found = findModule(defaultRoot, written) ?? findModule(new FileRoot(files, config.root), written);
  return found ?? requireModule(defaultRoot, written, 'repository');
}

async function moduleStore(element: XmlElement, environment: SiteEnvironment): Promise<ContentStore> {
  const { ModuleStore } = await import('../stores/module/module-store.js');
  const { config, files, modules, log } = environment;
  const written = element.attribute('module') ?? '';
  const elsewhere = findModule(new FileRoot(files, config.root), written);
  environment.keepPrivate(config.resolve('repositories'), ...(elsewhere ? [elsewhere.path] : []));
  return new ModuleStore(repositoryNameOf(element), {
    findFile: () => repositoryModuleOf(written, environment),
    configuration: element,
    place: placeOf(element, 'module'),
    modules,
    log,
    limitSeconds: environment.actionSeconds,
  });
}

/** Loads the code for this kind of store. Nothing is opened, and no site code runs, until the store is used. */
export async function createStore(element: XmlElement, environment: SiteEnvironment): Promise<ContentStore> {
  if (element.attribute('module')) return moduleStore(element, environment);
  const classname = element.attribute('classname');
  const type =
    element.attribute('type')?.toLowerCase() ||
    (classname ? JAVA_CLASSES.find(([ending]) => classname.endsWith(ending))?.[1] : 'filesystem');
  if (type === 'filesystem') return fileStore(element, environment);
  if (type === 'sql') return (await import('./sql-store.js')).sqlStore(element, environment);
  if (type === 'web') return webStore(element, environment);
  throw new SiteError('unknown-repository-type', `the repository class ${classname} is not available`, {
    place: placeOf(element, 'classname'),
    hint: 'Use type="filesystem", "sql" or "web", or write it under repositories/ and name it with module="…".',
  });
}
