import type { FileRoot } from '../../../files/file-root.js';
import type { SiteFile } from '../../../files/site-file.js';
import { messageOf } from '../../../errors/site-error.js';
import { facesIn, installedFaces, isFontFile, type Face } from './font-faces.js';

export interface Faces {
  readonly own: readonly Face[];
  readonly installed: readonly Face[];
}

/** The fonts that a PDF may embed. The machine's are read once, and the site's again when they change. */
export class FontLibrary {
  #installed: Promise<Face[]> | undefined;

  constructor(
    private readonly root: FileRoot,
    private readonly warn: (message: string) => void,
  ) {}

  async faces(): Promise<Faces> {
    const installed = await (this.#installed ??= installedFaces());
    const paths = this.root.allPaths().filter(isFontFile);
    return { own: paths.flatMap((path) => this.root.find(path)?.derive(this.#read) ?? []), installed };
  }

  readonly #read = (file: SiteFile): Face[] => {
    try {
      return facesIn(file.bytes(), file.path, file.modified);
    } catch (error) {
      this.warn(`the font ${file.name} is left out of PDFs: ${messageOf(error)}`);
      return [];
    }
  };
}
