import type { FileRoot } from '../core/files/file-root.js';
import { PathPattern } from '../core/path-pattern.js';
import { SiteError } from '../core/site-error.js';
import { didYouMean } from '../core/suggest.js';
import { placeOf, type XmlElement } from '../core/xml/xml-element.js';
import { PageTree, type DefaultDefinitions } from '../pages/page-tree.js';
import { HeaderRules } from '../pipeline/routing/header-rules.js';
import { PathCalls } from '../pipeline/routing/path-calls.js';
import { RouteFinder, type RouteSettings } from '../pipeline/routing/route-finder.js';
import { MediaTypes } from '../visit/media-types.js';
import { classNameOf } from './config/java-settings.js';
import type { Foundation } from './foundation.js';

const PAGE_MANAGERS = new Map<string, DefaultDefinitions>([
  ['FileSystemPageManager', 'none'],
  ['FileSystemPageManagerWithDefault', 'root'],
  ['FileSystemPageManagerWithContextDefault', 'nearest'],
]);

function defaultDefinitionsOf(manager: XmlElement | null): DefaultDefinitions {
  const name = manager && classNameOf(manager).replace(/^.*\./, '');
  const defaults = name ? PAGE_MANAGERS.get(name) : 'nearest';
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

export function createRoutes(
  foundation: Foundation,
  components: RouteSettings['components'],
  contentRoots: readonly FileRoot[],
): RouteFinder {
  const { config, encodings, pageRoot, staticFolder } = foundation;
  const { element } = config;
  const defaultPage = (config.text('default-page') ?? 'index.html').replace(/^\/+/, '');
  const callsOf = (kind: string): PathCalls => new PathCalls(element.getChildren(kind), defaultPage);
  return new RouteFinder({
    basePath: config.basePath,
    locales: foundation.locales,
    headers: new HeaderRules(element.getChildren('header')),
    defaultPage,
    defaultTemplate: config.text('default-template') ?? 'basic',
    staticFolder,
    pages: new PageTree(pageRoot, defaultDefinitionsOf(element.getChild('page-manager')), encodings),
    components,
    hasContentFolder: (path) => contentRoots.some((root) => root.hasFolder(path)),
    mediaTypes: mediaTypesOf(element),
    encodings,
    withoutSession: element.getChildren('disable-session').map((rule) => new PathPattern(rule.attribute('path') ?? '')),
    preEvaluationActions: callsOf('pre-evaluation-action'),
    pathActions: callsOf('path-action'),
    postEvaluationActions: callsOf('post-evaluation-action'),
  });
}
