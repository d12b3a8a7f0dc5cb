import type { SiteFile } from '../../core/files/site-file.js';
import { canonicalPath, suffixOf, withoutSuffix } from '../../core/paths.js';
import { asSiteError, SiteError } from '../../core/site-error.js';
import type { Locale } from '../../locales/locale.js';
import type { Locales } from '../../locales/locales.js';
import type { PageMatch, PageTree } from '../../pages/page-tree.js';
import type { Route } from '../../visit/route.js';
import type { StaticFolder } from './static-folder.js';

/** What the component view answers. Looking for a page or a service throws if a file on the way is broken. */
interface ComponentPaths {
  assetAt(path: string): SiteFile | undefined;
  serviceAt(path: string): PageMatch | undefined;
  pageAt(stem: string, locale: Locale): PageMatch | undefined;
  homePage(locale: Locale): PageMatch | undefined;
  allPaths(locale: Locale): string[];
}

export interface LookupSettings {
  basePath: string;
  locales: Locales;
  defaultPage: string;
  staticFolder: StaticFolder;
  pages: PageTree;
  components: ComponentPaths;
  hasContentFolder(path: string): boolean;
}

export type Found = Pick<Route, 'path' | 'staticFile' | 'match' | 'isFolder' | 'refusal'> & {
  /** The language in the path's name. */
  named?: Locale;
  /** The path holds a fingerprint of the file. */
  isImmutable?: boolean;
};

const MAX_PATH_LENGTH = 2048;

export const BY_ID_PATH = '/XRM';

/** A page or a file of the site's own with that name wins. */
export const asksById = ({ path, staticFile, match }: Found): boolean =>
  withoutSuffix(path) === BY_ID_PATH && !staticFile && match?.isShared !== false;

/** Finds what answers a path as it was sent: the static file, else the page. */
export function lookUpPath(rawPath: string, locale: Locale, settings: LookupSettings): Found {
  const refuse = (status: number, code: string, message: string): Found => ({
    path: '/',
    refusal: new SiteError(code, message, { status }),
  });
  if (rawPath.length > MAX_PATH_LENGTH) {
    return refuse(414, 'path-too-long', `a path may have at most ${MAX_PATH_LENGTH} characters`);
  }
  const full = canonicalPath(rawPath);
  if (full === undefined) return refuse(400, 'malformed-path', 'the path is malformed');
  const base = decodeURI(settings.basePath);
  if (full === base) return { path: '', isFolder: true };
  if (!full.startsWith(`${base}/`)) return refuse(404, 'outside-base-path', `the site is under ${base}/`);
  const path = full.slice(base.length);
  const { components, defaultPage } = settings;
  try {
    const asset = components.assetAt(path);
    if (asset) return { path, staticFile: asset, isImmutable: true };
    const service = components.serviceAt(path);
    if (service) return { path, match: service };
    return lookUp(path.endsWith('/') ? path + defaultPage : path, locale, settings);
  } catch (error) {
    return { path, refusal: asSiteError(error) };
  }
}

function lookUp(asked: string, wanted: Locale, settings: LookupSettings): Found {
  const { staticFolder, pages, components, defaultPage, locales } = settings;
  const hasSuffix = suffixOf(asked) !== '';
  const { path = asked, locale: named } = (hasSuffix && locales.inName(asked)) || {};
  // A second language in the name would reach a translation past the guards of its original.
  if (named && locales.inName(path)) return { path: asked };
  const staticFile =
    (named && staticFolder.find(asked)) ?? (named ?? wanted).first(path, (name) => staticFolder.find(name));
  if (staticFile) return { path, named, staticFile };
  const own = (named && pages.ownMatch(asked)) ?? pages.ownMatch(path);
  if (own && hasSuffix) return { path, named, match: own };
  if (staticFolder.hasFolder(asked) || pages.root.hasFolder(asked) || (!own && settings.hasContentFolder(asked))) {
    return { path: asked, isFolder: true };
  }
  if (!hasSuffix) return lookUp(`${path}.${suffixOf(defaultPage) || 'html'}`, wanted, settings);
  if (/\/\./.test(path)) return { path };
  const component =
    components.pageAt(withoutSuffix(path), named ?? wanted) ??
    (path === `/${defaultPage}` ? components.homePage(named ?? wanted) : undefined);
  if (component) return { path, named, match: suffixOf(path) === 'html' ? component : undefined };
  return { path, named, match: pages.sharedMatch(path, defaultPage) };
}
