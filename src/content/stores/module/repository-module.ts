/** A module may answer at once or with a promise. */
type Answer<T> = T | Promise<T>;

/**
 * The default export of a `<repository module="…">` module: an object of this type, or a class or function
 * that creates one from the element's configuration. Paths have no leading slash and no `..` segments.
 *
 * @example export default { get: (path) => (path === 'hello.md' ? '# Hello' : null) } satisfies RepositoryModule;
 */
export interface RepositoryModule {
  /** Null or undefined when there is nothing at `path`. */
  get(path: string): Answer<string | { text: string; lastModified?: Date } | null | undefined>;
  /** With `lastModified`, a query need not `get` an entry to learn whether it has changed. */
  list?(): Answer<Iterable<string | { path: string; lastModified?: Date }>>;
  put?(path: string, text: string): unknown;
  remove?(path: string): unknown;
  /** Called when the site stops, and when an edit has replaced the module. */
  close?(): unknown;
}
