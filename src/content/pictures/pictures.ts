import { Markup } from '../../views/escaping/markup.js';
import type { SiteFile } from '../../files/site-file.js';
import { canonicalPath, encodePath } from '../../urls/paths.js';
import type { Owner } from '../repository.js';
import type { Exchange, Route } from '../../exchange/exchange.js';
import type { Locale } from '../../locales/locale.js';
import { localPicturesIn, spliced } from '../links/html-links.js';
import { nameOf, pathFrom } from '../links/url-paths.js';
import type { RouteFinder } from '../../routing/route-finder.js';
import { copyPathOf, copyWidthsOf, isPicturePath, type Original } from './original.js';

/** File systems take 255 bytes for a name, and the export has to write the copy's. */
const MAX_NAME_BYTES = 220;

/** Nothing is left that means something in a srcset, an attribute or a template. */
const encodeStrictly = (path: string): string =>
  encodePath(path).replace(/[,'&$]/g, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`);

/** The attributes to add to an `<img>`, each after a space. `path` is decoded, with the base path. The author's `own` win. */
function pictureAttributes(
  original: Original,
  path: string,
  listed: readonly number[],
  own: ReadonlyMap<string, string>,
): string {
  const added = new Map<string, string | number>();
  // One side of ours with the other of the author's would distort the picture.
  const isSized = own.has('width') || own.has('height') || /(^|[;\s])(width|height)\s*:/i.test(own.get('style') ?? '');
  if (!isSized) added.set('width', original.width).set('height', original.height);
  added.set('loading', 'lazy');
  const copies = [...copyWidthsOf(original, listed)];
  if (!own.has('srcset') && copies.length > 0 && Buffer.byteLength(nameOf(path)) <= MAX_NAME_BYTES) {
    const choices = copies.map(
      ([width, real]) => `${encodeStrictly(copyPathOf(path, original.fingerprint, width))} ${real}w`,
    );
    const shown = /^\d+(?=(px)?$)/.exec(own.get('width') ?? '')?.[0] ?? original.width;
    added.set('srcset', choices.join(', ')).set('sizes', `(max-width: ${shown}px) 100vw, ${shown}px`);
  }
  return Array.from(added, ([name, value]) => (own.has(name) ? '' : ` ${name}="${value}"`)).join('');
}

export interface ImageSettings {
  /** In ascending order. */
  readonly widths: readonly number[];
  /** Undefined for an animation and, after a warning, for a file that cannot be used. */
  readonly originalOf: (file: SiteFile) => Original | undefined;
}

/** A cached page is rendered again when its picture changes, appears or stops being served. */
function unchangedCheck(routes: RouteFinder, url: string, locale: Locale, file: SiteFile | undefined): () => boolean {
  return routes.settings.pages.root.files.untilChange(() => {
    const route = routes.findNow(url, locale);
    return route.staticFile === file && !route.refusal;
  });
}

/** Errs towards closed, since a tag is written at once and guards cannot be asked. */
function mayBeClosed(route: Route, routes: RouteFinder): boolean {
  const hasGuards = ({ protections, pathActions, match }: Route): boolean =>
    protections.length + pathActions.length > 0 ||
    (match !== undefined && routes.settings.pages.definitionOf(match.file).actions.length > 0);
  const isOpen = ({ repository, document }: Owner): boolean =>
    repository.audiences.isLinked(document) && !hasGuards(routes.findNow(repository.urlOf(document, route.locale)));
  return hasGuards(route) || (route.owners?.length ? !route.owners.some(isOpen) : false);
}

/** Adds sizes, lazy loading and copies to the `<img>` tags of a site with `<images>`. */
export class Pictures {
  constructor(
    private readonly settings: ImageSettings,
    private readonly routes: () => RouteFinder,
  ) {}

  /** For a Markdown body whose links are already right for the page. */
  addTo(body: Markup | string, isTrusted: boolean, exchange: Exchange): Markup | string {
    if (!(body instanceof Markup)) return body;
    const pictures = localPicturesIn(body);
    if (pictures.length === 0) return body;
    const added = pictures.map(({ url, attributes }) => this.attributesFor(url, attributes, isTrusted, exchange));
    return spliced(body, pictures, added);
  }

  /** Empty for a link to anything but a still picture that the site serves. */
  attributesFor(link: string, own: ReadonlyMap<string, string>, isTrusted: boolean, exchange: Exchange): string {
    const { locale, dependencies } = exchange;
    const routes = this.routes();
    const { basePath } = routes.settings;
    const url = pathFrom(basePath + encodePath(exchange.route.path), link);
    const path = url && canonicalPath(url);
    if (!url || !path?.startsWith(`${decodeURI(basePath)}/`) || !isPicturePath(path)) return '';
    const route = routes.findNow(url, locale);
    const { staticFile, endpoint, refusal } = route;
    if (refusal && refusal.status >= 500) dependencies.markUncacheable('a picture that is being deployed');
    if (dependencies.isRecording)
      dependencies.dependOn(unchangedCheck(routes, url, locale, staticFile), staticFile?.name);
    // A visitor's Markdown must not learn what lies behind a guard.
    if (!staticFile || endpoint || (!isTrusted && mayBeClosed(route, routes))) return '';
    const original = this.settings.originalOf(staticFile);
    return original ? pictureAttributes(original, path, this.settings.widths, own) : '';
  }
}
