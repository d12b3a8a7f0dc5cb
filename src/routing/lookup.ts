// What the steps of looking up a path are given, and what they find.
import type { Locale } from '../locales/locale.js';
import type { Locales } from '../locales/locales.js';
import type { PageTree } from '../pages/page-tree.js';
import type { Route } from '../exchange/exchange.js';
import type { SiteAddresses } from '../content/addresses/site-addresses.js';
import type { ViewPaths } from '../views/view.js';
import type { RouteTable } from './route-table.js';
import type { StaticFolder } from './static-folder.js';

/**
 * Claims paths that the site derives, such as a feed's. `path` is decoded, and has no base path, language prefix or
 * default page added. `lookUp` tells what any path would be without resolvers, this one included.
 */
export type PathResolver = (path: string, locale: Locale, lookUp: (path: string) => PathMatch) => PathMatch | undefined;

export interface LookupSettings {
  /** Asked after static files and routes, and before pages. */
  resolvers: readonly PathResolver[];
  basePath: string;
  locales: Locales;
  defaultPage: string;
  staticFolder: StaticFolder;
  table: RouteTable;
  pages: PageTree;
  viewPaths: ViewPaths;
  addresses: SiteAddresses | undefined;
  hasContentFolder(path: string): boolean;
  /** Whether a folder repository has a file for this page, in any language. Reads none. */
  hasContentPage(path: string): boolean;
  /** Whether a suffix is a known type of file or that of a template, and so not the end of a name like `v1.2`. */
  isFileType(suffix: string): boolean;
  /** A picture or download beside content. */
  contentFileAt(path: string): Pick<PathMatch, 'staticFile' | 'via' | 'owners'> | undefined;
  /** Catches up on the indexes that `contentFileAt` reads. */
  prepareContentFile(path: string): Promise<void>;
}

export type PathMatch = Pick<
  Route,
  'path' | 'staticFile' | 'match' | 'isFolder' | 'refusal' | 'endpoint' | 'pageNumber' | 'listEnding' | 'owners'
> & {
  /** The paths that led to `path`, starting with the request's. The guards of each of them apply. */
  via?: readonly string[];
  params?: Route['params'];
  /** The language in the path's name or prefix. */
  named?: Locale;
  /** The path holds a fingerprint of the file. */
  isImmutable?: boolean;
};
