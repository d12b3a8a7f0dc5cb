import { existsSync } from 'node:fs';
import path from 'node:path';
import { createFileOnce } from '../../../files/durable-files.js';
import { fingerprintOf, type SiteFile } from '../../../files/site-file.js';
import { encodePath, segmentsOf } from '../../../urls/paths.js';
import { messageOf, SiteError } from '../../../errors/site-error.js';
import type { Locale } from '../../../locales/locale.js';
import { directoryOf, type Origin } from '../lookup/namespace.js';
import { resolveFile } from '../lookup/resolve-file.js';
import type { ComponentCatalog } from '../run/model.js';
import type { AssetSpecification } from '../syntax/specification.js';

export const ASSET_FOLDER = '/_pagewright/assets';
export const TEMPLATE_ASSET = '$template';

const EXTERNAL = /^(?!context:|classpath:)[a-z][a-z\d+.-]*:|^\/\//i;

/** An image, a style sheet or another file that a page links to. It prints as its URL. */
export class Asset {
  constructor(readonly url: string) {}

  buildURL(): string {
    return this.url;
  }

  toString(): string {
    return this.url;
  }
}

/** A private asset's path under the asset folder. */
export const publishedPathOf = (file: SiteFile): string =>
  `/${fingerprintOf(file)}/${path.basename(file.path).normalize()}`;

/** The file of an asset that is neither external nor in the static folder. */
export function findPrivate(written: string, origin: Origin, locale: Locale): SiteFile | undefined {
  if (EXTERNAL.test(written) || written.startsWith('context:')) return undefined;
  const folders = [directoryOf(origin), origin.namespace.root.path];
  return locale.first(written, (name) => resolveFile(origin.root.files, name, folders));
}

/** The name contains a content hash, so an existing copy is current. */
function copyOut(file: SiteFile, target: string, asset: AssetSpecification): void {
  if (existsSync(target)) return;
  try {
    createFileOnce(target, file.bytes());
  } catch (cause) {
    throw new SiteError('asset-not-copied', `${file.name} could not be copied to asset.dir: ${messageOf(cause)}`, {
      place: asset.place,
    });
  }
}

function privateUrlOf(file: SiteFile, asset: AssetSpecification, { application, settings }: ComponentCatalog): string {
  const published = publishedPathOf(file);
  const [folder, url] = [application.setting('asset.dir'), application.setting('asset.URL')];
  if (!folder && !url) return settings.basePath + ASSET_FOLDER + encodePath(published);
  if (!folder || !url) {
    throw new SiteError(
      'invalid-value',
      'the settings asset.dir and asset.URL go together, and only one is set',
      asset,
    );
  }
  copyOut(file, path.join(path.resolve(settings.files.base, folder.replaceAll('\\', '/')), published), asset);
  return url.replace(/\/+$/, '') + encodePath(published);
}

/** Release 3.0 starts a relative path from the servlet's folder, so that is tried too. */
export function staticPathOf(
  written: string,
  { settings, application }: ComponentCatalog,
  locale: Locale,
): string | undefined {
  const find = (path: string): string | undefined =>
    locale.first(`/${segmentsOf(path)?.join('/') ?? ''}`, (name) => (settings.staticFileAt(name) ? name : undefined));
  const [bare, folder] = [written.replace(/^context:/, ''), application.web?.servletFolder];
  return find(bare) ?? (folder && !bare.startsWith('/') ? find(`${folder}/${bare}`) : undefined);
}

export function assetFrom(asset: AssetSpecification, origin: Origin, catalog: ComponentCatalog, locale: Locale): Asset {
  if (asset.isExternal || EXTERNAL.test(asset.path)) return new Asset(asset.path);
  const file = findPrivate(asset.path, origin, locale);
  if (file) return new Asset(privateUrlOf(file, asset, catalog));
  const inSite = staticPathOf(asset.path, catalog, locale);
  if (inSite !== undefined) return new Asset(catalog.settings.basePath + encodePath(inSite));
  throw new SiteError('asset-not-found', `the asset "${asset.name}" has no file "${asset.path}"`, {
    place: asset.place,
    hint: /^(classpath:)?\/org\/apache\/tapestry\//.test(asset.path)
      ? `Tapestry's own files are not included. Copy it to WEB-INF/classes${asset.path.replace('classpath:', '')}.`
      : 'A path starts from the specification, or with "context:" from the static folder.',
  });
}
