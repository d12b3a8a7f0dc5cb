import { FAIL_FAST, type Collector } from '../../../errors/collector.js';
import type { FileRoot } from '../../../files/file-root.js';
import type { SiteFile } from '../../../files/site-file.js';
import { segmentsOf } from '../../../urls/paths.js';
import type { RenderDependencies } from '../../../files/render-dependencies.js';
import type { XmlElement } from '../../../xml/xml-element.js';
import type { FormLibrary } from '../../../forms/form-library.js';
import type { FormMessages } from '../../../forms/form-messages.js';
import type { Exchange } from '../../../exchange/exchange.js';
import { BuiltInObjects } from './built-in-objects.js';
import { Expansion } from './expansion.js';
import { AccessPolicy, type IsSiteSource } from './access-policy.js';
import { ObjectFinder, type Sources } from './object-finder.js';
import { Publication } from './publication.js';
import { BUILT_IN, rulesError } from './vocabulary.js';
import { Rules } from './rules.js';

export interface PublisherSettings extends Sources {
  readonly root: FileRoot;
  readonly library: FormLibrary;
  readonly isSiteSource: IsSiteSource;
  formMessagesFor(exchange: Exchange): FormMessages;
  submitOnce(exchange: Exchange, submit: () => Promise<void>): Promise<void>;
}

interface Compiled {
  readonly rules: Rules;
  readonly files: ReadonlyMap<string, SiteFile | undefined>;
}

function pathIn(element: XmlElement): string {
  const path = segmentsOf(element.text)?.join('/');
  if (path) return path;
  throw rulesError(element, '<rules> must name a file in the rules folder');
}

/** Compiles a page's rules once, and again when one of their files changes. */
export class RulesPublisher {
  readonly #compiled = new Map<string, Compiled>();
  readonly #objectNames: string[];

  constructor(private readonly settings: PublisherSettings) {
    this.#objectNames = [...BUILT_IN, ...settings.publishables.names];
  }

  async publish(element: XmlElement, state: XmlElement, exchange: Exchange): Promise<XmlElement> {
    const { settings } = this;
    const finder = new ObjectFinder(
      settings,
      new BuiltInObjects(exchange, new AccessPolicy(exchange, settings.isSiteSource)),
      state,
      exchange,
    );
    const messages = (): FormMessages => settings.formMessagesFor(exchange);
    const submitOnce = (submit: () => Promise<void>): Promise<void> => settings.submitOnce(exchange, submit);
    const context = { state, exchange, finder, objectNames: this.#objectNames, messages, submitOnce };
    return new Publication(this.#rulesFor(element, exchange.dependencies), context).run();
  }

  get root(): FileRoot {
    return this.settings.root;
  }

  /** The rules that a page's `<rules>` names, and every file that was looked for. Throws if its own file is unusable. */
  compile(element: XmlElement, collector: Collector): Compiled {
    const expansion = new Expansion(this.root, this.#objectNames, collector);
    const tree = expansion.of(pathIn(element), element);
    const rules = new Rules(tree, { ...this.settings, objectNames: this.#objectNames }, collector);
    return { rules, files: expansion.files };
  }

  #rulesFor(element: XmlElement, dependencies: RenderDependencies): Rules {
    const path = pathIn(element);
    const known = this.#compiled.get(path);
    if (known && [...known.files].every(([name, file]) => this.root.find(name, dependencies) === file))
      return known.rules;
    const compiled = this.compile(element, FAIL_FAST);
    this.#compiled.set(path, compiled);
    return compiled.rules;
  }
}
