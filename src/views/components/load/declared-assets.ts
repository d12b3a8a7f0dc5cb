import type { SiteFile } from '../../../files/site-file.js';
import { suffixOf } from '../../../urls/paths.js';
import { namesInWeb } from '../lookup/find-in-web.js';
import { ignoreSiteErrors } from '../lookup/ignore-errors.js';
import type { Namespace } from '../lookup/namespace.js';
import { originOf } from '../lookup/origin.js';
import type { PageFinder } from '../lookup/page-finder.js';
import { resolveFile } from '../lookup/resolve-file.js';
import { SPECIFICATION_READERS } from '../syntax/read-specification.js';
import { findPrivate, publishedPathOf, TEMPLATE_ASSET } from './assets.js';
import { includedPathsOf, scriptsOf } from './scripts.js';

const SPECIFICATION = /\.(jwc|page)$/;

function specificationsOf(namespace: Namespace): SiteFile[] {
  const { root, declaredSpecifications } = namespace;
  return [
    ...namespace.filesNamed(SPECIFICATION),
    ...namesInWeb(namespace).flatMap(([, file]) => (SPECIFICATION.test(file.path) ? file : [])),
    ...declaredSpecifications.flatMap(({ path }) => resolveFile(root.files, path, [root.path]) ?? []),
  ];
}

/** The private assets by path. They are read from the specifications, so that any worker can serve any asset. */
export function declaredAssets({ namespaces, settings }: PageFinder): Map<string, SiteFile> {
  const assets = new Map<string, SiteFile>();
  for (const namespace of namespaces) {
    for (const script of scriptsOf(namespace)) {
      const origin = originOf(script, namespace);
      const included = ignoreSiteErrors(() => includedPathsOf(origin)) ?? [];
      for (const locale of settings.locales) {
        ignoreSiteErrors(() => {
          for (const file of included.flatMap((path) => findPrivate(path, origin, locale) ?? []))
            assets.set(publishedPathOf(file), file);
        });
      }
    }
    for (const file of specificationsOf(namespace)) {
      const read = SPECIFICATION_READERS[suffixOf(file.name) === 'page' ? 'page' : 'component'];
      for (const { name, path, isExternal } of ignoreSiteErrors(() => file.derive(read))?.assets ?? []) {
        for (const locale of name === TEMPLATE_ASSET || isExternal ? [] : settings.locales) {
          const asset = findPrivate(path, originOf(file, namespace), locale);
          if (asset) ignoreSiteErrors(() => assets.set(publishedPathOf(asset), asset));
        }
      }
    }
  }
  return assets;
}
