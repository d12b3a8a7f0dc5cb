import type { SiteContext } from '../../../actions/site-context.js';
import type { Document } from '../../../content/entries/document.js';
import type { ContentRepository } from '../../../content/repository.js';
import { locate, SiteError } from '../../../errors/site-error.js';
import { locateInModule } from '../../../errors/stack-trace.js';
import type { Exchange } from '../../../exchange/exchange.js';
import type { FileRoot } from '../../../files/file-root.js';
import type { ServletRequest } from '../../../java/servlet/request.js';
import { defaultFunction } from '../../../modules/default-function.js';
import { requireModule } from '../../../modules/find-module.js';
import type { ModuleLoader } from '../../../modules/module-loader.js';
import { withTimeout } from '../../../modules/timeout.js';
import type { Session } from '../../../sessions/session.js';
import { placeOf, type Configuration, type XmlElement, type XmlNode } from '../../../xml/xml-element.js';
import { RESERVED, rulesError } from './vocabulary.js';

/**
 * The default export of a `<publishable>` module. It returns plain data, or null when there is no such object.
 *
 * @example export default (({ id }) => (id === 'oslo' ? { name: 'Oslo', degrees: 4 } : null)) satisfies Publishable;
 */
export type Publishable = (about: {
  id: string | null;
  state: Configuration;
  request: ServletRequest;
  session: Session;
  site: SiteContext;
  configuration: Configuration;
}) => unknown;

const PUBLISHABLE = { code: 'not-a-publishable', name: 'a publishable', example: '({ id }) => ({ … })' };

/** The objects that a site's modules add. */
export class Publishables {
  readonly #declared = new Map<string, XmlElement>();

  constructor(
    declarations: readonly XmlElement[],
    private readonly settings: { root: FileRoot; modules: ModuleLoader; site: SiteContext; limitSeconds: number },
  ) {
    for (const declaration of declarations) {
      const name = declaration.attribute('name') ?? '';
      if (RESERVED.includes(name) || this.#declared.has(name))
        throw rulesError(declaration, `the name "${name}" is taken`);
      this.#declared.set(name, declaration);
    }
  }

  get names(): string[] {
    return [...this.#declared.keys()];
  }

  async load(
    name: string,
    id: string | null,
    state: XmlElement,
    { request, session, dependencies }: Exchange,
  ): Promise<unknown> {
    const { root, modules, site, limitSeconds } = this.settings;
    const configuration = this.#declared.get(name) as XmlElement;
    dependencies.markUncacheable(`the publishable ${name}`);
    try {
      const file = requireModule(root, configuration.attribute('module') || name, 'publishable');
      const publish = defaultFunction(await modules.load(file), file, PUBLISHABLE);
      const data = publish({ id, state, request, session, site, configuration } satisfies Parameters<Publishable>[0]);
      const late = (): Error => new SiteError('publishable-timed-out', `"${name}" took more than ${limitSeconds} s`);
      return await withTimeout(limitSeconds, Promise.resolve(data), late);
    } catch (error) {
      throw locate(locateInModule(error, 'publishable-failed'), placeOf(configuration));
    }
  }
}

/** An object that the rules can publish. One without an id is new. */
export interface PublishedObject {
  readonly kind: string;
  readonly id?: string;
  readonly url?: string;
  readonly name?: string;
  readonly summary?: string;
  readonly path?: string;
  /** Its metadata, or all that a module returned. */
  readonly data?: unknown;
  readonly document?: Document;
  /** The contents of a Document that is an XML file. */
  readonly xml?: XmlNode;
  readonly repository?: ContentRepository;
  /** Whether the visitor selected it, through the state. */
  readonly isChosen?: boolean;
}

/** Where an object is looked for. */
export interface LookupScope {
  readonly repository: ContentRepository;
  /** An object that the visitor selects must be in all of these folders. Each is empty or ends with a slash. */
  readonly folders: readonly string[];
}
