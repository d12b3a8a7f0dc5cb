// Serves the pictures and downloads of repositories that can be written to, which may be visitors' own.
// Storing a file does not publish it: a page must name it, or `<public>` open it.
import type { Answer } from '../../exchange/answer.js';
import type { Exchange, Route } from '../../exchange/exchange.js';
import type { SiteFile } from '../../files/site-file.js';
import type { RouteFinder } from '../../routing/route-finder.js';
import { encodePath, isWithin, suffixOf } from '../../urls/paths.js';
import { Document } from '../entries/document.js';
import { isPage, kindOf } from '../entries/kinds.js';
import { isRefused, servableFileAt } from '../links/attachments.js';
import { mayMention, referencesIn } from '../links/references.js';
import { isSamePath, nameOf, pathFrom } from '../links/url-paths.js';
import { withoutLocation } from '../pictures/without-location.js';
import type { ContentRepository, Owner } from '../repository.js';
import { defaultRepository } from '../repositories.js';
import { forEachInTurns } from '../turns.js';

/** Browsers show these and run nothing in them. */
const SHOWN = /^(jpe?g|jpe|jfif|png|gif|webp|avif|pdf|mp[34]|m4[av]|og[agv]|opus|wav|flac|webm|mov)$/;
/** Any other file may be a site's own records, such as orders.csv, and so needs `<public>`. */
const DOWNLOADS = /^(zip|docx?|xlsx?|pptx?|od[tsp]|rtf|epub|tiff?)$/;

interface StoredFileSource {
  repository: ContentRepository;
  /** The repository whose entries are the site's pages. */
  pages: ContentRepository;
  routes: RouteFinder;
  /** Ends the request unless its visitor may open the entry. */
  enforceOwners(exchange: Exchange, owners: readonly Owner[]): Promise<void>;
}

/** A file has the audience of the entry that stands for its folder, or that has its name. */
async function isHiddenWithEntry(path: string, source: StoredFileSource, exchange: Exchange): Promise<boolean> {
  const { repository } = source;
  const folders = [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index)).reverse();
  for (const page of [path.replace(/\.[^./]*$/, '.html'), ...folders.map((folder) => `${folder}/index.html`)]) {
    const found = await repository.probe(page, exchange);
    if (found === 'draft') return true;
    if (!found) continue;
    // A private record that nothing guards, such as an application, is not meant to give its attachment to everyone.
    const { isPrivate } = await repository.audiences.of(found);
    if (isPrivate && (await repository.access.mayOpen(repository, found, { locale: exchange.locale }))) return true;
    await source.enforceOwners(exchange, [{ repository, document: found }]);
    return exchange.outcome !== undefined;
  }
  return false;
}

const references = new WeakMap<Document, string[]>();

/** The pages that link to a stored file, or have it in their front matter. */
async function pagesNaming(
  path: string,
  { repository, pages, routes }: StoredFileSource,
  exchange: Exchange,
): Promise<Owner[]> {
  const { basePath } = pages.settings;
  const mayNameIt = mayMention(nameOf(path));
  const owners: Owner[] = [];
  await forEachInTurns(await pages.documents(), (document) => {
    // A visitor's page must not open what was stored elsewhere.
    if (!isPage(document.kind) || !(document.isTrusted || pages === repository)) return;
    if (!mayNameIt(document)) return;
    if (!references.has(document)) references.set(document, referencesIn(document));
    const from = `/${encodePath(document.path)}`;
    const leadsThere = (link: string): boolean =>
      ['', basePath].some((base) => isSamePath(pathFrom(from, link) ?? '', `${base}/${encodePath(path)}`));
    if (references.get(document)?.some(leadsThere)) owners.push({ repository: pages, document });
  });
  // Where no page shows an entry, it is a record, such as an application.
  return owners.filter(({ document }) => routes.findNow(pages.urlOf(document, exchange.locale)).match);
}

async function isShown(path: string, source: StoredFileSource, exchange: Exchange): Promise<boolean> {
  const { repository } = source;
  let owners: Owner[];
  if (repository.edits?.isUpload(path)) {
    owners = (await repository.edits.usersOf(path)).map((document) => ({ repository, document }));
  } else {
    if (!repository.settings.isWritable || (await isHiddenWithEntry(path, source, exchange))) return false;
    if (repository.isPublic(path)) return true;
    owners = await pagesNaming(path, source, exchange);
  }
  await source.enforceOwners(exchange, owners);
  return owners.length > 0 && !exchange.outcome;
}

