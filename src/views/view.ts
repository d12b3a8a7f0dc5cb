import type { Source } from '../errors/source.js';
import type { Exchange, Reroute } from '../exchange/exchange.js';
import type { SiteFile } from '../files/site-file.js';
import type { Locale } from '../locales/locale.js';
import type { PageDefinition } from '../pages/page-definition.js';
import type { PageMatch } from '../pages/page-tree.js';
import type { XmlElement } from '../xml/xml-element.js';
import type { MaybePromise } from './maybe-promise.js';
import type { ViewCheck, ViewCheckContext } from './view-check.js';

/** The lines that `explain` prints, by their labels. */
export type Description = Record<string, string[]>;

/** One way of turning a page into a response body. To add one, list it in `setup/index.ts`. */
export interface View {
  /** Whether this view renders the page. Views are asked in order. */
  matches(page: PageDefinition, match?: PageMatch): boolean;
  /** Values are escaped for `contentType`. */
  render(exchange: Exchange, contentType: string): MaybePromise<string | Buffer>;
  /** The suffixes under which the page can be asked for. */
  typesOf(exchange: Exchange): string[];
  /** The files that lay out the page. */
  describe(exchange: Exchange): Description;
  /** Reports the mistakes in this view's files, without running site code. */
  check(context: ViewCheckContext): Promise<ViewCheck>;
  /** Whether this view finds code in content, if it were to run it. For `check`. */
  findsCodeIn?(content: Source): boolean;
  /** The actions that belong to the page's template. */
  templateActions?(exchange: Exchange): readonly XmlElement[];
  /** For a view with forms of its own. Runs in place of the page's `<form>`, before the output cache is asked. */
  receive?(exchange: Exchange): MaybePromise<void>;
  /** What every page of this view reads from the request, such as `header:referer`. A `<cache>` varies by it. */
  readonly variesBy?: readonly string[];
  readonly paths?: Partial<ViewPaths>;
}

/** The paths that a view answers without a page definition. A lookup throws if a file on the way is broken. */
export interface ViewPaths {
  /** A file whose path holds its fingerprint. It comes before the static files. */
  assetAt(path: string): SiteFile | undefined;
  /** A handler at a path that the view reserves. It comes before the static files. */
  serviceAt(path: string): PageMatch | undefined;
  /** An HTML page, which comes after the definitions of single pages. `stem` is the path without its suffix. */
  pageAt(stem: string, locale: Locale): PageMatch | undefined;
  homePage(locale: Locale): PageMatch | undefined;
  /** For a path at which parameters choose the page. */
  rerouteAt(path: string): Reroute | undefined;
  /** The paths that `pageAt` answers, for an export. */
  allPaths(locale: Locale): string[];
  /** The paths of the assets that a response names outside its links, for an export. */
  assetsIn(text: string): string[];
}

function combined(all: Partial<ViewPaths>[]): ViewPaths {
  const first = <T>(find: (paths: Partial<ViewPaths>) => T | undefined): T | undefined =>
    all.reduce<T | undefined>((found, paths) => found ?? find(paths), undefined);
  return {
    assetAt: (path) => first((paths) => paths.assetAt?.(path)),
    serviceAt: (path) => first((paths) => paths.serviceAt?.(path)),
    pageAt: (stem, locale) => first((paths) => paths.pageAt?.(stem, locale)),
    homePage: (locale) => first((paths) => paths.homePage?.(locale)),
    rerouteAt: (path) => first((paths) => paths.rerouteAt?.(path)),
    allPaths: (locale) => all.flatMap((paths) => paths.allPaths?.(locale) ?? []),
    assetsIn: (text) => all.flatMap((paths) => paths.assetsIn?.(text) ?? []),
  };
}

/** A site's views, in the order in which they are asked. The last one matches every page. */
export class ViewList {
  readonly paths: ViewPaths;

  constructor(readonly all: readonly View[]) {
    this.paths = combined(all.flatMap((view) => view.paths ?? []));
  }

  forPage(page: PageDefinition, match?: PageMatch): View {
    return this.all.find((view) => view.matches(page, match)) as View;
  }

  forExchange({ pageState, route }: Exchange): View {
    return this.forPage(pageState.definition, route.match);
  }
}
