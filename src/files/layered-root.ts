import { FileRoot } from './file-root.js';
import type { Folder } from './folder.js';
import type { RenderDependencies } from './render-dependencies.js';
import type { SiteFile } from './site-file.js';

/** A folder of the site, with folders that ship with Pagewright under it. The first to have a file gives it. */
export class LayeredRoot extends FileRoot {
  constructor(
    private readonly ownRoot: FileRoot,
    override readonly builtIn: readonly FileRoot[],
  ) {
    super(ownRoot.files, ownRoot.path);
  }

  override get own(): FileRoot {
    return this.ownRoot;
  }

  override find(relativePath: string, dependencies?: RenderDependencies): SiteFile | undefined {
    return this.inFirstLayer((layer) => layer.find(relativePath, dependencies));
  }

  override folderAt(relativePath: string): Folder | undefined {
    return this.inFirstLayer((layer) => layer.folderAt(relativePath));
  }

  override pathOf(file: SiteFile): string {
    return (this.builtInWith(file) ?? this.own).pathOf(file);
  }

  override namesIn(relativePath: string): string[] {
    return this.#fromAllLayers((layer) => layer.namesIn(relativePath));
  }

  override allPaths(): string[] {
    return this.#fromAllLayers((layer) => layer.allPaths()).sort();
  }

  #fromAllLayers(list: (layer: FileRoot) => string[]): string[] {
    return [...new Set([this.own, ...this.builtIn].flatMap(list))];
  }
}
