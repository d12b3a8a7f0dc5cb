import { FileRoot } from '../../../files/file-root.js';
import type { SiteFile } from '../../../files/site-file.js';
import { findModule, requireModule } from '../../../modules/find-module.js';
import { locate } from '../../../errors/site-error.js';
import { directoryOf, type Namespace, type Origin } from './namespace.js';
import { resolveFile } from './resolve-file.js';

/** `name` is a module's path, or a Java class's name, whose last part is enough. */
export function findClass(name: string, namespace: Namespace, nearest: readonly FileRoot[] = []): SiteFile | undefined {
  const roots = [...nearest, namespace.componentRoot, namespace.root];
  const isPath = /\/|\.(ts|m?js)$/.test(name);
  const whole = isPath ? name : name.replaceAll('.', '/');
  for (const spelling of isPath ? [whole] : [whole, name.replace(/^.*\./, '')]) {
    const file = roots.map((root) => findModule(root, spelling)).find(Boolean);
    if (file) return file;
  }
  const onClassPath = findModule(namespace.classRoot, whole);
  if (onClassPath || !isPath) return onClassPath;
  const folders = roots.map((root) => root.path);
  return ['', '.ts', '.js']
    .map((suffix) => resolveFile(namespace.settings.files, name + suffix, folders))
    .find(Boolean);
}

/** A class that the files at `origin` name. Their own folder is searched first. */
export const findClassNear = (name: string, origin: Origin): SiteFile | undefined =>
  findClass(name, origin.namespace, [new FileRoot(origin.root.files, directoryOf(origin)), origin.root]);

/** The class of this name in `page-class-packages` or `component-class-packages`. */
export function findInPackages(name: string, kind: 'page' | 'component', namespace: Namespace): SiteFile | undefined {
  const roots = [namespace.classRoot, namespace.root, namespace.componentRoot, namespace.pageRoot];
  const packages = namespace.ownSetting(`${kind}-class-packages`)?.match(/[^\s,]+/g) ?? [];
  return packages
    .flatMap((each) => roots.map((root) => findModule(root, `${each.replaceAll('.', '/')}/${name}`)))
    .find(Boolean);
}

/** The class of a page or a component whose specification names none: its sibling, or one in the configured packages. */
export function findDefaultClass(origin: Origin, kind: 'page' | 'component', name: string): SiteFile | undefined {
  const { namespace, root, stem, specificationFile } = origin;
  const { web } = namespace;
  // JavaScript beside a template in the context is for the browser.
  const sibling =
    web?.templateRoots.includes(root) && !specificationFile
      ? (findModule(root, stem, ['.ts']) ?? findModule(web.webInf, stem))
      : findModule(root, stem);
  return sibling ?? findInPackages(name.replace(/^.*:/, ''), kind, namespace);
}

/** The module of an engine service that this namespace itself declares. */
export function findServiceModule(name: string, namespace: Namespace): SiteFile | undefined {
  const entry = namespace.services.find((service) => service.name === name);
  if (!entry) return undefined;
  try {
    const root = namespace.parent ? namespace.root : namespace.settings.serviceRoot;
    return findClass(entry.module, namespace, [root]) ?? requireModule(root, entry.module, 'engine-service');
  } catch (error) {
    throw locate(error, entry.place);
  }
}
