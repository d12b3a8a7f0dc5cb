import type { Markup } from '../../views/escaping/markup.js';
import type { Entry } from '../entries/entry.js';
import type { Results } from '../queries/results.js';
import type { ContentRepository } from '../repository.js';
import type { Tree } from '../tree/tree.js';
import type { Exchange } from '../../exchange/exchange.js';
import type { ContentLoader } from './content-loader.js';

/** A repository as a template sees it: for reading only, and tied to the request being rendered. */
export class TemplateRepository {
  readonly #repository: ContentRepository;
  readonly #contentLoader: ContentLoader;
  readonly #exchange: Exchange;

  constructor(repository: ContentRepository, contentLoader: ContentLoader, exchange: Exchange) {
    this.#repository = repository;
    this.#contentLoader = contentLoader;
    this.#exchange = exchange;
  }

  get name(): string {
    return this.#repository.name;
  }

  get(path: string | null, merged = true): Promise<Markup | string> | null {
    return path === null ? null : this.#contentLoader.pull(this.#repository, String(path), this.#exchange, merged);
  }

  entry(path: string | null): Promise<Entry | null> | null {
    return path === null ? null : this.#contentLoader.entry(this.#repository, String(path), this.#exchange);
  }

  exists(path: string | null): Promise<boolean> | false {
    return path !== null && this.#contentLoader.exists(this.#repository, String(path), this.#exchange);
  }

  list(folder?: string | null, options?: { private?: unknown } | null): Promise<string[]> {
    return this.#repository.list(folder, options?.private === true, this.#exchange);
  }

  tree(folder?: string | null): Promise<Tree> {
    return this.#contentLoader.tree(this.#repository, folder, this.#exchange);
  }

  find(query?: unknown): Promise<Results> {
    return this.#contentLoader.find(this.#repository, query, this.#exchange);
  }
}
