import { protectionFinder } from '../../access/setup.js';
import { PathPattern } from '../../urls/path-pattern.js';
import { suffixOf } from '../../urls/paths.js';
import { SiteError } from '../../errors/site-error.js';
import { didYouMean } from '../../errors/suggest.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';
import { PageTree, type DefaultDefinitions } from '../../pages/page-tree.js';
import { readRedirect, readRoute, type DeclaredRoute } from '../declared-routes.js';
import { HeaderRules } from '../header-rules.js';
import { PathCalls } from '../path-calls.js';
import { RouteFinder } from '../route-finder.js';
import { RouteTable } from '../route-table.js';
import { MediaTypes } from '../../exchange/media-types.js';
import { SiteAddresses } from '../../content/addresses/site-addresses.js';
import { storedPathsFor } from '../../content/entries/kinds.js';
import type { ContentRepository } from '../../content/repository.js';
import type { ViewPaths } from '../../views/view.js';
import { classNameOf } from '../../config/java-settings.js';
import type { SiteConfig } from '../../config/site-config.js';
import { contentFileFinder } from '../../content/setup/content-files.js';
import { feedResolvers } from '../../publish/feeds/resolvers.js';
import { imageResolvers } from '../../content/pictures/setup.js';
import type { SiteContainer } from '../../site/site-container.js';
import type { SiteEnvironment } from '../../site/site-environment.js';
import { readRestRoutes } from './rest-routes.js';
import { pagedListResolver } from '../../content/page/paged-list.js';
import { contentRootsOf } from '../../content/repositories.js';

const PAGE_MANAGERS = new Map<string, DefaultDefinitions>([
  ['FileSystemPageManager', 'none'],
  ['FileSystemPageManagerWithDefault', 'root'],
  ['FileSystemPageManagerWithContextDefault', 'nearest'],
  ['ServletContextPageManager', 'none'],
]);

function defaultDefinitionsOf(config: SiteConfig): DefaultDefinitions {
  const manager = config.element.getChild('page-manager');
  const unnamed = config.isJPublish ? 'none' : 'nearest';
  const name = manager && classNameOf(manager).replace(/^.*\./, '');
  const defaults = name ? PAGE_MANAGERS.get(name) : unnamed;
  if (defaults) return defaults;
  throw new SiteError('unknown-page-manager', `the page manager ${name} is not available`, {
    place: manager ? placeOf(manager, 'classname') : undefined,
    hint: didYouMean(name ?? '', PAGE_MANAGERS.keys()) || `Choose one of ${[...PAGE_MANAGERS.keys()].join(', ')}.`,
  });
}

function mediaTypesOf(config: XmlElement): MediaTypes {
  const mappings = config
    .getChildren('mime-mapping')
    .map((mapping): [string, string] => [
      (mapping.attribute('ext') ?? '').replace(/^\*?\./, '').toLowerCase(),
      mapping.attribute('mimetype') ?? '',
    ]);
  return new MediaTypes(new Map(mappings), config.childText('default-mime-type'));
}

function declaredRoutesOf(config: SiteConfig): DeclaredRoute[] {
  return config.element.getChildren().flatMap((element) => {
    if (element.name === 'route') return readRoute(element);
    if (element.name === 'redirect') return readRedirect(element);
    return element.name === 'module' ? readRestRoutes(element, config) : [];
  });
}

export function createRoutes(
  environment: SiteEnvironment,
  viewPaths: ViewPaths,
  repositories: ReadonlyMap<string, ContentRepository>,
  container: () => SiteContainer,
): RouteFinder {
  const { config, encodings, pageRoot, staticFolder } = environment;
  const { element, defaultPage } = config;
  const contentRoots = contentRootsOf(repositories);
  const mediaTypes = mediaTypesOf(element);
  const templateRoot = environment.sourceRoot('template-root', 'templates');
  const templateTypes = pageRoot.files.untilChange(() => new Set(templateRoot.allPaths().map(suffixOf)));
  const callsOf = (kind: string): PathCalls => new PathCalls(element.getChildren(kind), config);
  return new RouteFinder({
    resolvers: [
      ...feedResolvers(environment, container),
      pagedListResolver(() => container().routes.settings),
      ...imageResolvers(environment, container),
    ],
    basePath: config.basePath,
    locales: environment.locales,
    headers: new HeaderRules(element.getChildren('header')),
    defaultPage,
    defaultTemplate: config.text('default-template') ?? 'basic',
    staticFolder,
    table: new RouteTable(declaredRoutesOf(config), config.basePath),
    pages: new PageTree(pageRoot, defaultDefinitionsOf(config), encodings, config.isJPublish),
    viewPaths,
    hasContentFolder: (path) => contentRoots.some((root) => root.hasFolder(path)),
    ...contentFileFinder(environment, repositories),
    hasContentPage: (path) =>
      environment.locales.all
        .flatMap((locale) => locale.pathsFor(path).flatMap(storedPathsFor))
        .some((name) => contentRoots.some((root) => root.find(name))),
    isFileType: (suffix) => mediaTypes.knows(suffix) || templateTypes().has(suffix),
    addresses: SiteAddresses.of(repositories.values(), defaultPage),
    mediaTypes,
    encodings,
    withoutSession: element.getChildren('disable-session').map((rule) => new PathPattern(rule.attribute('path') ?? '')),
    protectionsOf: protectionFinder(config),
    preEvaluationActions: callsOf('pre-evaluation-action'),
    pathActions: callsOf('path-action'),
    postEvaluationActions: callsOf('post-evaluation-action'),
  });
}
