import type { RenderDependencies } from '../files/render-dependencies.js';
import type { Source } from '../errors/source.js';

export interface StoredContent {
  readonly source: Source;
  readonly lastModified: Date;
}

/**
 * The storage behind a repository. Paths are normalised, stay inside it, and have no leading slash.
 * Only a folder is sure to answer at once.
 * A store that is not backed by watched files calls `dependencies.markUncacheable` on every read.
 */
export interface ContentStore {
  /** Returns the same object while the content is unchanged, so that derived values can be cached by identity. */
  read(path: string, dependencies?: RenderDependencies): Promise<StoredContent | undefined> | StoredContent | undefined;
  /** Why the last `read` of a path found nothing, if the store was denied access and cannot tell whether it exists. */
  refusalOf?(path: string): Error | undefined;
  /** Every path, with a value that changes when its content does. The same Map for as long as nothing changes. */
  versions(dependencies?: RenderDependencies): Promise<Versions> | Versions;
  /** Resolves once the text is durable and readable. Absent on read-only stores. */
  write?(path: string, text: string): Promise<void>;
  /** Resolves with whether the path existed. */
  remove?(path: string): Promise<boolean>;
  close?(): Promise<void> | void;
}

/** Every path of a store, with a value that changes when its content does. A change makes a new Map. */
export type Versions = ReadonlyMap<string, unknown>;

/** The paths that were added, changed or removed. */
export function changesBetween(before: Versions, after: Versions): string[] {
  const paths: string[] = [];
  if (before === after) return paths;
  for (const [path, version] of after) if (!Object.is(before.get(path), version)) paths.push(path);
  for (const path of before.keys()) if (!after.has(path)) paths.push(path);
  return paths;
}

/** Returns `before` if both have the same entries. */
export const reuseVersions = (before: Versions, found: Versions): Versions =>
  before.size === found.size && changesBetween(before, found).length === 0 ? before : found;
