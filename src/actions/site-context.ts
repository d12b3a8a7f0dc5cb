import { segmentsOf } from '../urls/paths.js';
import type { BodyMaker, Entry } from '../content/entries/entry.js';
import { rewriteLinks } from '../content/links/rewrite-links.js';
import type { Query } from '../content/queries/query.js';
import type { Results } from '../content/queries/results.js';
import { repositoryNamed, type ContentRepository } from '../content/repository.js';
import { enumeration, type Enumeration } from '../java/servlet/enumeration.js';
import type { SiteInternals, SiteSettings } from '../java/servlet/site.js';

/**
 * Content, in the site's default language. Nothing that is read here is run as a template.
 *
 * @example await site.getRepository('book').put(`notes/${randomUUID()}.md`, { author, body: message });
 */
export interface Repository {
  readonly name: string;
  /** The stored text, or the rendered HTML of `a.md` when `a.html` is requested. Rejects if not found. */
  get(path: string): Promise<string>;
  entry(path: string): Promise<Entry | null>;
  exists(path: string): Promise<boolean>;
  /** The paths in a folder and those below it, sorted. */
  list(folder?: string, options?: { private?: boolean }): Promise<string[]>;
  find(query?: Query): Promise<Results>;
  /** Takes text, `{ ...frontMatter, body }`, or data for a JSON or YAML file. Needs `<write-allowed>`. */
  put(path: string, content: string | object): Promise<void>;
  /** Resolves to whether the path existed. Needs `<write-allowed>`. */
  remove(path: string): Promise<boolean>;
}

function forActions(repository: ContentRepository): Repository {
  const reader = { locale: repository.settings.locales.default };
  const bodyOf: BodyMaker = (document) => rewriteLinks(document.printable, document, repository, reader);
  return {
    name: repository.name,
    async get(path) {
      const found = await repository.lookUp(path, reader);
      if (!found || found === 'draft') throw repository.notFound(path);
      const standsForHtml = found.kind === 'markdown' && segmentsOf(path)?.at(-1)?.endsWith('.html');
      if (standsForHtml) await repository.catalog.prepareLinks();
      return standsForHtml ? String(await bodyOf(found)) : found.stored.source.text;
    },
    entry: async (path) => repository.entryOf(await repository.probe(path, reader), bodyOf),
    exists: async (path) => repository.exists(path, reader),
    list: async (folder, options) => repository.list(folder, options?.private === true),
    find: async (query) => repository.find(query, reader, bodyOf),
    put: (path, content) => repository.put(path, content),
    remove: (path) => repository.remove(path),
  };
}

/**
 * The site as a whole. Its attributes live in one process's memory until the configuration is reloaded.
 *
 * @example site.setAttribute('founded', 1987);
 */
export interface SiteContext extends SiteSettings, SiteInternals {
  readonly name: string | null;
  getAttribute(name: string): unknown;
  setAttribute(name: string, value: unknown): void;
  removeAttribute(name: string): void;
  getAttributeNames(): Enumeration<string>;
  getRepository(name: string): Repository;
  getRepositories(): Repository[];
  /** Returns the site itself, which also implements ServletContext. */
  getServletContext(): SiteContext;
}

export function createSiteContext(
  name: string | undefined,
  repositories: ReadonlyMap<string, ContentRepository>,
  servletMethods: SiteSettings & SiteInternals,
): SiteContext {
  const attributes = new Map<string, unknown>();
  const site: SiteContext = {
    ...servletMethods,
    name: name ?? null,
    getAttribute: (attribute) => attributes.get(attribute) ?? null,
    setAttribute: (attribute, value) => void attributes.set(attribute, value),
    removeAttribute: (attribute) => void attributes.delete(attribute),
    getRepository: (repositoryName) => forActions(repositoryNamed(repositories, repositoryName)),
    getAttributeNames: () => enumeration([...attributes.keys()]),
    getRepositories: () => [...repositories.values()].map(forActions),
    getServletContext: () => site,
  };
  return site;
}
