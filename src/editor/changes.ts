// Every change to a stored entry: what it is checked for, and the order in which it is written and recorded.
import { posix } from 'node:path';
import { STRANGER } from '../access/audience.js';
import { isPath } from '../content/addresses/url-rules.js';
import { nameWithoutDate } from '../content/entries/dates.js';
import type { Document } from '../content/entries/document.js';
import { isPage, kindOf } from '../content/entries/kinds.js';
import { ADDRESS_KEYS } from '../content/entries/known-keys.js';
import { slugOf } from '../content/entries/slug.js';
import { isBundle, LinkResolver } from '../content/links/link-resolver.js';
import { mayMention, referencesIn } from '../content/links/references.js';
import { folderOf } from '../content/links/url-paths.js';
import { isTooComplex } from '../content/too-complex.js';
import { isStorableName } from '../content/writing/repository-writer.js';
import { storedTextOf, writtenValueOf } from '../content/writing/stored-text.js';
import { SiteError } from '../errors/site-error.js';
import { encodePath, segmentsOf, withoutSuffix } from '../urls/paths.js';
import { refuseAddedCode } from './added-code.js';
import { addressOf, pageKeyOf, redirectKeyOf, refuseTakenAddress, refuseUncovering, withAlias } from './addresses.js';
import type { Version } from './editor.js';
import type { StoredVersion } from './history.js';
import { refuseFailingShortcodes } from './preview.js';
import { Refused } from './refusal.js';
import { keysFor } from './status.js';
import { refuseClosedFiles, refuseOpeningFiles } from './uploads.js';
import { versionOf, type Workspace } from './workspace.js';

const MAX_NAME_LENGTH = 60;

export const nameFor = (title: string): string =>
  [...slugOf(title)].slice(0, MAX_NAME_LENGTH).join('').replace(/-$/, '');

/** A path around its name: the folder and any date before it, and the language, the suffix or a bundle's file after. */
export function partsOfPath({ repository }: Workspace, path: string): [before: string, name: string, after: string] {
  const stem =
    isBundle(path) && path.includes('/') ? posix.dirname(path) : withoutSuffix(repository.catalog.pageOf(path));
  const name = nameWithoutDate(stem) || stem;
  return [stem.slice(0, -name.length), name, path.slice(stem.length)];
}

function checkCode(workspace: Workspace, old: Document | undefined, fresh: Document): void {
  try {
    refuseAddedCode(old, fresh, workspace.repository.settings.markdown, workspace.parts.templateCodeOf);
  } catch (error) {
    throw isTooComplex(error) ? new Refused('complex') : error;
  }
}

/** What a save and a preview are both refused for. `old` is what the writer started from. */
export async function checkText(workspace: Workspace, old: Document | undefined, fresh: Document): Promise<void> {
  checkCode(workspace, old, fresh);
  await refuseClosedFiles(workspace, old, fresh);
  await refuseClosedEntries(workspace, old, fresh);
}

/** A shortcode may print the entry that its argument names, and a fragment is included even from behind a guard. */
async function refuseClosedEntries(workspace: Workspace, old: Document | undefined, fresh: Document): Promise<void> {
  const had = old?.withShortcodes?.arguments ?? [];
  for (const written of fresh.withShortcodes?.arguments ?? []) {
    if (typeof written !== 'string' || had.includes(written)) continue;
    for (const path of [written, folderOf(fresh.path) + written].map((one) => segmentsOf(one)?.join('/'))) {
      if (!path || !kindOf(path) || !isStorableName(path)) continue;
      for (const entry of await workspace.entriesOfPage(path))
        if (!(await workspace.passesGuards(entry))) throw new Refused('file', path);
    }
  }
}

