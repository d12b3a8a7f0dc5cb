import type { SiteFile } from '../../../files/site-file.js';
import type { RenderDependencies } from '../../../files/render-dependencies.js';
import { readXml } from '../../../xml/read-xml.js';
import { withEntitiesSpeltOut } from './entities.js';
import type { StylesheetFiles } from './stylesheet-files.js';

/** The files that one compilation of a stylesheet reads. */
export class StylesheetModules {
  /** Each file that the compiler asked for, found or not, by URI. */
  readonly asked = new Map<string, SiteFile | undefined>();
  readonly #entityFiles = new Map<string, SiteFile | undefined>();
  readonly #texts = new Map<string, string>();

  constructor(private readonly files: StylesheetFiles) {}

  /** The text for the compiler. */
  read(uri: string): string {
    const { files } = this;
    let text = this.#texts.get(uri);
    if (text !== undefined) return text;
    this.asked.set(uri, files.find(uri));
    text = withEntitiesSpeltOut(files.get(uri).source(), uri, (entityUri) => {
      if (files.isUnderRoot(uri) && !files.isUnderRoot(entityUri)) return undefined;
      const file = files.find(entityUri);
      this.#entityFiles.set(entityUri, file);
      return file?.source().text;
    });
    this.#texts.set(uri, text);
    return text;
  }

  /** Locates malformed XML more precisely than Saxon does. */
  requireWellFormed(uri: string): void {
    readXml({ name: this.files.get(uri).name, text: this.read(uri) });
  }

  get areCurrent(): boolean {
    return [...this.asked, ...this.#entityFiles].every(([uri, file]) => this.files.find(uri) === file);
  }

  addTo(dependencies: RenderDependencies): void {
    for (const [uri, file] of [...this.asked, ...this.#entityFiles])
      dependencies.dependOn(() => this.files.find(uri) === file, file?.name);
  }

  clear(): void {
    for (const map of [this.asked, this.#entityFiles, this.#texts]) map.clear();
  }
}
