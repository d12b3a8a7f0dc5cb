import type { FileRoot } from '../../../files/file-root.js';
import type { SiteFile } from '../../../files/site-file.js';
import type { Locale } from '../../../locales/locale.js';
import { isWithin, withoutSuffix } from '../../../urls/paths.js';
import { findInPackages } from './find-class.js';
import { originOfFile, type Entries, type Namespace, type Origin } from './namespace.js';
import { requireSpecification } from './resolve-file.js';

/* The pages and components of a web application. For any other namespace, these find nothing. */

export const withoutLocale = (stem: string): string => stem.replace(/_[a-z]{2,3}(_[A-Z]{2}(_\w+)?)?$/, '');

/** Leaves out what belongs to a library, or to another part of the site. */
function ownFile(name: string, root: FileRoot, { web, libraryFolders, settings }: Namespace): SiteFile | undefined {
  const file = web?.find(root, name);
  if (!file || libraryFolders.some((folder) => isWithin(folder, file.path) && !isWithin(folder, root.realPath)))
    return undefined;
  return web?.templateRoots.includes(root) && settings.isPrivate(file) ? undefined : file;
}

function specifiedInWeb(stem: string, suffix: string, namespace: Namespace): Origin | undefined {
  for (const root of namespace.web?.specificationRoots ?? []) {
    const file = ownFile(`${stem}.${suffix}`, root, namespace);
    if (file) return { namespace, root, stem, specificationFile: file, file };
  }
  return undefined;
}

function hasSpecification(stem: string, namespace: Namespace): boolean {
  return (
    namespace.declaredSpecifications.some(
      ({ name, path }) => name === stem || `/${withoutSuffix(path)}`.endsWith(`/${stem}`),
    ) || ['page', 'jwc'].some((suffix) => specifiedInWeb(stem, suffix, namespace))
  );
}

/** A template that has a specification, under any name, is never rendered without it. */
function bareInWeb(stem: string, kind: 'page' | 'component', namespace: Namespace, locale: Locale): Origin | undefined {
  const { web } = namespace;
  if (!web || [stem, withoutLocale(stem)].some((each) => hasSpecification(each, namespace))) return undefined;
  for (const root of kind === 'page' ? web.templateRoots : [web.webInf]) {
    const file = locale.first(`${stem}.${namespace.templateExtension}`, (name) => ownFile(name, root, namespace));
    if (file) return { namespace, root, stem, specificationFile: undefined, file };
  }
  return undefined;
}

/** The names that the files of a web application may have as pages or components, each with one of its files. */
export function namesInWeb(namespace: Namespace): [name: string, file: SiteFile][] {
  const { web } = namespace;
  if (!web) return [];
  const filesOf = (root: FileRoot, suffixes: string[]): [string, SiteFile][] =>
    root.allPaths().flatMap((name): [string, SiteFile][] => {
      const file = suffixes.some((suffix) => name.endsWith(`.${suffix}`)) && ownFile(name, root, namespace);
      return file ? [[withoutSuffix(name), file]] : [];
    });
  return [
    ...web.specificationRoots.flatMap((root) => filesOf(root, ['page', 'jwc'])),
    ...[web.webInf, ...web.templateRoots].flatMap((root) => filesOf(root, [namespace.templateExtension])),
  ];
}

function declared(name: string, entries: Entries, namespace: Namespace): Origin | undefined {
  const entry = entries.find((each) => each.name === name);
  return entry && originOfFile(requireSpecification(namespace.settings.files, entry, namespace.root.path), namespace);
}

function specified(stem: string, suffix: string, usual: FileRoot, namespace: Namespace): Origin | undefined {
  // The `.application` file is in the site's root, so only that folder is searched, not its subfolders.
  const isBesideApplication = namespace.file && !namespace.parent && !stem.includes('/');
  for (const root of isBesideApplication ? [namespace.root, usual] : [usual]) {
    const file = root.find(`${stem}.${suffix}`);
    if (file) return { namespace, root, stem, specificationFile: file, file };
  }
  return undefined;
}

/** A template with no specification. Undefined if it belongs to a specification of the other kind. */
function bare(stem: string, kind: 'page' | 'component', namespace: Namespace, locale: Locale): Origin | undefined {
  const [root, otherSuffix] = kind === 'page' ? [namespace.pageRoot, 'jwc'] : [namespace.componentRoot, 'page'];
  const template = `${stem}.${namespace.templateExtension}`;
  const file = root.find(template) ?? locale.first(template, (name) => root.find(name));
  if (!file || root.find(`${stem}.${otherSuffix}`)) return undefined;
  return { namespace, root, stem, specificationFile: undefined, file };
}

function classOnly(type: string, namespace: Namespace): Origin | undefined {
  const file = findInPackages(type, 'component', namespace);
  return file && { ...originOfFile(file, namespace), specificationFile: undefined };
}

export function findComponentOrigin(type: string, namespace: Namespace, locale: Locale): Origin | undefined {
  return (
    declared(type, namespace.specification.componentTypes, namespace) ??
    specified(type, 'jwc', namespace.componentRoot, namespace) ??
    bare(type, 'component', namespace, locale) ??
    specifiedInWeb(type, 'jwc', namespace) ??
    bareInWeb(type, 'component', namespace, locale) ??
    classOnly(type, namespace)
  );
}

/** In a library, a template with no specification is a component. */
export function findPageOrigin(name: string, namespace: Namespace, locale: Locale): Origin | undefined {
  const mayBeBare = !namespace.parent && namespace.settings.allowsBarePages;
  return (
    declared(name, namespace.specification.pages, namespace) ??
    specified(name, 'page', namespace.pageRoot, namespace) ??
    (mayBeBare ? bare(name, 'page', namespace, locale) : undefined) ??
    specifiedInWeb(name, 'page', namespace) ??
    bareInWeb(name, 'page', namespace, locale)
  );
}

/** The template of a page or a component that is known as `name`. */
export function findTemplate(origin: Origin, name: string, extension: string, locale: Locale): SiteFile | undefined {
  const { pageRoot, web } = origin.namespace;
  const under = (root: FileRoot, stem: string): SiteFile | undefined =>
    locale.first(`${stem}.${extension}`, (path) => root.find(path));
  const others = origin.file.name.endsWith('.page') ? [pageRoot, ...(web?.templateRoots ?? [])] : [];
  return others.reduce((found, root) => found ?? under(root, name), under(origin.root, origin.stem));
}
