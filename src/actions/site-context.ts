import type { ContentRepository } from '../repositories/repository.js';
import { repositoryNamed } from '../repositories/repository-named.js';
import { forActions, type Repository } from './action-repository.js';

/**
 * The site as a whole. Its attributes live in one process's memory until the configuration is reloaded.
 *
 * @example site.setAttribute('founded', 1987);
 */
export interface SiteContext {
  readonly name: string | null;
  getAttribute(name: string): unknown;
  setAttribute(name: string, value: unknown): void;
  removeAttribute(name: string): void;
  getRepository(name: string): Repository;
}

export function createSiteContext(
  name: string | undefined,
  repositories: ReadonlyMap<string, ContentRepository>,
): SiteContext {
  const attributes = new Map<string, unknown>();
  return {
    name: name ?? null,
    getAttribute: (attribute) => attributes.get(attribute) ?? null,
    setAttribute: (attribute, value) => void attributes.set(attribute, value),
    removeAttribute: (attribute) => void attributes.delete(attribute),
    getRepository: (repositoryName) => forActions(repositoryNamed(repositories, repositoryName)),
  };
}
