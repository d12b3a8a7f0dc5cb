// Where an entry is served: that it takes no other page's address, and that its old one goes on working.
import { STRANGER } from '../access/audience.js';
import { asFolder } from '../content/addresses/address-table.js';
import { ALIAS_KEYS } from '../content/addresses/url-rules.js';
import type { Document } from '../content/entries/document.js';
import { isOwnAnswer } from '../content/page/content-loader.js';
import type { ContentRepository } from '../content/repository.js';
import { storedTextOf, writtenValueOf } from '../content/writing/stored-text.js';
import type { Exchange } from '../exchange/exchange.js';
import { withDefaultPage } from '../routing/address-lookup.js';
import { encodePath } from '../urls/paths.js';
import type { XmlElement } from '../xml/xml-element.js';
import { Refused } from './refusal.js';
import { keysFor } from './status.js';
import type { Workspace } from './workspace.js';

/** Decoded, without the base path or a language. */
export function addressOf({ repository }: Workspace, document: Document): string {
  const { address, page } = repository.settings.urls.placementOf(document);
  return address ?? page;
}

function claimsOf({ repository }: Workspace, document: Document): string[] {
  const { address, page, aliases } = repository.settings.urls.placementOf(document);
  return [...new Set([address ?? page, page, ...aliases])];
}

/** The key under which the history keeps a redirect. It is the same for `/a`, `/a/`, `/a.html` and `/a/index.html`. */
export const redirectKeyOf = (path: string): string => path.normalize().replace(/(\/index)?\.html$|\/$/, '');

export const pageKeyOf = ({ catalog }: ContentRepository, path: string): string =>
  redirectKeyOf(`/${catalog.pageOf(path)}`);

/** `own` are the entry's pages before and after the change. */
async function isTaken(workspace: Workspace, path: string, own: readonly string[]): Promise<boolean> {
  const { site, repository, parts } = workspace;
  const { settings } = site.routes;
  const { basePath, defaultPage } = settings;
  const routeAt = (decoded: string): Promise<Exchange['route']> => site.routes.find(basePath + encodePath(decoded));
  const route = await routeAt(path);
  const claimants = [...site.repositories.values()].flatMap((other) => {
    const table = other.addresses();
    const columns = table ? [table.byAddress, table.byAlias] : [];
    const claims = columns.flatMap((column) => column.get(asFolder(path, defaultPage)) ?? []);
    return claims.map(({ page }) => other === repository && own.includes(page));
  });
  if (claimants.includes(false)) return true;
  if (claimants.length > 0 || own.slice(0, -1).includes(route.pagePath)) return false;
  if (isOwnAnswer(route) || route.refusal || route.pageNumber || settings.hasContentPage(route.pagePath)) return true;
  // A page such as tags/[tag].xml answers there, unless it is the one that shows this entry.
  const isDynamic = Object.keys(route.params).length > 0;
  if (isDynamic && route.match?.file.name !== (await routeAt(own.at(-1)!)).match?.file.name) return true;
  const moved = parts.history.redirectAt(redirectKeyOf(path));
  if (!moved) return false;
  const isOwn = moved.repository === repository.name && own.includes(`/${repository.catalog.pageOf(moved.path)}`);
  return !isOwn && (await site.repositories.get(moved.repository)?.store.read(moved.path)) !== undefined;
}

/** The first address that `fresh` would have, that `old` had not, and that belongs to something else. */
export async function takenAddressOf(
  workspace: Workspace,
  old: Document | undefined,
  fresh: Document,
): Promise<string | undefined> {
  const { urls } = workspace.repository.settings;
  const had = old ? claimsOf(workspace, old) : [];
  const own = (old ? [old, fresh] : [fresh]).map((document) => urls.placementOf(document).page);
  if (own[0] !== own.at(-1) || !old) {
    const [other] = await workspace.entriesOfPage(fresh.path);
    if (other) return addressOf(workspace, fresh);
  }
  for (const path of claimsOf(workspace, fresh))
    if (!had.includes(path) && (await isTaken(workspace, path, own))) return path;
  return undefined;
}

export async function refuseTakenAddress(
  workspace: Workspace,
  old: Document | undefined,
  fresh: Document,
): Promise<void> {
  const taken = await takenAddressOf(workspace, old, fresh);
  if (taken !== undefined) throw new Refused('taken', taken);
  // A draft may have been given a published entry's address, and could win it by being published too.
  const { repository } = workspace;
  if (!old || !(await repository.audiences.of(old)).isDraft || (await repository.audiences.of(fresh)).isDraft) return;
  const { page, address = page } = repository.settings.urls.placementOf(fresh);
  const rivals = repository.addresses()?.byAddress.get(asFolder(address, repository.settings.defaultPage)) ?? [];
  if (rivals.some((rival) => rival.page !== page && !repository.audiences.ofFile(rival.document)?.isDraft))
    throw new Refused('taken', address);
}

/** The `<protect>` elements and the actions that go by an entry's path or address. */
function rulesOf(workspace: Workspace, document: Document): Record<'protections' | 'actions', XmlElement[]> {
  const { settings } = workspace.site.routes;
  const address = addressOf(workspace, document);
  const { page } = workspace.repository.settings.urls.placementOf(document);
  const plain = [page, address, withDefaultPage(address, settings), address.replace(/(?<=.)\/$/, '')];
  const locale = workspace.localeOf(document.path);
  const subject = { paths: plain.flatMap((path) => [path, settings.locales.prefixed(path, locale)]), isPage: true };
  return {
    protections: [...settings.protectionsOf(subject, address)],
    actions: [...settings.preEvaluationActions.matching(subject), ...settings.pathActions.matching(subject)],
  };
}

/** What hides an entry by its path does not move with it, so a new name, slug or date could make it public. */
export async function refuseUncovering(workspace: Workspace, old: Document, fresh: Document): Promise<void> {
  const { repository } = workspace;
  const [had, has] = [rulesOf(workspace, old), rulesOf(workspace, fresh)];
  const loses = (kind: keyof typeof had): boolean => had[kind].some((rule) => !has[kind].includes(rule));
  if (loses('protections') || (repository.isPrivate(old.path) && !repository.isPrivate(fresh.path)))
    throw new Refused('uncovered');
  // An action need not be a guard, and middleware may be one. Only asking tells.
  const stranger = { locale: workspace.localeOf(old.path), visitor: STRANGER };
  if (await workspace.wouldPassGuards(old, stranger)) return;
  if (loses('actions') || (await workspace.wouldPassGuards(fresh, stranger))) throw new Refused('uncovered');
}

/**
 * `fresh` with the address of `old` among its aliases, where those count. They travel with the file, into git and into
 * an export, which the redirects in the history do not.
 */
export function withAlias(workspace: Workspace, old: Document, fresh: Document): Document {
  const { urls, timeZone } = workspace.repository.settings;
  const [from, to] = [addressOf(workspace, old), addressOf(workspace, fresh)];
  if (from === to || urls.elements.length === 0 || !fresh.isTrusted) return fresh;
  const data = writtenValueOf(fresh) as Record<string, unknown>;
  const [key = 'aliases'] = ALIAS_KEYS.flatMap((name) => keysFor(data, name));
  data[key] = [...[data[key] ?? []].flat().filter((alias) => alias !== from && alias !== to), from];
  return workspace.unstored(fresh.path, storedTextOf(fresh.path, data, fresh, timeZone));
}
