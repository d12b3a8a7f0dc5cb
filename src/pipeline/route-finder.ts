import { LRUCache } from 'lru-cache';
import { encodingRuleFor, type EncodingRule } from '../core/encodings.js';
import type { PathPattern } from '../core/path-pattern.js';
import { canonicalPath, suffixOf, withoutSuffix } from '../core/paths.js';
import { SiteError } from '../core/site-error.js';
import { BLANK_DEFINITION } from '../pages/page-definition.js';
import type { PageMatch, PageTree } from '../pages/page-tree.js';
import { PageState } from '../pages/page.js';
import type { MediaTypes } from '../visit/media-types.js';
import type { Route } from '../visit/route.js';
import type { PathCalls } from './guards.js';
import type { StaticFolder } from './static-folder.js';

export interface RouteSettings {
  basePath: string;
  defaultPage: string;
  defaultTemplate: string;
  staticFolder: StaticFolder;
  pages: PageTree;
  hasContentFolder(path: string): boolean;
  mediaTypes: MediaTypes;
  encodings: readonly EncodingRule[];
  withoutSession: readonly PathPattern[];
  preEvaluationActions: PathCalls;
  pathActions: PathCalls;
  postEvaluationActions: PathCalls;
}

type Found = Pick<Route, 'path' | 'staticFile' | 'match' | 'isFolder' | 'refusal'>;

const MAX_PATH_LENGTH = 2048;
const MAX_REMEMBERED_BYTES = 12 * 1024 * 1024;

/** Finds what answers a path: the static file, else the page. */
export class RouteFinder {
  #generation = -1;
  readonly #routes = new LRUCache<string, Route>({
    maxSize: MAX_REMEMBERED_BYTES,
    sizeCalculation: (_route, rawPath) => 800 + rawPath.length * 4,
  });

  constructor(readonly settings: RouteSettings) {}

  /** `rawPath` is the path as it was sent, with the base path. */
  find(rawPath: string): Route {
    const { generation } = this.settings.pages.root.files;
    if (this.#generation !== generation) this.#routes.clear();
    this.#generation = generation;
    const known = this.#routes.get(rawPath);
    if (known) return known;
    // A copy, since a slice would keep the whole URL alive, query and all.
    const key = Buffer.from(rawPath).toString();
    const route = this.#describe(this.#locate(key));
    if (route.staticFile || route.match) this.#routes.set(key, route);
    return route;
  }

  newPage(path: string, match: PageMatch | undefined): PageState {
    const { pages, defaultTemplate } = this.settings;
    return new PageState(path, 'en', defaultTemplate, () =>
      match ? pages.definitionOf(match.file) : BLANK_DEFINITION,
    );
  }

  #locate(rawPath: string): Found {
    const refuse = (status: number, code: string, message: string): Found => ({
      path: '/',
      refusal: new SiteError(code, message, { status }),
    });
    if (rawPath.length > MAX_PATH_LENGTH) {
      return refuse(414, 'path-too-long', `a path may have at most ${MAX_PATH_LENGTH} characters`);
    }
    const full = canonicalPath(rawPath);
    if (full === undefined) return refuse(400, 'malformed-path', 'the path is malformed');
    const base = decodeURI(this.settings.basePath);
    if (full === base) return { path: '', isFolder: true };
    if (!full.startsWith(`${base}/`)) return refuse(404, 'outside-base-path', `the site is under ${base}/`);
    const path = full.slice(base.length);
    return this.#lookUp(path.endsWith('/') ? path + this.settings.defaultPage : path);
  }

  #lookUp(path: string): Found {
    const { staticFolder, pages, defaultPage } = this.settings;
    const staticFile = staticFolder.find(path);
    if (staticFile) return { path, staticFile };
    const hasSuffix = suffixOf(path) !== '';
    const own = pages.ownMatch(path);
    if (own && hasSuffix) return { path, match: own };
    if (staticFolder.hasFolder(path) || pages.root.hasFolder(path) || (!own && this.settings.hasContentFolder(path))) {
      return { path, isFolder: true };
    }
    if (!hasSuffix) return this.#lookUp(`${path}.${suffixOf(defaultPage) || 'html'}`);
    return { path, match: /\/\./.test(path) ? undefined : pages.sharedMatch(path) };
  }

  /** A link gives a file a second path, and the guards of the first must still apply. */
  #withoutLinks({ path, staticFile, match }: Found): string {
    if (staticFile) return this.settings.staticFolder.root.pathOf(staticFile);
    if (!match || match.isShared) return path;
    return `${withoutSuffix(this.settings.pages.root.pathOf(match.file))}.${suffixOf(path)}`;
  }

  #describe(found: Found): Route {
    const { settings } = this;
    const { path, staticFile, match } = found;
    const target = { paths: found.refusal ? [] : [...new Set([path, this.#withoutLinks(found)])], isPage: !staticFile };
    return {
      ...found,
      pageType: suffixOf(match ? path : settings.defaultPage),
      contentType: settings.mediaTypes.ofSuffix(suffixOf(path), staticFile ? 'application/octet-stream' : 'text/html'),
      encoding: encodingRuleFor(settings.encodings, path),
      hasSession: !settings.withoutSession.some((pattern) => pattern.matches(path)),
      preEvaluationActions: settings.preEvaluationActions.matching(target),
      pathActions: settings.pathActions.matching(target),
      postEvaluationActions: settings.postEvaluationActions.matching(target),
      newPage: () => this.newPage(path, match),
    };
  }
}
