import type { FileRoot } from '../files/file-root.js';
import type { SiteFile } from '../files/site-file.js';
import type { RenderDependencies } from '../files/render-dependencies.js';
import { SiteError } from '../errors/site-error.js';
import { didYouMean } from '../errors/suggest.js';
import { readXml } from '../xml/read-xml.js';
import { byName, type XmlElement } from '../xml/xml-element.js';
import { withoutSuffix } from '../urls/paths.js';
import { Field } from './field.js';
import { FormDefinition, type ModuleRunner } from './form-definition.js';
import { formVocabulary, sharedVocabulary } from './form-rules.js';

export const SHARED_FILE = 'formproc.xml';

export const sharedValidatorsIn = (root: XmlElement): Map<string, XmlElement> =>
  byName([...root.getChildren('validator'), ...root.getChildren('shared-validator')]);

const readShared = (file: SiteFile): Map<string, XmlElement> =>
  sharedValidatorsIn(sharedVocabulary.check(readXml(file.source())));

export const formNamesIn = (root: FileRoot): string[] =>
  root
    .allPaths()
    .filter((path) => path.endsWith('.xml') && path !== SHARED_FILE)
    .map(withoutSuffix);

/** The forms of a site. Each is compiled once, and again when its file or `formproc.xml` changes. */
export class FormLibrary {
  readonly #compiled = new WeakMap<SiteFile, { shared: SiteFile | undefined; definition: FormDefinition }>();

  constructor(
    readonly root: FileRoot,
    private readonly runModule: ModuleRunner,
  ) {}

  has(name: string, dependencies?: RenderDependencies): boolean {
    return this.root.find(`${name}.xml`, dependencies) !== undefined;
  }

  require(name: string, dependencies?: RenderDependencies): FormDefinition {
    const file = this.root.find(`${name}.xml`, dependencies);
    if (!file) throw this.#notFound(name);
    const shared = this.root.find(SHARED_FILE, dependencies);
    let compiled = this.#compiled.get(file);
    if (!compiled || compiled.shared !== shared) {
      const definition = this.define(formVocabulary.check(readXml(file.source())).getChildren('element'));
      this.#compiled.set(file, (compiled = { shared, definition }));
    }
    return compiled.definition;
  }

  /** A form of elements from any file, which may use the site's shared validators and modules. */
  define(elements: readonly XmlElement[]): FormDefinition {
    const fields = elements.map((element) => this.fieldOf(element));
    return new FormDefinition(fields, this.runModule);
  }

  fieldOf(element: XmlElement): Field {
    return new Field(element, () => this.root.find(SHARED_FILE)?.derive(readShared) ?? new Map<string, XmlElement>());
  }

  #notFound(name: string): SiteError {
    const names = formNamesIn(this.root);
    return new SiteError('form-not-found', `form "${name}" was not found`, {
      hint: `Looked for ${this.root.nameOf(`${name}.xml`)}. ${didYouMean(name, names)}`.trim(),
    });
  }
}
