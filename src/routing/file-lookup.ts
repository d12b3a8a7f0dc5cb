// Finds what a path names among the site's files. Routes, addresses and language prefixes are in path-lookup.ts.
import type { SiteFile } from '../files/site-file.js';
import { suffixOf, withoutSuffix } from '../urls/paths.js';
import type { Locale } from '../locales/locale.js';
import type { Locales } from '../locales/locales.js';
import type { PathMatch, LookupSettings } from './lookup.js';

/** For a file that a view found in a root of its own. */
export function admitted(file: SiteFile, { pages }: LookupSettings): SiteFile {
  const { files } = pages.root;
  files.gate?.admit(files.changedAt(file) ?? 0, file.name);
  return file;
}

/** Takes the language out of a path's name. Undefined when the name has two. */
export function withoutLanguage(asked: string, locales: Locales): Pick<PathMatch, 'path' | 'named'> | undefined {
  const { path = asked, locale: named } = (suffixOf(asked) !== '' && locales.inName(asked)) || {};
  // A second language suffix would reach a translation while bypassing the guards of the original.
  return named && locales.inName(path) ? undefined : { path, named };
}

export function lookUpStatic(
  asked: string,
  wanted: Locale,
  { staticFolder, locales }: LookupSettings,
): PathMatch | undefined {
  const { path, named } = withoutLanguage(asked, locales) ?? {};
  if (path === undefined) return undefined;
  const staticFile =
    (named && staticFolder.find(asked)) ?? (named ?? wanted).first(path, (name) => staticFolder.find(name));
  return staticFile && { path, named, staticFile };
}

/** Whether a page is known by this very path, rather than being covered by a shared definition. */
export const hasPageAt = (path: string, settings: LookupSettings): boolean =>
  Boolean(settings.pages.ownMatch(path) ?? settings.staticFolder.find(path)) || settings.hasContentPage(path);

/** Whether the dot in the path's last segment belongs to the page's name, as in `/release-2.1`. */
function hasDotInName(path: string, defaultSuffix: string, settings: LookupSettings): boolean {
  const suffix = suffixOf(path);
  if (suffix === defaultSuffix) return false;
  const page = `${path}.${defaultSuffix}`;
  const plain = settings.locales.inName(page)?.path ?? page;
  if (hasPageAt(page, settings) || (plain !== page && hasPageAt(plain, settings)))
    return !settings.isFileType(suffix) || !hasPageAt(`${withoutSuffix(path)}.${defaultSuffix}`, settings);
  const isParameter = Object.keys(settings.pages.sharedMatch(page, settings.defaultPage)?.params ?? {}).length > 0;
  return isParameter && !settings.pages.ownMatch(path) && !settings.isFileType(suffix);
}

/** Names that start with a dot are hidden. Only a parameter's value may be one, as in `/tags/.NET.html`. */
function lookUpDotted(path: string, named: Locale | undefined, settings: LookupSettings): PathMatch {
  const name = /^(?:\/[^./][^/]*)+\/(\.[^/]+)$/.exec(withoutSuffix(path))?.[1];
  const match = name === undefined ? undefined : settings.pages.sharedMatch(path, settings.defaultPage);
  const isValue = name && match?.file.name.match(/\/\[[^./][^/]*\]\.xml$/) && !settings.hasContentPage(path);
  if (!isValue) return { path };
  settings.pages.root.admitAbsence(path);
  return { path, named, match };
}

/** Built-in pages are HTML, and a folder's is its `index`, whatever the site's default page is. */
function builtInPathFor(asked: string, { pages, defaultPage }: LookupSettings): string {
  const isDefaultType = ['', suffixOf(defaultPage)].includes(suffixOf(asked));
  const stem = asked.endsWith(`/${defaultPage}`) ? `${asked.slice(0, -defaultPage.length)}index` : withoutSuffix(asked);
  return isDefaultType && pages.isBuiltIn(`${stem}.html`) ? `${stem}.html` : asked;
}

/** The static file, page, file beside content or folder that a path names. */
export function lookUpFile(asked: string, wanted: Locale, settings: LookupSettings): PathMatch {
  const { staticFolder, pages, viewPaths, defaultPage, locales } = settings;
  const file = lookUpStatic(asked, wanted, settings);
  if (file) return file;
  const builtIn = builtInPathFor(asked, settings);
  if (builtIn !== asked) return lookUpFile(builtIn, wanted, settings);
  const { path, named } = withoutLanguage(asked, locales) ?? {};
  if (path === undefined) return { path: asked };
  const hasSuffix = suffixOf(asked) !== '';
  const own = (named && pages.ownMatch(asked)) ?? pages.ownMatch(path);
  const defaultSuffix = suffixOf(defaultPage) || 'html';
  const asPage = `${asked}.${defaultSuffix}`;
  const isDotted = hasSuffix && hasDotInName(asked, defaultSuffix, settings);
  if (own && hasSuffix && !isDotted) return { path, named, match: own };
  const beside = own ? undefined : settings.contentFileAt(asked);
  if (beside) return { path: asked, ...beside };
  if (staticFolder.hasFolder(asked) || pages.root.hasFolder(asked) || (!own && settings.hasContentFolder(asked))) {
    const hasIndex = [defaultPage, '_index.html'].some((name) => hasPageAt(`${asked}/${name}`, settings));
    if (hasIndex || !hasPageAt(asPage, settings)) return { path: asked, isFolder: true };
  }
  if (!hasSuffix || isDotted) return lookUpFile(asPage, wanted, settings);
  if (/\/\./.test(path)) return lookUpDotted(path, named, settings);
  const viewPage =
    viewPaths.pageAt(withoutSuffix(path), named ?? wanted) ??
    (path === `/${defaultPage}` ? viewPaths.homePage(named ?? wanted) : undefined);
  if (viewPage) admitted(viewPage.file, settings);
  if (viewPage)
    return { path, named, match: ['html', viewPage.viewPage?.type].includes(suffixOf(path)) ? viewPage : undefined };
  const shared = pages.sharedMatch(path, defaultPage);
  // A shared definition lacks the actions that guard a page in its own.
  if (shared) pages.root.admitAbsence(path);
  return { path, named, match: shared };
}
