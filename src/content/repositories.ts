// Choosing among a site's repositories, which are kept by name.
import { SiteError } from '../errors/site-error.js';
import { didYouMean } from '../errors/suggest.js';
import type { FileRoot } from '../files/file-root.js';
import type { ContentRepository } from './repository.js';

export function repositoryNamed<T>(repositories: ReadonlyMap<string, T>, name: string): T {
  const repository = repositories.get(name);
  if (repository) return repository;
  throw new SiteError('repository-not-found', `there is no repository "${name}"`, {
    hint: didYouMean(name, repositories.keys()) || `The site has ${[...repositories.keys()].join(', ')}.`,
  });
}

/** The repository to use when none is named. A site has at least one. */
export const defaultRepository = <T>(repositories: ReadonlyMap<string, T>): T =>
  repositories.get('content') ?? ([...repositories.values()][0] as T);

export const repositoryOrDefault = <T>(repositories: ReadonlyMap<string, T>, name: string | undefined): T =>
  name === undefined ? defaultRepository(repositories) : repositoryNamed(repositories, name);

/** The roots of those that are folders. */
export const contentRootsOf = (repositories: ReadonlyMap<string, ContentRepository>): FileRoot[] =>
  [...repositories.values()].flatMap(({ files }) => files?.root ?? []);
