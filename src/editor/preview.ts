import { escapeUTF8 } from 'entities/escape';
import type { Document } from '../content/entries/document.js';
import { attributeOf, tagsOf } from '../content/links/html-tags.js';
import { decoded, nameOf } from '../content/links/url-paths.js';
import { OwnEntry } from '../content/page/own-entry.js';
import { edited, type TextEdit } from '../content/writing/changes.js';
import { Exchange } from '../exchange/exchange.js';
import { contextFor, credentialsOf } from '../http/without-network.js';
import { Refused } from './refusal.js';
import { uploadsIn } from './uploads.js';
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

/** Asks the site for the entry's page, as the same user, who alone finds `fresh` in the place of what is stored. */
export async function previewOf(workspace: Workspace, stored: Document | undefined, fresh: Document): Promise<string> {
  const { site, repository, exchange } = workspace;
  const locale = workspace.localeOf(fresh.path);
  const url = stored ? workspace.urlOf(stored) : repository.ownUrlOf(repository.catalog.pageOf(fresh.path));
  let route = await site.routes.find(url, locale);
  // A new translation is shown at the address of its original.
  if (route.endpoint?.kind === 'redirect') route = await site.routes.find(route.endpoint.location, locale);
  // A published translation answers at the address that it shares with a draft.
  if (stored && route.locale !== locale)
    route = await site.routes.find(repository.ownUrlOf(repository.catalog.pageOf(stored.path)), locale);
  const koa = contextFor(url, undefined, credentialsOf(exchange.koa, true));
  const preview = new Exchange(koa, route, site.exchangeSettings);
  preview.isPreview = true;
  if (route.match) preview.pageState.entry = new OwnEntry(preview, site.declared, site.routes.settings);
  repository.showOnlyTo(preview, fresh);
  const { status, body } = await site.pipeline.answer(preview);
  await Promise.allSettled((preview.cleanUps ?? []).map(async (cleanUp) => await cleanUp()));
  if (status !== 200 || body === undefined) throw new Refused('preview', String(status));
  const html = typeof body === 'string' ? body : new TextDecoder(preview.responseCharset).decode(body);
  return relocated(workspace, html, url, uploadsIn(fresh));
}
