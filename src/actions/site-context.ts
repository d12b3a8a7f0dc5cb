import { currentDryRun } from '../access/dry-run.js';
import type { Reader } from '../content/repository-settings.js';
import type { ContentRepository } from '../content/repository.js';
import { repositoryNamed } from '../content/repositories.js';
import { enumeration, type Enumeration } from '../java/servlet/enumeration.js';
import type { SiteInternals, SiteSettings } from '../java/servlet/site.js';
import { forActions, type Repository } from './action-repository.js';
import type { RepositoryName } from './site-types.js';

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
  getRepository(name: RepositoryName): Repository;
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
    getAttribute: (attribute) => currentDryRun()?.attributes.get(attribute) ?? attributes.get(attribute) ?? null,
    setAttribute: (attribute, value) => void (currentDryRun()?.attributes ?? attributes).set(attribute, value),
    removeAttribute: (attribute) => void (currentDryRun()?.attributes ?? attributes).delete(attribute),
    getRepository: (repositoryName) => forActions(repositoryNamed(repositories, repositoryName)),
    getAttributeNames: () => enumeration([...attributes.keys()]),
    getRepositories: () => [...repositories.values()].map((repository) => forActions(repository)),
    getServletContext: () => site,
  };
  return site;
}

/**
 * The site as an action gets it during a request: its queries find what that request's visitor may see. All else is the
 * one site, so a property that an action sets is there for the next.
 */
export function siteForRequest(
  site: SiteContext,
  repositories: ReadonlyMap<string, ContentRepository>,
  request: Omit<Reader, 'locale'>,
): SiteContext {
  // V8 puts a function that is assigned to a property in the old heap, where it would keep the request alive.
  const own: Pick<SiteContext, 'getRepository' | 'getRepositories'> = {
    getRepository: (name) => forActions(repositoryNamed(repositories, name), request),
    getRepositories: () => [...repositories.values()].map((repository) => forActions(repository, request)),
  };
  return new Proxy(site, { get: (_, name): unknown => Reflect.get(Object.hasOwn(own, name) ? own : site, name) });
}