export async function checkPlace(workspace: Workspace, old: Document | undefined, fresh: Document): Promise<void> {
  if (!workspace.holds(fresh.path)) throw new Refused('closed');
  const isMoved = old?.path !== fresh.path || addressOf(workspace, old) !== addressOf(workspace, fresh);
  if (isMoved && !(await workspace.wouldPassGuards(fresh))) throw new Refused('closed');
  // A new translation is behind the guards of its original.
  if (isMoved && old && workspace.localeOf(old.path) === workspace.localeOf(fresh.path))
    await refuseUncovering(workspace, old, fresh);
  await refuseTakenAddress(workspace, old, fresh);
}

export function conflict(current: Document | undefined, mine: string): Refused {
  const refusal = new Refused('changed');
  refusal.conflict = { version: versionOf(current), theirs: current?.stored.source.text ?? '', mine };
  return refusal;
}

/** A byte order mark belongs to the file and not to its text, so a new file would lack it. */
const hasMarkAt = async (workspace: Workspace, path: string): Promise<boolean> =>
  workspace.repository.files !== undefined && (await workspace.bytesAt(path))?.toString('utf8', 0, 3) === '\ufeff';

function record(
  workspace: Workspace,
  document: Document,
  change: Version['change'],
  hasMark: boolean,
  roles: readonly string[] = [],
): void {
  const { path, stored } = document;
  const { name, email, id } = workspace.exchange.user!;
  const isFound = change === 'found';
  const author = isFound
    ? null
    : String(([name, email].find((text) => typeof text === 'string' && text) as string | undefined) ?? id);
  const time = isFound ? stored.lastModified : new Date();
  workspace.parts.history.add(workspace.repository.name, {
    path,
    time,
    author,
    change,
    roles,
    hasMark,
    text: stored.source.text,
  });
}

/** Keeps a text that came from git or a text editor, before it is replaced. */
function recordIfUnknown(workspace: Workspace, document: Document, hasMark: boolean): void {
  const latest = workspace.parts.history.find(workspace.repository.name, document.path);
  if (latest?.text !== document.stored.source.text || latest.change === 'deleted')
    record(workspace, document, 'found', hasMark);
}

/** Stores `fresh`, unless the store no longer has the text of `old`. That text goes into the history first, even with no `fresh`. */
async function replace(workspace: Workspace, path: string, old: Document | undefined, fresh?: Document): Promise<void> {
  const { repository } = workspace;
  const text = fresh?.stored.source.text;
  const hasMark = await hasMarkAt(workspace, path);
  try {
    await repository.store.update?.(path, (stored) => {
      if (stored?.source.text !== old?.stored.source.text)
        throw conflict(stored && repository.documentOf(path, stored), text ?? '');
      if (old) recordIfUnknown(workspace, old, hasMark);
      return Promise.resolve(text);
    });
  } catch (error) {
    const isChanged = error instanceof SiteError && error.code === 'content-changed';
    throw isChanged ? conflict(await workspace.read(path), text ?? '') : error;
  }
}

/** A draft that nothing links to gives its name up when it is renamed, so that another entry can have it. */
async function isKnownByName(workspace: Workspace, document: Document): Promise<boolean> {
  const { repository } = workspace;
  if (!(await repository.audiences.of(document)).isDraft) return true;
  const [, name] = partsOfPath(workspace, document.path);
  const key = pageKeyOf(repository, document.path);
  const leadsThere = (from: Document, link: string): boolean => {
    const path = LinkResolver.of(repository).resolve(link, from, workspace.localeOf(from.path))?.path;
    return path !== undefined && pageKeyOf(repository, path) === key;
  };
  return (await repository.documents())
    .filter(mayMention(name))
    .some((from) => referencesIn(from).some((link) => leadsThere(from, link)));
}

