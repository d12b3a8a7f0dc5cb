import { createHash } from 'node:crypto';
import { STRANGER } from '../access/audience.js';
import { dryRun } from '../access/dry-run.js';
import type { Document } from '../content/entries/document.js';
import { slugOf } from '../content/entries/slug.js';
import { isRefused } from '../content/links/attachments.js';
import { isBundle, LinkResolver } from '../content/links/link-resolver.js';
import { mayMention, referencesIn } from '../content/links/references.js';
import { decoded, folderOf, nameOf, pathFrom } from '../content/links/url-paths.js';
import type { ContentRepository } from '../content/repository.js';
import { forEachInTurns } from '../content/turns.js';
import { storedBytesOf } from '../content/writing/stored-bytes.js';
import { SiteError } from '../errors/site-error.js';
import type { Upload } from '../forms/upload.js';
import { encodePath, segmentsOf, suffixOf, withoutSuffix } from '../urls/paths.js';
import { Refused } from './refusal.js';
import { visit } from './visit.js';
import type { Workspace } from './workspace.js';

const PICTURES = ['jpg', 'jpeg', 'png', 'gif', 'webp', 'avif'];
/** A browser runs nothing in these. */
const DOWNLOADS = 'pdf zip doc docx xls xlsx ppt pptx odt ods odp rtf epub mp3 m4a ogg wav mp4 webm mov'.split(' ');
const MAX_PICTURE_SIDE = 2560;
const HASH = /-[\da-f]{12}\.\w/;

const acceptOf = (suffixes: string[]): string => suffixes.map((suffix) => `.${suffix}`).join();
export const ACCEPT = { pictures: acceptOf(PICTURES), all: acceptOf([...PICTURES, ...DOWNLOADS]) };

export const isPicture = (name: string): boolean => PICTURES.includes(suffixOf(name).toLowerCase());
const isAccepted = (name: string): boolean => isPicture(name) || DOWNLOADS.includes(suffixOf(name).toLowerCase());

/** The name ends in a hash of the bytes, so an upload replaces nothing, and cannot be guessed. */
export const isUpload = (path: string): boolean => HASH.test(nameOf(path)) && isAccepted(path);

/** Only a trusted folder serves the files that its entries name, wherever those entries' addresses are. */
export const publishesFiles = ({ files, settings }: ContentRepository): boolean => Boolean(files) && settings.isTrusted;

export async function upload(
  workspace: Workspace,
  folder: string,
  file: Upload,
): Promise<{ link: string; isPicture: boolean }> {
  const { repository, exchange, site } = workspace;
  if (!isAccepted(file.name)) throw new Refused(/\.hei[cf]$/i.test(file.name) ? 'heic' : 'type', file.name);
  const pathWith = (hash: string): string =>
    `${folder}${[...slugOf(withoutSuffix(file.name))].slice(0, 40).join('') || 'file'}-${hash}.${suffixOf(file.name).toLowerCase()}`;
  const mayBeStored =
    folderOf(folder) === folder &&
    workspace.holds(pathWith('')) &&
    (await site.access.passesGuardsAt(repository.ownUrlOf(pathWith('')), exchange));
  if (!mayBeStored) throw new Refused('closed');
  const bytes = await storedBytesOf(file.name, file, false, MAX_PICTURE_SIDE).catch((error: unknown) => {
    throw error instanceof SiteError && error.status < 500 ? new Refused('unreadable', file.name) : error;
  });
  const path = pathWith(createHash('sha256').update(bytes).digest('hex').slice(0, 12));
  await workspace.parts.inTurn(async () => repository.store.writeBytes?.(path, Buffer.from(bytes)));
  return {
    link: publishesFiles(repository) ? nameOf(path) : `/${path.split('/').map(encodePath).join('/')}`,
    isPicture: isPicture(path),
  };
}

export async function uploaded(workspace: Workspace, path: string): Promise<Uint8Array> {
  const { repository, exchange, site } = workspace;
  const mayBeRead =
    isUpload(path) &&
    workspace.holds(path) &&
    (await site.access.passesGuardsAt(repository.ownUrlOf(path), exchange)) &&
    !(await belongsToClosedEntries(workspace, path));
  const bytes = mayBeRead ? await workspace.bytesAt(path) : undefined;
  if (!bytes) throw new Refused('missing');
  return bytes;
}

const pathsNamedIn = (document: Document): string[] =>
  referencesIn(document).flatMap(
    (link) => segmentsOf(decoded(pathFrom(`/${encodePath(document.path)}`, link) ?? '..'))?.join('/') ?? [],
  );

/** The stored paths of the uploads that an entry uses. */
export function uploadsIn(document: Document): string[] {
  return pathsNamedIn(document).filter(isUpload);
}

const usedUploads = new WeakMap<Document, string[]>();

/** The entries that use an upload. Whoever may open one of them gets the file. */
export async function usersOf(repository: ContentRepository, path: string): Promise<Document[]> {
  const users: Document[] = [];
  await forEachInTurns(await repository.documents(), (entry) => {
    // Most entries have none, and need not be rendered.
    if (!usedUploads.has(entry)) usedUploads.set(entry, HASH.test(entry.stored.source.text) ? uploadsIn(entry) : []);
    if (usedUploads.get(entry)?.includes(path)) users.push(entry);
  });
  return users;
}

