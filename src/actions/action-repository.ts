import { currentDryRun } from '../access/dry-run.js';
import { segmentsOf } from '../urls/paths.js';
import { SiteError } from '../errors/site-error.js';
import type { BodyMaker, Entry } from '../content/entries/entry.js';
import { rewriteLinks } from '../content/links/rewrite-links.js';
import type { Query } from '../content/queries/query.js';
import type { Results } from '../content/queries/results.js';
import type { Reader } from '../content/repository-settings.js';
import { noSuchPage, type ContentRepository, type Found } from '../content/repository.js';
import { renderedBodies } from '../content/writing/repository-writer.js';
import type { Upload } from '../forms/upload.js';

export interface ReadOptions {
  /** Also gives a draft, or an entry that is scheduled or has expired. */
  drafts?: boolean;
  /** Also gives a page that the visitor asks for by a parameter and may not open. */
  private?: boolean;
}

/**
 * Content, in the site's default language. Nothing that is read here is run as a template.
 *
 * @example await site.getRepository('book').put(`notes/${randomUUID()}.md`, { author, body: message });
 */
export interface Repository {
  readonly name: string;
  /** The stored text, or the rendered HTML of `a.md` when `a.html` is requested. Rejects if not found. */
  get(path: string, options?: ReadOptions): Promise<string>;
  entry(path: string, options?: ReadOptions): Promise<Entry | null>;
  /** True for a draft or a scheduled entry too. */
  exists(path: string): Promise<boolean>;
  /** The paths in a folder and those below it, sorted. */
  list(folder?: string, options?: { private?: boolean }): Promise<string[]>;
  find(query?: Query): Promise<Results>;
  /** Takes text, `{ ...frontMatter, body }`, data for a JSON, YAML or TOML file, bytes or an upload. Needs `<write-allowed>`. */
  put(path: string, content: string | Uint8Array | Upload | object): Promise<void>;
  /**
   * Reads and writes with no other write in between. `change` is called once, with the data, or `{ ...frontMatter, body }`,
   * or null. It returns the new value, or undefined to leave it. Resolves to what it returned.
   *
   * @example await stock.update<{ left: number }>('tea.json', (tea) => (tea?.left ? { left: tea.left - 1 } : undefined));
   */
  update<T = Record<string, unknown>>(
    path: string,
    change: (current: T | null) => T | undefined | Promise<T | undefined>,
  ): Promise<T | undefined>;
  /** Resolves to whether the path existed. Needs `<write-allowed>`. */
  remove(path: string): Promise<boolean>;
}

/** Outside a request, queries find what a stranger may see. */
export function forActions(repository: ContentRepository, request?: Omit<Reader, 'locale'>): Repository {
  const { visitor, dependencies } = request ?? {};
  const reader = { locale: repository.settings.locales.default, visitor, dependencies };
  const run = currentDryRun();
  if (run) run.hasReadContent = true;
  const readerFor = (options?: ReadOptions): Reader => ({ ...reader, withHidden: options?.drafts === true });
  const isRefused = async (path: string, found: Found, options?: ReadOptions): Promise<boolean> =>
    !options?.private && typeof found === 'object' && repository.access.refusesChoice(repository, path, found, reader);
  const bodyOf: BodyMaker = (document) => {
    const body = rewriteLinks(document.printable, document, repository, reader);
    if (typeof body === 'object') renderedBodies.set(body, document);
    return body;
  };
  return {
    name: repository.name,
    async get(path, options) {
      const found = await repository.lookUp(path, readerFor(options));
      if (!found) throw repository.notFound(path);
      if (await isRefused(path, found, options)) throw noSuchPage(repository, path);
      if (typeof found === 'string') {
        throw new SiteError(
          'content-not-found',
          `content "${path}" in the repository "${repository.name}" is not published`,
          {
            hint: 'Pass { drafts: true } to read it.',
          },
        );
      }
      const standsForHtml = found.kind === 'markdown' && segmentsOf(path)?.at(-1)?.endsWith('.html');
      if (standsForHtml) await repository.catalog.prepareLinks();
      return standsForHtml ? String(await bodyOf(found)) : found.stored.source.text;
    },
    async entry(path, options) {
      const found = await repository.probe(path, readerFor(options));
      return (await isRefused(path, found, options)) ? null : repository.entryOf(found, bodyOf);
    },
    exists: async (path) => repository.exists(path, readerFor({ drafts: true })),
    list: async (folder, options) => repository.list(folder, options?.private === true, reader),
    find: async (query) => repository.find(query, reader, bodyOf),
    put: (path, content) => repository.writer.put(path, content),
    update: <T>(path: string, change: (current: T | null) => unknown) =>
      repository.writer.update(path, (current) => change(current as T | null)) as Promise<T | undefined>,
    remove: (path) => repository.writer.remove(path),
  };
}