/** Stores a checked text. If that moves a published entry, its old address redirects. */
export async function store(
  workspace: Workspace,
  old: Document | undefined,
  checked: Document,
  change: Version['change'],
  hadMark = false,
): Promise<void> {
  const { repository, parts } = workspace;
  const hasMark = hadMark || (old !== undefined && (await hasMarkAt(workspace, old.path)));
  const isMoved =
    old && addressOf(workspace, old) !== addressOf(workspace, checked) && !(await repository.audiences.of(old)).isDraft;
  const fresh = isMoved ? withAlias(workspace, old, checked) : checked;
  const isRenamed = old !== undefined && old.path !== fresh.path;
  const keepsOldName = isRenamed && (await isKnownByName(workspace, old));
  if (isRenamed) await replace(workspace, old.path, old);
  // The new file comes first, so that a crash leaves two and not none.
  await replace(workspace, fresh.path, isRenamed ? undefined : old, fresh);
  if (hasMark && !(await hasMarkAt(workspace, fresh.path)))
    await repository.files?.writeBytes(fresh.path, Buffer.from(`\ufeff${fresh.stored.source.text}`));
  if (isRenamed) parts.history.move(repository.name, old.path, fresh.path);
  record(workspace, fresh, change, hasMark);
  if (isMoved) parts.history.addRedirect(redirectKeyOf(addressOf(workspace, old)), repository.name, fresh.path);
  if (keepsOldName) parts.history.addRedirect(pageKeyOf(repository, old.path), repository.name, fresh.path);
  if (isRenamed) await repository.store.remove?.(old.path);
}

/** A definition or a content action belongs to the entry by its name, and would be left behind. */
function refuseIfTied({ site, repository }: Workspace, { path }: Document): void {
  const page = repository.catalog.pageOf(path);
  if (site.routes.settings.pages.ownMatch(`/${page}`) ?? repository.files?.configFileOf(page))
    throw new Refused('tied');
}

async function requireUnchanged(workspace: Workspace, path: string, version: string): Promise<Document> {
  const document = await workspace.require(path);
  if (versionOf(document) !== version) throw new Refused('changed');
  return document;
}

/** An address in the front matter wins over the file's name, so it gets the new name too. */
function renamed(workspace: Workspace, document: Document, name: string): Document {
  const [before, , after] = partsOfPath(workspace, document.path);
  const data = writtenValueOf(document) as Record<string, unknown>;
  for (const key of keysFor(data, 'slug')) data[key] = name;
  for (const key of ADDRESS_KEYS.flatMap((one) => keysFor(data, one))) {
    const address = data[key];
    if (isPath(address)) data[key] = address.replace(/[^/]+?(?=(\/index)?(\.html?)?\/?$)/, name);
  }
  const text = storedTextOf(document.path, data, document, workspace.repository.settings.timeZone);
  return workspace.unstored(before + name + after, text);
}

interface FileMove {
  readonly from: string;
  readonly to: string;
  readonly bytes: Buffer;
}

/** The pictures and downloads of a bundle go with it. A folder that holds other entries is a section, and stays. */
async function movesOfFiles(workspace: Workspace, entries: Document[], target: string): Promise<FileMove[]> {
  const { repository, site, exchange } = workspace;
  const folder = folderOf(entries[0]!.path);
  const stored = await repository.store.versions();
  const files = stored.pathsIn(folder).filter((path) => !entries.some((entry) => entry.path === path));
  if (folder === '' || files.some((path) => isPage(kindOf(path)))) throw new Refused('section');
  const moves: FileMove[] = [];
  for (const from of files) {
    // A file would leave the rules that go by its path behind.
    const isOpen =
      !repository.isPrivate(from) && (await site.access.passesGuardsAt(repository.ownUrlOf(from), exchange));
    const to = target + from.slice(folder.length);
    const [bytes, other] = [await workspace.bytesAt(from), await workspace.bytesAt(to)];
    if (!isOpen || !bytes || !workspace.holds(from)) throw new Refused('tied');
    if (other && !other.equals(bytes)) throw new Refused('taken', `/${to}`);
    moves.push({ from, to, bytes });
  }
  return moves;
}

