import type * as Pagefind from 'pagefind';
import { Entry } from '../../content/entries/entry.js';
import type { Document } from '../../content/entries/document.js';
import { languageOf } from '../../content/search/language.js';
import { asFolder } from '../../content/addresses/address-table.js';
import { messageOf, SiteError } from '../../errors/site-error.js';
import { packagePath } from '../../files/package-path.js';
import { pathInLanguage } from '../../routing/address-lookup.js';
import type { SiteContainer } from '../../site/site-container.js';
import { encodePath, percentDecoded } from '../../urls/paths.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';
import type { Crawl } from '../crawl/crawl.js';
import { indexedHtmlOf, isMarked } from './indexed-html.js';
import type { OutputFolder } from './output-folder.js';

const FOLDER = '/pagefind';
/** Enough to keep Pagefind busy, and few enough to hold in memory. */
const PAGES_AT_ONCE = 32;

/** The entries that a stranger's search would find on the server, by the path of their exported page. */
async function listedEntries({ repositories, routes }: SiteContainer, crawl: Crawl): Promise<Map<string, Document>> {
  const { locales, basePath } = routes.settings;
  const listed = new Map<string, Document>();
  for (const repository of repositories.values()) {
    for (const locale of locales.all) {
      // A repository that cannot list has been reported by the crawl.
      for (const entry of await repository.find({ kind: 'page' }, { locale }).catch(() => [])) {
        const path =
          locale === locales.default
            ? percentDecoded(entry.url.slice(basePath.length))
            : pathInLanguage(`/${repository.catalog.pageOf(entry.path)}`, locale, routes.settings);
        listed.set(crawl.wholePath(path), Entry.documentOf(entry));
      }
    }
  }
  return listed;
}

async function checked<T extends { errors: string[] }>(call: Promise<T>, element: XmlElement): Promise<T> {
  const answer = await call;
  if (answer.errors.length === 0) return answer;
  throw new SiteError('search-index-failed', `Pagefind failed: ${answer.errors.join('; ')}`, {
    place: placeOf(element),
  });
}

/**
 * Pagefind's index of the export. Its words come from the exported pages, so it holds nothing that they do not show.
 * Lists and tag pages have no entry, and are left out unless they are marked or the site has no entries at all.
 */
export class ExportIndex {
  /** Sorted, since the order of the pages decides the index's bytes. */
  readonly #entryPaths: string[];
  #next = 0;
  /** What Pagefind has been sent and has not answered. One that failed stays, for `write` to throw. */
  readonly #adding = new Set<Promise<unknown>>();

  private constructor(
    private readonly element: XmlElement,
    private readonly container: SiteContainer,
    private readonly crawl: Crawl,
    private readonly output: OutputFolder,
    private readonly entries: Map<string, Document>,
    private readonly index: Pagefind.PagefindIndex,
    readonly close: () => Promise<unknown>,
  ) {
    this.#entryPaths = [...entries.keys()].sort();
  }

  static async start(
    element: XmlElement,
    container: SiteContainer,
    crawl: Crawl,
    output: OutputFolder,
  ): Promise<ExportIndex> {
    const entries = await listedEntries(container, crawl);
    let pagefind: typeof Pagefind | undefined;
    try {
      pagefind = await import('pagefind');
      const { index } = await checked(pagefind.createIndex({ includeCharacters: '+#' }), element);
      return new ExportIndex(element, container, crawl, output, entries, index!, pagefind.close);
    } catch (error) {
      await pagefind?.close();
      const [cause] = messageOf(error).split('\n');
      throw new SiteError('search-index-failed', `<search> needs the package pagefind: ${cause}`, {
        place: placeOf(element),
        hint: 'Run npm install pagefind, or remove <search/> to build without a search index.',
      });
    }
  }

  /** Pagefind is a process of its own, so it can index the pages that the crawl has passed while that goes on. */
  keepUp(visited: ReadonlySet<string>): void {
    for (; this.#adding.size < PAGES_AT_ONCE; this.#next++) {
      const path = this.#entryPaths[this.#next];
      if (path === undefined || !visited.has(path)) return;
      this.#add(path);
    }
  }

  /** Call it after the crawl. */
  async write(): Promise<void> {
    const { crawl, output, entries } = this;
    const hasEntries = this.#entryPaths.some((path) => output.written.has(path));
    const others = new Set(crawl.client.sitemap.pages.map(({ path }) => crawl.wholePath(path)));
    const rest = [...this.#entryPaths.slice(this.#next), ...[...others].filter((path) => !entries.has(path)).sort()];
    for (const path of rest) {
      if (this.#adding.size >= PAGES_AT_ONCE) await Promise.race(this.#adding);
      this.#add(path, hasEntries && !entries.has(path));
    }
    await Promise.all(this.#adding);
    const { files } = await checked(this.index.getFiles(), this.element);
    await this.close();
    for (const { path, content } of files) output.write(`${FOLDER}/${path.replaceAll('\\', '/')}`, { body: content });
    const { locales } = this.container.routes.settings;
    const smallWords = locales.all.map(({ tag }) => [tag.toLowerCase(), [...languageOf(tag).smallWords]] as const);
    output.write(`${FOLDER}/small-words.json`, { body: JSON.stringify(Object.fromEntries(smallWords)) });
    output.write(`${FOLDER}/search.js`, { copyOf: packagePath('src/publish/export/search-client.js') });
  }

  #add(path: string, onlyIfMarked = false): void {
    if (!this.output.written.has(path)) return;
    const html = this.output.read(path).toString();
    if (onlyIfMarked && !isMarked(html)) return;
    const { locales, defaultPage } = this.container.routes.settings;
    const content = indexedHtmlOf(html, this.entries.get(path), locales.default.tag);
    const url = encodePath(asFolder(path, defaultPage));
    const adding = checked(this.index.addHTMLFile({ url, content }), this.element);
    this.#adding.add(adding);
    adding.then(
      () => this.#adding.delete(adding),
      () => undefined,
    );
  }
}
