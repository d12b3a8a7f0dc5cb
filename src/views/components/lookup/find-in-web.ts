import type { FileRoot } from '../../../files/file-root.js';
import type { SiteFile } from '../../../files/site-file.js';
import { isWithin, withoutSuffix } from '../../../urls/paths.js';
import type { Locale } from '../../../locales/locale.js';
import type { Namespace, Origin } from './namespace.js';

/* The pages and components of a web application. For any other namespace, these find nothing. */

export const withoutLocale = (stem: string): string => stem.replace(/_[a-z]{2,3}(_[A-Z]{2}(_\w+)?)?$/, '');

/** Leaves out what belongs to a library, or to another part of the site. */
function ownFile(name: string, root: FileRoot, { web, libraryFolders, settings }: Namespace): SiteFile | undefined {
  const file = web?.find(root, name);
  if (!file || libraryFolders.some((folder) => isWithin(folder, file.path) && !isWithin(folder, root.realPath)))
    return undefined;
  return web?.templateRoots.includes(root) && settings.isPrivate(file) ? undefined : file;
}

export function specifiedInWeb(stem: string, suffix: string, namespace: Namespace): Origin | undefined {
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
export function bareInWeb(
  stem: string,
  kind: 'page' | 'component',
  namespace: Namespace,
  locale: Locale,
): Origin | undefined {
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
