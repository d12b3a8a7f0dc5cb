import type { FileRoot } from '../../../core/files/file-root.js';
import type { SiteFile } from '../../../core/files/site-file.js';
import { segmentsOf } from '../../../core/paths.js';
import type { Reads } from '../../../core/reads.js';
import type { XmlElement } from '../../../core/xml/xml-element.js';
import type { FormLibrary } from '../../../forms/form-library.js';
import type { Wording } from '../../../forms/wording.js';
import type { Visit } from '../../../visit/visit.js';
import type { Publisher } from '../xml-view.js';
import { Catalogue } from './catalogue.js';
import { Expansion } from './expansion.js';
import { Gate, type RouteAt } from './gate.js';
import { mistakeIn } from './mistake.js';
import { ObjectFinder, type Sources } from './object-finder.js';
import { Publication } from './publication.js';
import { BUILT_IN } from './rule-names.js';
import { Rules } from './rules.js';

export interface PublisherSettings extends Sources {
  readonly root: FileRoot;
  readonly library: FormLibrary;
  readonly routeAt: RouteAt;
  wordingFor(visit: Visit): Wording;
}

/** Compiles a page's rules once, and again when one of their files changes. */
export class RulesPublisher implements Publisher {
  readonly #compiled = new Map<string, { rules: Rules; files: ReadonlyMap<string, SiteFile | undefined> }>();
  readonly #objectNames: string[];

  constructor(private readonly settings: PublisherSettings) {
    this.#objectNames = [...BUILT_IN, ...settings.publishables.names];
  }

  async publish(element: XmlElement, state: XmlElement, visit: Visit): Promise<XmlElement> {
    const { settings } = this;
    const finder = new ObjectFinder(settings, new Catalogue(visit, new Gate(visit, settings.routeAt)), state, visit);
    const wording = (): Wording => settings.wordingFor(visit);
    const occasion = { state, visit, finder, objectNames: this.#objectNames, wording };
    return new Publication(this.rulesFor(element, visit.reads), occasion).run();
  }

  rulesFor(element: XmlElement, reads?: Reads): Rules {
    const { root } = this.settings;
    const path = segmentsOf(element.text)?.join('/');
    if (!path) throw mistakeIn(element, '<rules> must name a file in the rules folder');
    const known = this.#compiled.get(path);
    if (known && [...known.files].every(([name, file]) => root.find(name, reads) === file)) return known.rules;
    const expansion = new Expansion(root, this.#objectNames);
    const rules = new Rules(expansion.of(path, element), { ...this.settings, objectNames: this.#objectNames });
    this.#compiled.set(path, { rules, files: expansion.files });
    return rules;
  }
}
