import type { RenderDependencies } from '../files/render-dependencies.js';
import type { SiteFile } from '../files/site-file.js';
import type { Source } from '../errors/source.js';
import type { Versions } from './stores/listing.js';

export interface StoredContent {
  readonly source: Source;
  readonly lastModified: Date;
}

export type TextChange = (stored: StoredContent | undefined) => Promise<string | undefined>;

/**
 * The storage behind a repository. Paths are normalised, stay inside it, and have no leading slash.
 * Only a folder is sure to answer at once.
 * A store that is not backed by watched files calls `dependencies.markUncacheable` on every read.
 */
export interface ContentStore {
  /** Returns the same object while the content is unchanged, so that derived values can be cached by identity. */
  read(path: string, dependencies?: RenderDependencies): Promise<StoredContent | undefined> | StoredContent | undefined;
  /** For a store that reads many paths faster together. Leaves out those that do not exist. */
  readMany?(paths: readonly string[]): Promise<Map<string, StoredContent>>;
  /** Why the last `read` of a path found nothing, if the store was denied access and cannot tell whether it exists. */
  refusalOf?(path: string): Error | undefined;
  /** Every path. The same object for as long as nothing changes. */
  versions(dependencies?: RenderDependencies): Promise<Versions> | Versions;
  /** Resolves once the text is durable and readable. Absent on read-only stores. */
  write?(path: string, text: string): Promise<void>;
  writeBytes?(path: string, bytes: Buffer): Promise<void>;
  /** What is stored at a path, as a file to send. */
  readFile?(
    path: string,
    dependencies?: RenderDependencies,
  ): Promise<SiteFile | Buffer | undefined> | SiteFile | undefined;
  /** Calls `change` once, and stores any text that it gives. No process writes to the path in between. */
  update?(path: string, change: TextChange): Promise<void>;
  /** Resolves with whether the path existed. */
  remove?(path: string): Promise<boolean>;
  close?(): Promise<void> | void;
}