/** Whoever asks. A trusted folder's files have routes of their own. */
async function offeredFileAt(repository: ContentRepository, path: string): Promise<SiteFile | Buffer | undefined> {
  const { files, settings } = repository;
  if (files && settings.isTrusted) return undefined;
  const suffix = suffixOf(path).toLowerCase();
  const isOffered = repository.isPublic(path) || SHOWN.test(suffix) || DOWNLOADS.test(suffix);
  if (!isOffered || isRefused(path) || repository.isPrivate(path)) return undefined;
  return files ? servableFileAt(files, path) : repository.readFile(path);
}

async function fileIn(
  source: StoredFileSource,
  path: string,
  exchange: Exchange,
): Promise<SiteFile | Buffer | undefined> {
  const { repository } = source;
  const file = await offeredFileAt(repository, path);
  if (!file || !(await isShown(path, source, exchange))) return undefined;
  // A text file with front matter is an entry's source.
  const entry = kindOf(path) && (await repository.probe(path, exchange));
  return entry && (!(entry instanceof Document) || entry.bodyStart > 0) ? undefined : file;
}

/** The type to send. Whatever a browser might run, such as SVG or a script, becomes a download. */
function harmlessType(path: string, exchange: Exchange): string {
  const suffix = suffixOf(path).toLowerCase();
  const type = exchange.settings.mediaTypes.ofSuffix(suffix, 'application/octet-stream');
  exchange.setHeader('X-Content-Type-Options', 'nosniff');
  if (SHOWN.test(suffix)) return type;
  exchange.setHeader('Content-Disposition', 'attachment');
  return DOWNLOADS.test(suffix) || suffix === 'txt' || suffix === 'csv' ? type : 'application/octet-stream';
}

/** Asked once the guards of the path have let the visitor through. A file or page of the site's own comes first. */
async function storedFileAnswer(sources: readonly StoredFileSource[], exchange: Exchange): Promise<Answer | undefined> {
  const { route, status } = exchange;
  const { staticFile } = route;
  if (staticFile) {
    // A trusted folder publishes its own files, and an SVG among them must still show in a page.
    const isStored = sources.some(
      ({ repository }) => repository.files && isWithin(repository.files.root.realPath, staticFile.path),
    );
    if (isStored && !SHOWN.test(suffixOf(staticFile.path).toLowerCase()))
      exchange.koa.append('Content-Security-Policy', 'sandbox');
    return undefined;
  }
  if (route.endpoint || route.match?.isShared === false || /\.html$/.test(route.path)) return undefined;
  for (const source of sources) {
    for (const path of exchange.locale.pathsFor(route.path.slice(1))) {
      const file = await fileIn(source, path, exchange);
      if (!file) continue;
      const type = harmlessType(path, exchange);
      if (!Buffer.isBuffer(file)) return { status, type, file: withoutLocation(file) };
      // It may be guarded, and may be replaced at any time.
      if (!route.headers.cacheControl && !exchange.koa.res.hasHeader('cache-control'))
        exchange.setHeader('Cache-Control', 'private, no-cache');
      return { status, type, body: file };
    }
  }
  return undefined;
}

async function isStoredAt({ locale, path }: Route, sources: readonly StoredFileSource[]): Promise<boolean> {
  for (const { repository } of sources)
    for (const name of locale.pathsFor(path.slice(1)))
      // The app in which the site is mounted keeps its own paths while a database is down.
      if (await offeredFileAt(repository, name).catch(() => undefined)) return true;
  return false;
}

export interface StoredFiles {
  answer(exchange: Exchange): Promise<Answer | undefined>;
  /** Whoever asks. */
  has(route: Route): Promise<boolean>;
}

/** Undefined for a site that stores nothing. */
export function storedFilesOf(
  repositories: ReadonlyMap<string, ContentRepository>,
  routes: RouteFinder,
  enforceOwners: StoredFileSource['enforceOwners'],
): StoredFiles | undefined {
  const pages = defaultRepository(repositories);
  const sources = [...repositories.values()].flatMap((repository) => {
    const { files, settings, edits } = repository;
    const takesUploads = settings.isWritable || (edits && !(files && settings.isTrusted));
    return takesUploads ? { repository, pages, routes, enforceOwners } : [];
  });
  if (sources.length === 0) return undefined;
  return { answer: (exchange) => storedFileAnswer(sources, exchange), has: (route) => isStoredAt(route, sources) };
}
