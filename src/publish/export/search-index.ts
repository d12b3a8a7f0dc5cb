import type * as HtmlParser from 'htmlparser2';
import type * as Pagefind from 'pagefind';
import { Entry } from '../../content/entries/entry.js';
import type { Document } from '../../content/entries/document.js';
import { tagsOf } from '../../content/links/html-tags.js';
import { languageOf } from '../../content/search/language.js';
import { withWordsApart } from '../../content/search/words.js';
import { asFolder } from '../../content/addresses/address-table.js';
import { messageOf, SiteError } from '../../errors/site-error.js';
import { packagePath } from '../../files/package-path.js';
import { lazyPackage } from '../../lazy/lazy-package.js';
import { pathInLanguage } from '../../routing/address-lookup.js';
import type { SiteContainer } from '../../site/site-container.js';
import { encodePath, percentDecoded } from '../../urls/paths.js';
import { escapeHtml } from '../../views/escaping/escapers.js';
import { placeOf, type XmlElement } from '../../xml/xml-element.js';
import type { Crawl } from '../crawl/crawl.js';
import type { OutputFolder } from './output-folder.js';

const htmlParser = lazyPackage<typeof HtmlParser>('htmlparser2');

const FOLDER = '/pagefind';
const BODY_MARK = 'data-pagefind-body';
/** Pagefind splits words at spaces. The word joiner tells search-client.js which spaces to take out of an excerpt. */
const WORD_BREAK = '\u2060 ';

const SIGN_AT_END = /[\p{P}\p{S}]$/u;

/** Parts words as the server does, as in `content.find`. `before` is the character that the text follows. */
const withWordBreaks = (text: string, before = ''): string =>
  withWordsApart(text, WORD_BREAK).replace(/(?<=^|[\p{P}\p{S}])(?=[\p{L}\p{N}])/gu, (_, place: number) =>
    place > 0 || SIGN_AT_END.test(before) ? WORD_BREAK : '',
  );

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

/** A page cut down to its own text, with the title and the date that a hit shows. */
function indexedHtmlOf(html: string, entry: Document | undefined, siteLanguage: string): string {
  const { parseDocument, DomUtils } = htmlParser();
  const page = parseDocument(html);
  const first = (name: string, within = page.children): ReturnType<typeof DomUtils.findOne> =>
    DomUtils.findOne((it) => it.name === name, within);
  const marked = DomUtils.findAll(({ attribs }) => BODY_MARK in attribs, page.children);
  const parts = marked.length > 0 ? marked : (first('main') ?? first('body') ?? page).children;
  const heading = first('h1', parts) ?? first('title');
  const written = entry?.field('title');
  const title = typeof written === 'string' ? written : heading ? DomUtils.textContent(heading).trim() : '';
  const { year, month, day } = entry?.date ?? {};
  let before = '';
  for (const node of DomUtils.filter((it) => 'data' in it, parts)) {
    if (!('data' in node) || !node.data) continue;
    [node.data, before] = [withWordBreaks(node.data, before), node.data.slice(-1)];
  }
  const language = first('html')?.attribs.lang ?? siteLanguage;
  const meta = (kind: string, name: string, value: string): string =>
    `<meta data-pagefind-${kind}="${name}[content]" content="${escapeHtml(value)}">`;
  return [
    `<html lang="${escapeHtml(language)}"><head>`,
    meta('meta', 'title', withWordBreaks(title)),
    meta('filter', 'title', title),
    year ? meta('meta', 'date', [year, month, day].map((part) => String(part).padStart(2, '0')).join('-')) : '',
    `</head><body ${BODY_MARK}>`,
    first('h1', parts) ? '' : `<h1>${escapeHtml(withWordBreaks(title))}</h1>`,
    `${DomUtils.getOuterHTML(parts, { encodeEntities: 'utf8' })}</body></html>`,
  ].join('');
}

/**
 * Writes Pagefind's index of the export. Its words come from the exported pages, so it holds nothing that they do not
 * show. Lists and tag pages have no entry, and are left out unless they are marked or the site has no entries at all.
 */
export async function writeSearchIndex(
  element: XmlElement,
  container: SiteContainer,
  crawl: Crawl,
  output: OutputFolder,
): Promise<void> {
  const { locales, defaultPage } = container.routes.settings;
  const failed = (message: string): SiteError =>
    new SiteError('search-index-failed', `<search> needs the package pagefind: ${message}`, {
      place: placeOf(element),
      hint: 'Run npm install pagefind, or remove <search/> to build without a search index.',
    });
  const checked = async <T extends { errors: string[] }>(call: Promise<T>): Promise<T> => {
    const answer = await call;
    if (answer.errors.length === 0) return answer;
    throw new SiteError('search-index-failed', `Pagefind failed: ${answer.errors.join('; ')}`, {
      place: placeOf(element),
    });
  };

  const entries = new Map([...(await listedEntries(container, crawl))].filter(([path]) => output.written.has(path)));
  const others = crawl.visitor.sitemap.pages.map(({ path }) => crawl.wholePath(path));
  let pagefind: typeof Pagefind | undefined;
  let index: Pagefind.PagefindIndex;
  try {
    pagefind = await import('pagefind');
    index = (await checked(pagefind.createIndex({ includeCharacters: '+#' }))).index!;
  } catch (error) {
    await pagefind?.close();
    throw failed(messageOf(error).split('\n')[0]!);
  }
  try {
    // Pagefind is a process of its own, and indexes one page while the next is cut down.
    let adding: Promise<unknown> | undefined;
    for (const path of [...new Set([...entries.keys(), ...others])].sort()) {
      if (!output.written.has(path)) continue;
      const html = output.read(path).toString();
      const isMarked = (): boolean =>
        html.includes(BODY_MARK) && tagsOf(html).some((tag) => tag.attributes.has(BODY_MARK));
      if (entries.size > 0 && !entries.has(path) && !isMarked()) continue;
      const content = indexedHtmlOf(html, entries.get(path), locales.default.tag);
      await adding;
      adding = checked(index.addHTMLFile({ url: encodePath(asFolder(path, defaultPage)), content }));
    }
    await adding;
    for (const { path, content } of (await checked(index.getFiles())).files)
      output.write(`${FOLDER}/${path.replaceAll('\\', '/')}`, { body: content });
  } finally {
    await pagefind.close();
  }
  const smallWords = locales.all.map(({ tag }) => [tag.toLowerCase(), [...languageOf(tag).smallWords]] as const);
  output.write(`${FOLDER}/small-words.json`, { body: JSON.stringify(Object.fromEntries(smallWords)) });
  output.write(`${FOLDER}/search.js`, { copyOf: packagePath('src/publish/export/search-client.js') });
}
