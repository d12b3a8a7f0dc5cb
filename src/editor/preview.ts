import { escapeUTF8 } from 'entities/escape';
import { dryRun } from '../access/dry-run.js';
import type { Document } from '../content/entries/document.js';
import { attributeOf, tagsOf } from '../content/links/html-tags.js';
import { decoded, nameOf } from '../content/links/url-paths.js';
import { edited, type TextEdit } from '../content/writing/changes.js';
import { SiteError } from '../errors/site-error.js';
import type { Answer } from '../exchange/answer.js';
import type { Route } from '../exchange/exchange.js';
import { shownBodyOf } from './lines.js';
import { Refused } from './refusal.js';
import { uploadsIn } from './uploads.js';
import { visit } from './visit.js';
import type { Workspace } from './workspace.js';

/** Makes the page work away from its address, and with uploads that no saved entry uses yet. */
function relocated({ repository }: Workspace, html: string, url: string, uploads: string[]): string {
  const tags = tagsOf(html);
  const start = (tags.find(({ name }) => name === 'head')?.end ?? /^\s*<!doctype[^>]*>/i.exec(html)?.[0].length) || 0;
  const edits: TextEdit[] = [
    [start, start, `<base href="${escapeUTF8(url)}" target="_blank"><meta name="live-reload" content="off">`],
  ];
  for (const tag of tags) {
    for (const [name, { start, end }] of tag.attributes) {
      const link = name === 'src' || name === 'href' ? nameOf(decoded(attributeOf(tag, name) ?? '')) : undefined;
      const path = uploads.find((upload) => nameOf(upload) === link);
      const query = path && new URLSearchParams({ repository: repository.name, path });
      if (query) edits.push([start, end, escapeUTF8(`${repository.settings.basePath}/edit/file?${query.toString()}`)]);
    }
  }
  return edited(html, edits);
}

async function pageOf(
  workspace: Workspace,
  stored: Document | undefined,
  { path }: Document,
): Promise<{ url: string; route: Route }> {
  const { site, repository } = workspace;
  const locale = workspace.localeOf(path);
  const url = stored ? workspace.urlOf(stored) : repository.ownUrlOf(repository.catalog.pageOf(path));
  let route = await site.routes.find(url, locale);
  // A new translation is shown at the address of its original.
  if (route.endpoint?.kind === 'redirect') route = await site.routes.find(route.endpoint.location, locale);
  // A published translation answers at the address that it shares with a draft.
  if (stored && route.locale !== locale)
    route = await site.routes.find(repository.ownUrlOf(repository.catalog.pageOf(stored.path)), locale);
  return { url, route };
}

/** The refusal for an answer that one of the entry's shortcodes made fail. */
function shortcodeRefusalOf({ failure }: Answer, { stored, bodyStart }: Document): Refused | undefined {
  if (!(failure instanceof SiteError) || (failure.status < 500 && failure.code !== 'page-not-found')) return undefined;
  const call = [failure.place, ...failure.chain].findLast((place) => place?.source === stored.source);
  if (!call) return undefined;
  const lines = shownBodyOf(stored.source.text.slice(bodyStart, call.offset + 1)).split('\n');
  return new Refused('shortcode', String(lines.length), failure.message);
}

/** The page that the user would get if `fresh` were stored. */
export async function previewOf(workspace: Workspace, stored: Document | undefined, fresh: Document): Promise<string> {
  const page = await pageOf(workspace, stored, fresh);
  const answer = await visit(workspace, { ...page, unsaved: fresh });
  const { status, body, charset } = answer;
  if (status !== 200 || body === undefined)
    throw shortcodeRefusalOf(answer, fresh) ?? new Refused('preview', String(status));
  const html = typeof body === 'string' ? body : new TextDecoder(charset).decode(body);
  return relocated(workspace, html, page.url, uploadsIn(fresh));
}

/** A stranger tries the page too, since a call may include a draft. A failure that the page already had is not the writer's. */
export async function refuseFailingShortcodes(
  workspace: Workspace,
  stored: Document | undefined,
  fresh: Document,
): Promise<void> {
  if (!fresh.withShortcodes) return;
  const page = await pageOf(workspace, stored, fresh);
  const isDraft = async (document: Document): Promise<boolean> =>
    (await workspace.repository.audiences.of(document)).isDraft === true;
  for (const isStranger of [false, true]) {
    const refusalOf = async (unsaved: Document): Promise<Refused | undefined> =>
      isStranger && (await isDraft(unsaved))
        ? undefined
        : shortcodeRefusalOf(await dryRun(() => visit(workspace, { ...page, unsaved, isStranger })), unsaved);
    const refusal = await refusalOf(fresh);
    if (refusal && refusal.values[1] !== (stored && (await refusalOf(stored)))?.values[1]) throw refusal;
  }
}
