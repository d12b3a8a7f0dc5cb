import { SiteError } from '../core/site-error.js';
import { didYouMean } from '../core/suggest.js';
import type { ContentRepository } from '../repositories/repository.js';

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

export interface Repository {
  get(path: string): Promise<string>;
}

export function repositoryNamed<T>(repositories: ReadonlyMap<string, T>, name: string): T {
  const repository = repositories.get(name);
  if (repository) return repository;
  throw new SiteError('repository-not-found', `there is no repository "${name}"`, {
    hint: didYouMean(name, repositories.keys()) || `The site has ${[...repositories.keys()].join(', ')}.`,
  });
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
    getRepository(repositoryName) {
      const repository = repositoryNamed(repositories, repositoryName);
      return {
        get: (path) => {
          const source = repository.read(path);
          return source ? Promise.resolve(source.text) : Promise.reject(repository.notFound(path));
        },
      };
    },
  };
}
