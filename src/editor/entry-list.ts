import type { Audience } from '../access/audience.js';
import type { Document } from '../content/entries/document.js';
import { writtenAudienceOf } from '../content/entries/entry-audience.js';
import { isPage } from '../content/entries/kinds.js';
import { isBundle } from '../content/links/link-resolver.js';
import { folderOf } from '../content/links/url-paths.js';

import { checkQuery } from '../content/queries/query.js';
import { forEachInTurns } from '../content/turns.js';
import { CalendarDay } from '../java/formats/calendar-day.js';
import type { EditedRepository, EntryList, ListedEntry } from './editor.js';
import { sectionWith } from './sections.js';
import { statusOf } from './status.js';
import { languageNameOf, titleOf, type Workspace } from './workspace.js';

const PAGE_SIZE = 25;

/** What the list needs of one version of an entry, worked out once. */
interface Row {
  readonly document: Document;
  readonly page: string;

  readonly isTranslation: boolean;
  readonly audience: Audience;
  readonly folder: string;
  /** The title and the path, to search in. */
  readonly label: string;
  readonly time: number;
}

const rows = new WeakMap<Document, Row>();

const folded = (text: string): string => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();

function rowOf(workspace: Workspace, document: Document): Row {
  let row = rows.get(document);
  if (row) return row;
  const { catalog, settings } = workspace.repository;
  const { path, date, stored } = document;
  const audience = writtenAudienceOf(document, settings.timeZone);

  row = {
    document,

    page: catalog.pageOf(path),
    isTranslation: workspace.localeOf(path) !== settings.locales.default,
    audience,
    folder: folderOf(isBundle(path) ? folderOf(path).slice(0, -1) : path),
    label: folded(`${titleOf(document)} ${path}`),
    // A checkout gives every file the same time, so that counts only for a draft, which someone is working on.
    time: (audience.from || date?.instant.getTime()) ?? (audience.isDraft ? stored.lastModified.getTime() : -Infinity),
  };
  rows.set(document, row);
  return row;
}

async function rowsOf(workspace: Workspace): Promise<Row[]> {
  const { repository, sections, site, exchange } = workspace;
  const held = (await repository.documents()).filter(
    ({ path, kind }) => isPage(kind) && sections.some(({ under }) => repository.liesUnder(path, under)),
  );
  const found: Row[] = [];
  await forEachInTurns(await site.access.pastGuards(repository, held, exchange), (document) =>
    found.push(rowOf(workspace, document)),
  );
  return found;
}

const foldersAmong = ({ sections }: Workspace, all: Row[]): string[] =>
  [...new Set([...sections.map(({ under }) => under), ...all.map(({ folder }) => folder)])]
    .filter((folder) => sectionWith(sections, folder))
    .sort();

export const foldersOf = async (workspace: Workspace): Promise<string[]> =>
  foldersAmong(workspace, await rowsOf(workspace));

/** Those with the words in their title or path, even in part, and then those that the site's own search finds. */
async function searched({ repository, exchange }: Workspace, all: Row[], search: string): Promise<Row[]> {
  const words = folded(search.slice(0, 200)).split(/\s+/);
  const found = new Set(all.filter(({ label }) => words.every((word) => label.includes(word))));
  const allowed = new Map(all.map((row) => [row.document.path, row]));
  const { selection } = checkQuery({ search, kind: 'page' });
  for (const locale of repository.settings.locales.all) {
    const matches = await repository.catalog.select(selection, true, { locale, visitor: exchange });
    for (const row of matches.slice().map(({ path }) => allowed.get(path))) if (row) found.add(row);
  }
  // No query finds an entry that is scheduled or has expired.
  for (const row of all.filter(({ audience }) => /scheduled|expired/.test(statusOf(audience)))) {
    const text = folded(row.document.stored.source.text);
    if (words.every((word) => text.includes(word))) found.add(row);
  }
  return [...found];
}

export async function listEntries(
  workspace: Workspace,
  query: Parameters<EditedRepository['list']>[0],
): Promise<EntryList> {
  const all = await rowsOf(workspace);
  const originals = new Map(all.filter((row) => !row.isTranslation).map((row) => [row.page, row.audience]));
  const inFolder = all
    .filter(({ document }) => document.path.startsWith(query.folder ?? ''))
    .sort((a, b) => b.time - a.time || (a.document.path < b.document.path ? -1 : 1));
  const search = query.search?.trim();
  const counts = { all: 0, published: 0, draft: 0, scheduled: 0, expired: 0 };
  const matches = (search ? await searched(workspace, inFolder, search) : inFolder).flatMap((row) => {
    const status = statusOf(row.isTranslation ? { ...originals.get(row.page), ...row.audience } : row.audience);
    counts.all++;
    counts[status]++;
    return !query.status || status === query.status ? { row, status } : [];
  });
  const pages = Math.max(1, Math.ceil(matches.length / PAGE_SIZE));
  const page = Math.min(Math.max(1, Math.trunc(Number(query.page)) || 1), pages);
  const entries = matches.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map(({ row, status }): ListedEntry => {
    const { path, date } = row.document;
    const due = status === 'scheduled' && row.audience.from;
    return {
      path,
      status,
      title: titleOf(row.document),
      date: due ? new Date(due) : ((date && CalendarDay.of(date.year, date.month, date.day)) ?? null),
      language: row.isTranslation ? languageNameOf(workspace, workspace.localeOf(path)) : null,
    };
  });
  return { entries, total: matches.length, page, pages, counts, folders: foldersAmong(workspace, all) };
}
