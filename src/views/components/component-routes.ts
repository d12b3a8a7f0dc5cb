import { folderOf } from '../../content/links/url-paths.js';
import type { SiteFile } from '../../files/site-file.js';
import type { Locale } from '../../locales/locale.js';
import { NO_PARAMS, type PageMatch } from '../../pages/page-tree.js';
import { suffixOf, withoutSuffix } from '../../urls/paths.js';
import type { ViewPaths } from '../view.js';
import { ASSET_FOLDER, findPrivate, publishedPathOf, TEMPLATE_ASSET } from './load/assets.js';
import { includedPathsOf, scriptsOf } from './load/scripts.js';
import { namesInWeb } from './lookup/find-origin.js';
import { originOfFile, type Namespace } from './lookup/namespace.js';
import { ignoreSiteErrors, serviceAt, type FoundPage, type PageFinder } from './lookup/page-finder.js';
import { resolveFile } from './lookup/resolve-file.js';
import { SPECIFICATION_READERS } from './syntax/read-specification.js';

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
function declaredAssets({ namespaces, settings }: PageFinder): Map<string, SiteFile> {
  const assets = new Map<string, SiteFile>();
  for (const namespace of namespaces) {
    for (const script of scriptsOf(namespace)) {
      const origin = originOfFile(script, namespace);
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
          const asset = findPrivate(path, originOfFile(file, namespace), locale);
          if (asset) ignoreSiteErrors(() => assets.set(publishedPathOf(asset), asset));
        }
      }
    }
  }
  return assets;
}

/** Error pages, which replace another page and have no URL of their own. */
const NOT_A_PAGE = /^\/(Exception|StaleLink|StaleSession|404|500)$/;
const PRIVATE_ASSET = new RegExp(`${ASSET_FOLDER}/[\\da-f]+/[^\\s"'<>()&?#,\\\\]+`, 'g');
const TRANSLATION = /^(.*[^/])_([a-z]{2})(_[A-Z]{2}(_\w+)?)?$/;

const matchOf = ({ name, path, origin }: FoundPage): PageMatch => ({
  file: origin.file,
  isShared: false,
  params: NO_PARAMS,
  viewPage: { pageName: name, path, ...(origin.namespace.isWml && { type: 'wml' }) },
});

/** The paths that component pages, engine services and private assets answer. */
export class ComponentRoutes implements Partial<ViewPaths> {
  readonly #assets = new WeakMap<PageFinder, Map<string, SiteFile>>();

  constructor(private readonly current: () => PageFinder) {}

  assetAt(path: string): SiteFile | undefined {
    // Called before static files are looked up, so that library folders are already private.
    const finder = this.current();
    if (!path.startsWith(`${ASSET_FOLDER}/`)) return undefined;
    const assets = this.#assets.get(finder) ?? declaredAssets(finder);
    this.#assets.set(finder, assets);
    return assets.get(path.slice(ASSET_FOLDER.length));
  }

  assetsIn(text: string): string[] {
    return text.includes(ASSET_FOLDER) ? (text.match(PRIVATE_ASSET) ?? []) : [];
  }

  serviceAt(path: string): PageMatch | undefined {
    const finder = this.current();
    const file = serviceAt(path, finder);
    return file && { file, isShared: false, params: NO_PARAMS, viewPage: { pageName: undefined, path } };
  }

  /** `stem` is a path without its suffix. */
  pageAt(stem: string, locale: Locale): PageMatch | undefined {
    if (this.#isOutsidePages(stem) || NOT_A_PAGE.test(stem) || /[:[]/.test(stem)) return undefined;
    const page = this.#find(stem.slice(1), locale);
    if (!page) return undefined;
    const [, original, language] = (!page.origin.specificationFile && TRANSLATION.exec(page.name)) || [];
    const isLanguage = language !== undefined && Intl.DateTimeFormat.supportedLocalesOf(language).length > 0;
    return isLanguage && original && this.#find(original, locale) ? undefined : matchOf(page);
  }

  homePage(locale: Locale): PageMatch | undefined {
    const finder = this.current();
    const name = ignoreSiteErrors(() => finder.application.setting('home-page')) ?? 'Home';
    const page = this.#isUnaffected(name) ? undefined : finder.findPage(name, locale);
    return page && matchOf(page);
  }

  /** The paths of all component pages. */
  allPaths(locale: Locale): string[] {
    const stems = this.current().namespaces.flatMap((namespace) =>
      [
        ...[...namespace.pageRoot.allPaths(), ...namespace.root.namesIn('')].map(withoutSuffix),
        ...namespace.specification.pages.map(({ name }) => name),
        ...namesInWeb(namespace).map(([name]) => name),
      ].map((name) => namespace.urlFolder + name),
    );
    // A page that cannot even be looked up is listed, so that a build reports it.
    const isPage = (stem: string): boolean => ignoreSiteErrors(() => this.pageAt(stem, locale) !== undefined) ?? true;
    return [...new Set(stems)]
      .filter(isPage)
      .map((stem) => ignoreSiteErrors(() => this.pageAt(stem, locale)?.viewPage?.path) ?? `${stem}.html`);
  }

  /** With no application or library, a page can only be a file of the page root. Most content is in other folders. */
  #isOutsidePages(stem: string): boolean {
    const { application } = this.current();
    if (application.file || application.web || application.libraryNames.length > 0) return false;
    return !application.pageRoot.hasFolder(folderOf(stem));
  }

  /** A broken `.application` must not fail paths that cannot belong to a component page. */
  #isUnaffected(name: string): boolean {
    const { namespaces, application } = this.current();
    if (namespaces.length > 0 || application.web) return false;
    return !['page', 'html'].some((suffix) => application.pageRoot.find(`${name}.${suffix}`));
  }

  #find(name: string, locale: Locale, namespace?: Namespace): FoundPage | undefined {
    if (this.#isUnaffected(name)) return undefined;
    const finder = this.current();
    const from = namespace ?? finder.application;
    const [first = '', ...rest] = name.split('/');
    const page = finder.findPage(name, locale, from);
    if (page || rest.length === 0 || !from.libraryNames.includes(first)) return page;
    return this.#find(rest.join('/'), locale, from.library(first));
  }
}