/** Whether entries name a file, and the user can neither open nor edit any of them. */
async function belongsToClosedEntries(workspace: Workspace, path: string): Promise<boolean> {
  const { repository, site, exchange } = workspace;
  const users = (await repository.documents())
    .filter(mayMention(nameOf(path)))
    .filter((entry) => pathsNamedIn(entry).includes(path));
  for (const entry of users)
    if ((await site.access.mayOpen(repository, entry, exchange)) || (await workspace.mayEdit(entry))) return false;
  return users.length > 0;
}

const isOwnUpload = async (workspace: Workspace, path: string): Promise<boolean> =>
  (isUpload(path) || isPicture(path)) &&
  workspace.holds(path) &&
  !workspace.repository.isPrivate(path) &&
  !(await belongsToClosedEntries(workspace, path));

/** A page also publishes what it names in a repository that takes uploads, which may be a visitor's application. */
async function refuseClosedStoredFiles(
  workspace: Workspace,
  old: Document | undefined,
  fresh: Document,
  isRestored: boolean,
): Promise<void> {
  const { repository, site } = workspace;
  const base = `${decoded(repository.settings.basePath)}/`.slice(1);
  const had = old ? pathsNamedIn(old) : [];
  const added = pathsNamedIn(fresh).filter((path) => !had.includes(path) && !isRefused(path));
  const holders = [...site.repositories.values()].filter(
    (one) => !publishesFiles(one) && (one.settings.isWritable || one.edits !== undefined),
  );
  for (const path of new Set(added.flatMap((one) => [one, one.startsWith(base) ? one.slice(base.length) : one]))) {
    for (const holder of holders) {
      if (!(await holder.readFile(path)) || (holder === repository && (await isOwnUpload(workspace, path)))) continue;
      const url = holder.ownUrlOf(path);
      const route = await site.routes.find(url);
      const { status } = await dryRun(() => visit(workspace, { url, route }));
      if (status !== 200 && !(isRestored && status === 404)) throw new Refused('file', path);
    }
  }
}

/**
 * To name a file in an entry publishes it, so a new name must be of a file that the user can open, or of an unused
 * upload or picture. A restored version gets back any file that nothing else has used since.
 */
export async function refuseClosedFiles(
  workspace: Workspace,
  old: Document | undefined,
  fresh: Document,
  isRestored = false,
): Promise<void> {
  const { repository, exchange, site } = workspace;
  await refuseClosedStoredFiles(workspace, old, fresh, isRestored);
  if (!publishesFiles(repository)) return;
  await repository.catalog.prepareLinks();
  const filesOf = (document: Document): string[] =>
    referencesIn(document).flatMap((written) => {
      const link = LinkResolver.of(repository).resolve(written, document, workspace.localeOf(document.path));
      return (link?.kind === 'file' && link.path) || [];
    });
  const had = old ? filesOf(old) : [];
  for (const path of filesOf(fresh).filter((one) => !had.includes(one))) {
    const { staticFile, owners = [] } = await site.routes.find(repository.ownUrlOf(path));
    const isAllowed = staticFile
      ? (await site.access.mayOpenPath(repository, path, exchange)) ||
        (await Promise.all(owners.map(({ document }) => workspace.mayEdit(document)))).includes(true)
      : isRestored || (await isOwnUpload(workspace, path));
    if (!isAllowed || !(await site.access.passesGuardsAt(repository.ownUrlOf(path), exchange)))
      throw new Refused('file', path);
  }
}

/**
 * A `<public>` file is closed only by the entry that names it or stands for its folder, and would open to all when that
 * is deleted. A draft may just link to a file that is meant to be public, so it counts only for those in its folder.
 */
export async function refuseOpeningFiles(workspace: Workspace, document: Document, isOpen: boolean): Promise<void> {
  const { repository, site } = workspace;
  if (isOpen && !(await repository.audiences.of(document)).isDraft) return;
  const folder = isBundle(document.path) ? folderOf(document.path) : '';
  const inFolder = folder ? (await repository.store.versions()).pathsIn(folder) : [];
  const stranger = { locale: workspace.localeOf(document.path), visitor: STRANGER };
  // Another language or format goes on standing for the folder.
  const hasSibling = (await workspace.entriesOfPage(document.path)).length > 1;
  for (const path of [...(hasSibling ? [] : inFolder), ...(isOpen ? [] : pathsNamedIn(document))]) {
    if (!repository.isPublic(path) || isRefused(path) || repository.isPrivate(path)) continue;
    const url = repository.ownUrlOf(path);
    const route = await site.routes.find(url);
    const isShared = route.owners?.some((owner) => owner.document.path !== document.path);
    if (!(await repository.readFile(path)) || isShared) continue;
    const { status } = await dryRun(() => visit(workspace, { url, route, isStranger: true }));
    if (status !== 200 && (await site.access.passesGuardsAt(url, stranger))) throw new Refused('opens', path);
  }
}
