/** A follower must go by `exists`, not by a later look: it never hears of a path that comes and goes in between. */
export type Change = [path: string, exists: boolean];

/** The paths of a store. It always shows the latest state, and a change gives out a new object to compare with. */
export interface Versions {
  readonly size: number;
  has(path: string): boolean;
  get(path: string): unknown;
  keys(): IterableIterator<string>;
  /** Those in a folder and below it. `prefix` is empty or ends with a slash. */
  pathsIn(prefix: string): string[];
  /** Each call of the result gives the paths added, changed or removed since the last; the first gives them all. */
  follow(): () => Change[];
}

/** Adds a path to its folder or takes it out, and likewise a folder that is new or has become empty. */
function setInFolder(folders: Map<string, Set<string>>, path: string, exists: boolean): void {
  const folder = path.slice(0, path.slice(0, -1).lastIndexOf('/') + 1);
  if (folder === '') return;
  const paths = folders.get(folder) ?? new Set<string>();
  const wasEmpty = paths.size === 0;
  if (exists) folders.set(folder, paths.add(path));
  else if (paths.delete(path) && paths.size === 0) folders.delete(folder);
  if (wasEmpty || paths.size === 0) setInFolder(folders, folder, exists);
}

/** Every path of a store, with a value that changes when its content does. A change costs the same at any size. */
export class Listing {
  readonly #versions = new Map<string, unknown>();
  /** For each follower, the paths that it has yet to hear of, and whether each existed when it last heard. */
  readonly #unheard: Map<string, boolean>[] = [];
  /** Each folder's files, and its folders with their slashes. Made when first needed. */
  #folders: Map<string, Set<string>> | undefined;
  #current: Versions | undefined;

  get current(): Versions {
    const versions = this.#versions;
    return (this.#current ??= {
      size: versions.size,
      has: (path) => versions.has(path),
      get: (path) => versions.get(path),
      keys: () => versions.keys(),
      pathsIn: (prefix) => (prefix === '' ? [...versions.keys()] : this.#pathsIn(prefix)),
      follow: () => this.#follow(),
    });
  }

  /** A path without a version is removed. */
  set(path: string, version: unknown): void {
    const old = this.#versions.get(path);
    if (Object.is(old, version)) return;
    if (version === undefined) this.#versions.delete(path);
    else this.#versions.set(path, version);
    if (this.#folders) setInFolder(this.#folders, path, version !== undefined);
    for (const unheard of this.#unheard) {
      const existed = unheard.get(path) ?? old !== undefined;
      if (existed || version !== undefined) unheard.set(path, existed);
      else unheard.delete(path);
    }
    this.#current = undefined;
  }

  replaceAll(found: ReadonlyMap<string, unknown>): Versions {
    for (const path of this.#versions.keys()) if (!found.has(path)) this.set(path, undefined);
    for (const [path, version] of found) this.set(path, version);
    return this.current;
  }

  #pathsIn(prefix: string): string[] {
    if (!this.#folders) {
      this.#folders = new Map();
      for (const path of this.#versions.keys()) setInFolder(this.#folders, path, true);
    }
    return [...(this.#folders.get(prefix) ?? [])].flatMap((path) => (path.endsWith('/') ? this.#pathsIn(path) : path));
  }

  #follow(): () => Change[] {
    let unheard: Map<string, boolean> | undefined;
    return () => {
      const changes = Array.from((unheard ?? this.#versions).keys(), (path): Change => [
        path,
        this.#versions.has(path),
      ]);
      if (unheard) unheard.clear();
      else this.#unheard.push((unheard = new Map<string, boolean>()));
      return changes;
    };
  }
}
