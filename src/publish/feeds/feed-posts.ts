import { setImmediate } from 'node:timers/promises';
import { escapeHtml } from '../../views/escaping/escapers.js';
import { logProblem } from '../../logging/log.js';
import { withoutSuffix } from '../../urls/paths.js';
import { XmlElement } from '../../xml/xml-element.js';
import type { Exchange, Route } from '../../exchange/exchange.js';
import { nameWithoutDate } from '../../content/entries/dates.js';
import { Document } from '../../content/entries/document.js';
import type { Entry } from '../../content/entries/entry.js';
import { isPage, kindOf } from '../../content/entries/kinds.js';
import { authorsIn, namesIn } from '../../content/entries/known-keys.js';
import { headingsInHtml } from '../../content/entries/toc.js';
import { checkQuery } from '../../content/queries/query.js';
import type { Results } from '../../content/queries/results.js';
import { repositoryOrDefault } from '../../content/repositories.js';
import type { RepositorySettings } from '../../content/repository-settings.js';
import type { SiteContainer } from '../../site/site-container.js';
import { queryOf } from '../../content/page/content-query.js';
import { datesOf } from './entry-facts.js';
import type { Post } from './feed-formats.js';
import type { WholeTextCheck } from './whole-text.js';

const DEFAULT_LIMIT = 20;

/** The entry's path without its suffix and its language. */
function stemOf({ path }: Entry, { locales }: RepositorySettings): string {
  return withoutSuffix(locales.inName(path)?.path ?? path);
}

/** Data, text files, section files and the page that lists the folder are not posts. */
function isPost(entry: Entry, folder: string, settings: RepositorySettings): boolean {
  return isPage(kindOf(entry.path)) && !/^index$|(^|\/)_index$/.test(stemOf(entry, settings).slice(folder.length));
}

/** Runs `read` with another page in the request's place, so that `$page` and relative links are that page's. */
async function onPage<T>(route: Route, exchange: Exchange, read: () => Promise<T>): Promise<T> {
  const { route: own, pageState } = exchange;
  exchange.route = route;
  exchange.showPage(route.newPage());
  try {
    return await read();
  } finally {
    exchange.route = own;
    exchange.showPage(pageState);
  }
}

async function postOf(entry: Entry, settings: RepositorySettings): Promise<Post> {
  const fields = Object.fromEntries(Object.entries(entry));
  const body = await entry.body;
  const html = typeof body === 'string' ? escapeHtml(body) : String(body);
  const untitled = (): string => {
    const [heading] = headingsInHtml(html);
    return (heading?.level === 1 && heading.text) || nameWithoutDate(stemOf(entry, settings));
  };
  return {
    ...datesOf(fields, entry.path, entry.lastModified),
    url: entry.url,
    id: namesIn(fields, 'guid').find((id) => URL.canParse(id)),
    title: namesIn(fields, 'title')[0] ?? untitled(),
    summary: namesIn(fields, 'summary', 'description')[0] ?? (typeof entry.summary === 'string' ? entry.summary : ''),
    html,
    authors: authorsIn(fields),
    tags: namesIn(fields, 'tags'),
  };
}

/** Asks for more only when they are needed. Each query starts from the top, since a write may move entries in between. */
async function* entriesFrom(find: (count: number) => Promise<Results>, firstCount: number): AsyncGenerator<Entry> {
  const seen = new Set<string>();
  for (let count = firstCount; ; count *= 4) {
    const found = await find(count);
    yield* found.filter(({ path }) => !seen.has(path));
    if (!found.hasNext) return;
    for (const { path } of found) seen.add(path);
  }
}

/** The posts of a `<feed>`, with URLs that are not yet absolute. One that is left out does not count for the limit. */
export async function postsOf(
  element: XmlElement,
  { repositories, contentLoader, routes, access }: SiteContainer,
  textCheck: WholeTextCheck,
  exchange: Exchange,
): Promise<Post[]> {
  const repository = repositoryOrDefault(repositories, element.attribute('repository'));
  // In a query's element, `path` would name one entry.
  const attributes = Object.entries(element.attributes).filter(([name]) => name !== 'path');
  const query = queryOf(new XmlElement(element.name, Object.fromEntries(attributes)), exchange);
  const { limit = DEFAULT_LIMIT, page, selection } = checkQuery(query);
  const sort = selection.order.length > 0 ? query.sort : '-date';
  const find = (count: number): Promise<Results> =>
    contentLoader.find(repository, { ...query, sort, limit: count, page: null }, exchange);
  const { settings } = repository;
  const posts: Post[] = [];
  let toSkip = (page - 1) * limit;
  for await (const entry of entriesFrom(find, 2 * page * limit)) {
    if (posts.length === limit) break;
    if (!isPost(entry, selection.folder, settings) || toSkip-- > 0) continue;
    try {
      const { locale } = exchange;
      const document = await repository.probe(entry.path, exchange);
      // With `private`, the query also finds what the visitor may not open.
      if (!(document instanceof Document) || !(await access.mayOpen(repository, document, exchange))) continue;
      const route = await routes.find(entry.url, locale);
      const post = await onPage(route, exchange, () => postOf(entry, settings));
      const isForAll = route.match && (await access.mayOpen(repository, document, { locale }));
      if (!route.refusal && (!isForAll || (await textCheck.isShownToStrangers(post)))) posts.push(post);
    } catch (error) {
      logProblem(exchange.settings.log, 'warn', error);
    }
    await setImmediate();
  }
  return posts;
}
