import type { Assets } from '../assets/assets.js';
import type { FileRoot } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import { realPathOf } from '../files/site-files.js';
import { isWithin } from '../urls/paths.js';
import type { RenderDependencies } from '../files/render-dependencies.js';

const HIDDEN_SEGMENT = /(^|\/)(\.(?!well-known\/)|(WEB|META)-INF(\/|$))/i;
const SITE_SOURCE = /\.(xml|ts|tsx|mts|js|mjs|py|bsh|groovy|vm|page|jwc|properties|db|db-wal|db-shm|key|log)$/i;
/** Project files that must not be served from the site's folder: modules, settings, databases and editor backups. */
const PROJECT_FILE =
  /(\.([cm]?ts|tsx|properties|db|sqlite3?|key|pem|bak|old|orig)|[\\/](package(-lock)?|tsconfig)\.json)$/i;

/** The static root, less what must never be served: JPublish sites often have everything else inside it. */
export class StaticFolder {
  /** The files that were found to be public, and how many private paths there were then. Paths are only ever added. */
  readonly #public: () => WeakMap<SiteFile, number>;

  constructor(
    readonly root: FileRoot,
    /** The site's own files and folders on disk. */
    private readonly privatePaths: ReadonlySet<string>,
    private readonly isDraft: (file: SiteFile) => boolean,
    /** Bundles answer the paths that no static file has. */
    readonly assets: Assets,
  ) {
    this.#public = root.files.untilChange(() => new WeakMap());
  }

  find(path: string, dependencies?: RenderDependencies): SiteFile | undefined {
    if (HIDDEN_SEGMENT.test(path)) return undefined;
    const file = this.root.find(path, dependencies);
    if (!file) return this.assets.find(path, dependencies);
    return !this.isPrivate(file) && !this.isDraft(file) ? file : undefined;
  }

  hasFolder(path: string): boolean {
    return !HIDDEN_SEGMENT.test(path) && this.root.hasFolder(path);
  }

  /** Remembers its answer, since a layout asks for its style sheet on every page, and each link is resolved on disk. */
  isPrivate(file: SiteFile): boolean {
    if (this.#public().get(file) === this.privatePaths.size) return false;
    if (this.#liesInPrivatePath(file)) return true;
    this.#public().set(file, this.privatePaths.size);
    return false;
  }

  #liesInPrivatePath(file: SiteFile): boolean {
    if (this.root.isBuiltIn(file)) return false;
    const top = this.root.realPath;
    // A link may give a hidden file a harmless name.
    if (HIDDEN_SEGMENT.test(this.root.pathOf(file))) return true;
    return [...this.privatePaths].some((privatePath) => {
      const real = realPathOf(privatePath) ?? privatePath;
      if (real === top) return SITE_SOURCE.test(file.path);
      if (isWithin(top, real) && PROJECT_FILE.test(file.path)) return true;
      return isWithin(real, file.path) && !isWithin(real, top);
    });
  }
}
