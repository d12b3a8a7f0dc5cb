import { repositoryNamed, type ContentRepository } from '../content/repository.js';
import { enumeration, type Enumeration } from '../java/servlet/enumeration.js';
import type { SiteInternals, SiteSettings } from '../java/servlet/site.js';
import { forActions, type Repository } from './action-repository.js';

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
