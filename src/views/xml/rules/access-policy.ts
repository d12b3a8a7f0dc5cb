import { obstacleFor } from '../../../access/audience.js';
import type { Document } from '../../../content/entries/document.js';
import { flagsIn } from '../../../content/entries/entry-audience.js';
import { forEachInTurns } from '../../../content/turns.js';
import type { Exchange } from '../../../exchange/exchange.js';
import type { FileRoot } from '../../../files/file-root.js';
import { encodePath } from '../../../urls/paths.js';
import { pagePathOf } from '../../../content/entries/kinds.js';
import type { LookupScope } from './publishables.js';

/** Whether a file of a repository's folder may be part of the site's own settings or code. */
export type IsSiteSource = (root: FileRoot, path: string) => boolean;

/** Confines what a visitor may select through request parameters, or see in a list, on one page. */
export class AccessPolicy {
  constructor(
    private readonly exchange: Exchange,
    private readonly isSiteSource: IsSiteSource,
  ) {}

  urlOf(path: string): string {
    return `${this.exchange.settings.basePath}/${encodePath(path)}`;
  }

  /** For what a query has found, and so may be shown to the visitor under this path. */
  async allowsFound(path: string, { repository, folders }: LookupScope): Promise<boolean> {
    const root = repository.files?.root;
    const file = root?.find(path);
    // A symbolic link gives a file a second path. The restrictions on its real path must apply too.
    const real = root && file ? root.pathOf(file).slice(1) : path;
    const isInScope = (name: string): boolean =>
      folders.every((folder) => name.startsWith(folder)) && !/(^|\/)\./.test(name) && !repository.isPrivate(name);
    if (!isInScope(path)) return false;
    return (
      real === path || (isInScope(real) && repository.access.mayOpenPath(repository, pagePathOf(real), this.exchange))
    );
  }

  async allowsEntry(document: Document, lookup: LookupScope): Promise<boolean> {
    const { repository } = lookup;
    if ((await repository.audiences.of(document, this.exchange.dependencies)).isPrivate) return false;
    return (
      (await this.allowsFound(document.path, lookup)) && repository.access.mayOpen(repository, document, this.exchange)
    );
  }

  /** For a file that is no entry, or a folder, whose path ends with a slash. */
  async allowsPath(path: string, lookup: LookupScope): Promise<boolean> {
    const { repository } = lookup;
    return (await this.allowsFound(path, lookup)) && repository.access.mayOpenPath(repository, path, this.exchange);
  }

  /** Settings, page definitions and rules are XML too, and may share a folder with content. */
  async allowsXml(path: string, lookup: LookupScope): Promise<boolean> {
    const root = lookup.repository.files?.root;
    return !(root && this.isSiteSource(root, path)) && this.allowsPath(path, lookup);
  }

  /** An XML file's attributes stand for front matter. */
  allowsAttributes(attributes: Record<string, string>): boolean {
    const audience = flagsIn(attributes);
    return !audience.isPrivate && !obstacleFor(this.exchange, audience);
  }
}

/** Like `filter`, for a test that has to wait. */
export async function allowedOf<T>(items: Iterable<T>, isAllowed: (item: T) => Promise<boolean>): Promise<T[]> {
  const allowed: T[] = [];
  await forEachInTurns(items, async (item) => (await isAllowed(item)) && allowed.push(item));
  return allowed;
}
