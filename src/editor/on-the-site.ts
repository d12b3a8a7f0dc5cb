// What the editor adds to the site's own pages: the link for editors, and the redirects of renamed entries.
import { escapeUTF8 } from 'entities/escape';
import { Entry } from '../content/entries/entry.js';
import { isPage } from '../content/entries/kinds.js';
import { isBundle } from '../content/links/link-resolver.js';
import type { ContentRepository } from '../content/repository.js';
import { textAnswer, type Answer } from '../exchange/answer.js';
import type { Exchange } from '../exchange/exchange.js';
import { SESSION_COOKIE } from '../exchange/request-state.js';
import type { Messages } from '../locales/messages.js';
import { withQuery } from '../urls/paths.js';
import { pageKeyOf, redirectKeyOf } from './addresses.js';
import type { History } from './history.js';
import { sectionWith, type Section } from './sections.js';
import type { EditorParts } from './workspace.js';

export const sectionsOf = ({ sections }: EditorParts, { user }: Exchange): Section[] =>
  sections.filter(({ roles }) => roles.some((role) => user?.hasRole(role)));

/** Only an editor's page becomes personal, so that those of other users stay as cacheable as they were. */
function linkedSectionsOf({ sections }: EditorParts, exchange: Exchange): Section[] {
  try {
    const user = exchange.cookies[SESSION_COOKIE] === undefined ? null : exchange.settings.identify(exchange);
    return sections.filter(({ roles, showsLink }) => showsLink && roles.some((role) => user?.hasRole(role)));
  } catch {
    // A page that needs no session is still served while the store of sessions or accounts is down.
    return [];
  }
}

/** It is added after the output cache, which so never holds it. */
export async function withEditLink(
  parts: EditorParts,
  page: Answer,
  exchange: Exchange,
  messages: Messages,
): Promise<Answer> {
  const sections = page.status === 200 && page.type?.startsWith('text/html') ? linkedSectionsOf(parts, exchange) : [];
  const entry = sections.length > 0 ? await exchange.pageState.entry?.entry() : undefined;
  const document = entry && Entry.documentOf(entry);
  if (!document || !isPage(document.kind) || page.body === undefined) return page;
  const section = sectionWith(
    sections.filter(({ repository }) => repository.holds(document)),
    document.path,
  );
  if (!section) return page;
  exchange.dependencies.personal('the user');
  const base = escapeUTF8(exchange.settings.basePath);
  const query = new URLSearchParams({ repository: section.repository.name, path: document.path }).toString();
  const link = `<link rel="stylesheet" href="${base}/edit/link.css"><nav class="pagewright-edit" aria-label="${escapeUTF8(String(messages.get('edit.editor')))}"><a href="${base}/edit/entry?${escapeUTF8(query)}">${escapeUTF8(String(messages.get('edit.link')))}</a></nav>`;
  const bytes = Buffer.from(page.body);
  const found = bytes.toString('latin1').toLowerCase().lastIndexOf('</body');
  const end = found < 0 ? bytes.length : found;
  const encoded = Buffer.from(textAnswer(exchange, link, page.type!).body ?? '');
  return {
    status: page.status,
    type: page.type,
    body: Buffer.concat([bytes.subarray(0, end), encoded, bytes.subarray(end)]),
  };
}

/** For a path at which nothing was found. Only someone who may open the entry learns its new address. */
export async function redirectOfRenamed(
  { history, site }: EditorParts,
  exchange: Exchange,
): Promise<Answer | undefined> {
  if (exchange.koa.method !== 'GET' && exchange.koa.method !== 'HEAD') return undefined;
  const { repositories, access, routes } = site();
  const { locales } = routes.settings;
  const { plainPath, locale, namesLanguage } = exchange.route;
  const moved = history.redirectAt(redirectKeyOf(plainPath));
  const repository = moved && repositories.get(moved.repository);
  if (!repository) return undefined;
  const wanted = namesLanguage ? locale : locales.default;
  const found = await repository.probe(repository.catalog.pageOf(moved.path), { locale: wanted, visitor: exchange });
  if (typeof found !== 'object' || !(await access.mayOpen(repository, found, exchange))) return undefined;
  const location = repository.urlOf(found, wanted);
  const isBack = (await routes.find(location, wanted)).plainPath === plainPath;
  return isBack ? undefined : { status: 301, location: withQuery(location, exchange.koa.querystring), isRename: true };
}

/** For the links that name an entry's file. */
export function renamedTo(history: History, repository: ContentRepository, path: string): string | undefined {
  const moved = history.redirectAt(pageKeyOf(repository, path));
  return moved?.repository === repository.name ? moved.path : undefined;
}

/** For an export. With `<urls>`, the entries of a trusted folder have theirs as aliases. */
export function formerPathsOf({ history, site }: EditorParts): string[] {
  return history.redirects().flatMap(({ url, repository, path }) => {
    const settings = site().repositories.get(repository)?.settings;
    if (!settings || (settings.urls.elements.length > 0 && settings.isTrusted)) return [];
    return settings.locales.all.map((locale) =>
      settings.locales.prefixed(url + (isBundle(path) ? '/' : '.html'), locale),
    );
  });
}
