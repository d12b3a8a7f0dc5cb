import type { FileRoot } from '../../../files/file-root.js';
import type { SiteFile } from '../../../files/site-file.js';
import type { Locale } from '../../../locales/locale.js';
import { findInPackages } from './find-class.js';
import { bareInWeb, specifiedInWeb } from './find-in-web.js';
import { originOfFile, type Entries, type Namespace, type Origin } from './namespace.js';
import { requireSpecification } from './resolve-file.js';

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
