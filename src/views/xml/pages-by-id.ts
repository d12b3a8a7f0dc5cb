import type { SiteFile } from '../../files/site-file.js';
import type { SiteFiles } from '../../files/site-files.js';
import { encodePath, suffixOf, withoutSuffix } from '../../urls/paths.js';
import { SiteError } from '../../errors/site-error.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';
import { pathOfTarget } from '../../exchange/client.js';
import type { Route, Exchange, Reroute } from '../../exchange/exchange.js';
import type { Locale } from '../../locales/locale.js';
import type { PageTree } from '../../pages/page-tree.js';
import type { ViewPaths } from '../view.js';
import { stateFromPairs } from './state/pairs.js';
import { pageIdIn, wantedPageId } from './state/request-state.js';
import { typesPublishedBy } from './page-types.js';

export const BY_ID_PATH = '/XRM';

interface Routes {
  readonly settings: { readonly pages: PageTree; readonly basePath: string };
  findNow(rawPath: string, locale: Locale, method: string): Route;
}

interface Claim {
  stem: string;
  file: SiteFile;
  element: XmlElement;
}

/** `/XRM?page/@id=1001`. The request becomes one for the page's own path before any action runs, so its guards apply. */
export class PagesById implements Partial<ViewPaths> {
  readonly #allClaims: () => Map<string, Claim[]>;

  constructor(
    files: SiteFiles,
    private readonly routes: () => Routes,
  ) {
    this.#allClaims = files.untilChange(() => this.#readClaims());
  }

  rerouteAt(path: string): Reroute | undefined {
    if (withoutSuffix(path) !== BY_ID_PATH) return undefined;
    return {
      pathIn: (url) => {
        try {
          const query = new URLSearchParams(url.slice(url.search(/\?|$/)));
          return this.#pathOf(pageIdIn(stateFromPairs(query)), suffixOf(path), url);
        } catch {
          // `follow` reports what is wrong.
          return undefined;
        }
      },
      follow: (exchange) => {
        const { koa, locale } = exchange;
        const own = this.#pathOf(wantedPageId(exchange), suffixOf(path), koa.url);
        exchange.route = this.routes().findNow(own, locale, koa.method);
        exchange.showPage(exchange.route.newPage());
        return own;
      },
    };
  }

  /** The id of the page at one of the site's URLs. */
  idAt(url: URL, { locale }: Exchange): string | undefined {
    try {
      const route = this.routes().findNow(url.pathname, locale, 'GET');
      const id =
        withoutSuffix(route.path) === BY_ID_PATH
          ? pageIdIn(stateFromPairs(url.searchParams))
          : route.match && route.newPage().definition.element.attribute('id');
      return id !== undefined && this.#allClaims().has(id) ? id : undefined;
    } catch {
      // A URL that is refused, or a broken page, has no id, and must not fail the current request.
      return undefined;
    }
  }

  /** A `url` with no suffix asks for the default type, or else for the first that the page has. */
  #pathOf(id: string | undefined, asked: string, url: string): string {
    const [claim, duplicate] = (id !== undefined && this.#allClaims().get(id)) || [];
    if (!claim)
      throw new SiteError('page-not-found', `no page has the id ${JSON.stringify(id ?? '')}`, { status: 404 });
    if (duplicate) throw conflict(claim, duplicate);
    const types = typesPublishedBy(claim.element);
    const type = suffixOf(pathOfTarget(url)) || types.includes(asked) ? asked : (types[0] ?? asked);
    return this.routes().settings.basePath + encodePath(`${claim.stem}.${type}`);
  }

  conflicts(): SiteError[] {
    return [...this.#allClaims().values()].flatMap(([first, ...duplicates]) =>
      duplicates.map((duplicate) => conflict(first as Claim, duplicate)),
    );
  }

  #readClaims(): Map<string, Claim[]> {
    const { pages } = this.routes().settings;
    const claims = new Map<string, Claim[]>();
    for (const stem of pages.allStems()) {
      const file = pages.root.find(`${stem}.xml`);
      const element = file && this.#elementOf(file);
      const id = element?.attribute('id');
      if (file && element && id) claims.set(id, [...(claims.get(id) ?? []), { stem, file, element }]);
    }
    return claims;
  }

  /** A broken definition is reported on its own path, and must not hide the other pages. */
  #elementOf(file: SiteFile): XmlElement | undefined {
    try {
      return this.routes().settings.pages.definitionOf(file).element;
    } catch {
      return undefined;
    }
  }
}

function conflict(first: Claim, second: Claim): SiteError {
  return new SiteError('ambiguous-page', `${first.file.name} has the id "${first.element.attribute('id')}" too`, {
    place: placeOf(second.element, 'id'),
  });
}
