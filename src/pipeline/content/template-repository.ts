import type { Markup } from '../../core/escaping/markup.js';
import type { MaybePromise } from '../../core/maybe-promise.js';
import type { Entry } from '../../repositories/entries/entry.js';
import type { Results } from '../../repositories/queries/results.js';
import type { ContentRepository } from '../../repositories/repository.js';
import type { Visit } from '../../visit/visit.js';
import type { ContentPuller } from './content-puller.js';

/** A repository as a template sees it: for reading only, and tied to the request being rendered. */
export class TemplateRepository {
  readonly #repository: ContentRepository;
  readonly #puller: ContentPuller;
  readonly #visit: Visit;

  constructor(repository: ContentRepository, puller: ContentPuller, visit: Visit) {
    this.#repository = repository;
    this.#puller = puller;
    this.#visit = visit;
  }

  get name(): string {
    return this.#repository.name;
  }

  get(path: string | null, merged = true): MaybePromise<Markup | string> | null {
    return path === null ? null : this.#puller.pull(this.#repository, String(path), this.#visit, merged);
  }

  entry(path: string | null): MaybePromise<Entry | null> {
    return path === null ? null : this.#puller.entry(this.#repository, String(path), this.#visit);
  }

  exists(path: string | null): MaybePromise<boolean> {
    return path !== null && this.#repository.exists(String(path), this.#visit);
  }

  list(folder?: string | null, options?: { private?: unknown } | null): MaybePromise<string[]> {
    return this.#repository.list(folder, options?.private === true, this.#visit.reads);
  }

  find(query?: unknown): MaybePromise<Results> {
    return this.#puller.find(this.#repository, query, this.#visit);
  }
}
