import type { FileRoot } from '../../../files/file-root.js';
import { encodePath } from '../../../urls/paths.js';
import { isPlainObject } from '../../../java/values/guard.js';
import { isOn } from '../../../content/entries/flags.js';
import { pagePathOf } from '../../../content/entries/kinds.js';
import type { Route, Exchange } from '../../../exchange/exchange.js';
import type { LookupScope } from './publishables.js';

/** Finds the route for a URL path that includes the base path. */
export type RouteAt = (url: string) => Pick<Route, 'pathActions' | 'refusal'>;

/** Whether a file of a repository's folder may be part of the site's own settings or code. */
export type IsSiteSource = (root: FileRoot, path: string) => boolean;

/** Decides which content a visitor may select through request parameters, or see in a list, on one page. */
export class AccessPolicy {
  constructor(
    private readonly exchange: Exchange,
    private readonly routeAt: RouteAt,
    private readonly isSiteSource: IsSiteSource,
  ) {}

  urlOf(path: string): string {
    return `${this.exchange.settings.basePath}/${encodePath(path)}`;
  }

  /** `data` is the entry's front matter. A folder's path ends with a slash. */
  allows(path: string, { repository, folders }: LookupScope, data?: unknown): boolean {
    if (isPlainObject(data) && (isOn(data.draft) || isOn(data.private))) return false;
    const root = repository.files?.root;
    const file = root?.find(path);
    // A symbolic link gives a file a second path. The restrictions on its real path must apply too.
    const names = new Set([path, root && file ? root.pathOf(file).slice(1) : path]);
    return [...names].every(
      (name) =>
        folders.every((folder) => name.startsWith(folder)) &&
        !/(^|\/)\./.test(name) &&
        !repository.isPrivate(name) &&
        this.#isUnguarded(name) &&
        (pagePathOf(name) === name || this.#isUnguarded(pagePathOf(name))),
    );
  }

  /** Settings, page definitions and rules are XML too, and may share a folder with content. */
  allowsXml(path: string, lookup: LookupScope): boolean {
    const root = lookup.repository.files?.root;
    return this.allows(path, lookup) && !(root && this.isSiteSource(root, path));
  }

  #isUnguarded(path: string): boolean {
    const { pathActions, refusal } = this.routeAt(this.urlOf(path));
    return !refusal && pathActions.every((action) => this.exchange.route.pathActions.includes(action));
  }
}