export async function rename(workspace: Workspace, path: string, typed: string, version: string): Promise<string> {
  const { repository } = workspace;
  const document = await requireUnchanged(workspace, path, version);
  const [before, oldName, after] = partsOfPath(workspace, path);
  const name = typed.trim() === oldName ? oldName : nameFor(typed);
  if (!name || name === 'index') throw new Refused('name');
  if (name === oldName) return path;
  refuseIfTied(workspace, document);
  const entries = await Promise.all((await workspace.entriesOfPage(path)).map((one) => workspace.require(one.path)));
  const moves = entries.map((old) => ({ old, fresh: renamed(workspace, old, name) }));
  const files = isBundle(path) ? await movesOfFiles(workspace, entries, `${before}${name}/`) : [];
  for (const { old, fresh } of moves) await checkPlace(workspace, old, fresh);
  for (const { to, bytes } of files) await repository.store.writeBytes?.(to, bytes);
  for (const { old, fresh } of moves) await store(workspace, old, fresh, 'renamed');
  // A file that an entry names with its old folder stays there too.
  const texts = files.length > 0 ? (await repository.documents()).map(({ stored }) => stored.source.text) : [];
  for (const { from } of files) {
    const written = from.slice(before.length);
    if (!texts.some((text) => text.includes(written) || text.includes(encodePath(written))))
      await repository.store.remove?.(from);
  }
  return before + name + after;
}

export async function remove(workspace: Workspace, path: string, version: string): Promise<void> {
  const { repository, site, exchange } = workspace;
  const document = await requireUnchanged(workspace, path, version);
  const locale = workspace.localeOf(path);
  if (locale === repository.settings.locales.default) {
    refuseIfTied(workspace, document);
    // They would no longer be drafts with it.
    if ((await workspace.entriesOfPage(path)).some((other) => workspace.localeOf(other.path) !== locale))
      throw new Refused('translated');
  }
  // A guard may go by the entry's front matter, and cannot be asked once the entry is gone.
  const isOpen = (await site.access.pastGuards(repository, [document], { locale, visitor: STRANGER })).length > 0;
  await refuseOpeningFiles(workspace, document, isOpen);
  const hasMark = await hasMarkAt(workspace, path);
  await replace(workspace, path, document);
  await repository.store.remove?.(path);
  record(workspace, document, 'deleted', hasMark, isOpen ? [] : exchange.user!.roles);
}

/** A translation may be hidden only by what its original says. */
async function refuseWithoutOriginal(workspace: Workspace, path: string): Promise<void> {
  const { repository, parts } = workspace;
  const isOriginal = (name: string): boolean => workspace.localeOf(name) === repository.settings.locales.default;
  if (isOriginal(path) || (await workspace.entriesOfPage(path)).some((entry) => isOriginal(entry.path))) return;
  const names = repository.pathsOfPage(repository.catalog.pageOf(path)).filter(isOriginal);
  if (names.some((name) => parts.history.find(repository.name, name))) throw new Refused('original');
}

/** It is checked as a save is, since what has been taken out of an entry may have been taken out for a reason. */
export async function restore(
  workspace: Workspace,
  path: string,
  { text, hasMark }: Pick<StoredVersion, 'text' | 'hasMark'>,
  version: string,
): Promise<void> {
  const current = await workspace.find(path);
  if (versionOf(current) !== version) throw new Refused('changed');
  if (current?.stored.source.text === text) return;
  const fresh = workspace.unstored(path, text);
  const [sibling] = current ? [] : await workspace.entriesOfPage(path);
  if (!current) await refuseWithoutOriginal(workspace, path);
  const last = current ? undefined : workspace.parts.history.find(workspace.repository.name, path);
  // To undo a deletion adds no code, whatever the entry held.
  checkCode(workspace, last?.change === 'deleted' ? workspace.unstored(path, last.text) : current, fresh);
  await refuseClosedFiles(workspace, current, fresh, true);
  await refuseClosedEntries(workspace, current, fresh);
  await checkPlace(workspace, current ?? sibling, fresh);
  await refuseFailingShortcodes(workspace, current, fresh);
  await store(workspace, current, fresh, 'restored', hasMark);
}
