import type { Document } from '../content/entries/document.js';
import { remove, rename, restore } from './changes.js';
import type { EditedRepository } from './editor.js';
import { openEntry } from './entry-form.js';
import { listEntries } from './entry-list.js';
import { Refused } from './refusal.js';
import { ACCEPT, upload, uploaded } from './uploads.js';
import { titleOf, versionOf, type Workspace } from './workspace.js';

/** Stands for a text that came from outside the editor, and that the history will keep when it is replaced. */
const UNRECORDED = 0;

export function editedRepository(workspace: Workspace): EditedRepository {
  const { name } = workspace.repository;
  const { history, inTurn } = workspace.parts;

  async function latestOf(path: string): Promise<{ document: Document; isStored: boolean }> {
    const stored = await workspace.find(path);
    const document = stored ?? (await workspace.readable(history.find(name, path)));
    if (!document) throw new Refused('missing');
    return { document, isStored: stored !== undefined };
  }

  async function textOf(path: string, id: number): Promise<string> {
    const { document } = await latestOf(path);
    if (id === UNRECORDED) return document.stored.source.text;
    // An entry that was deleted for a few may since have had its name taken by an open one.
    const deletions = history.versionsOf(name, path).filter((later) => later.change === 'deleted' && later.id >= id);
    for (const deletion of deletions)
      if (!(await workspace.readable(history.find(name, path, deletion.id)))) throw new Refused('missing');
    const version = Number.isInteger(id) ? await workspace.readable(history.find(name, path, id)) : undefined;
    if (!version) throw new Refused('missing');
    return version.stored.source.text;
  }

  return {
    name,
    accept: ACCEPT.all,
    list: (query) => listEntries(workspace, query),
    open: (target) => openEntry(workspace, target),
    rename: (path, wanted, version) => inTurn(() => rename(workspace, path, wanted, version)),
    remove: (path, version) => inTurn(() => remove(workspace, path, version)),
    restore: (path, id, version) =>
      inTurn(async () => {
        const text = await textOf(path, id);
        await restore(workspace, path, { text, hasMark: history.find(name, path, id)?.hasMark === true }, version);
      }),
    upload: (folder, file) => upload(workspace, folder, file),
    uploaded: (path) => uploaded(workspace, path),
    textOf,
    async history(path) {
      const { document, isStored } = await latestOf(path);
      const [versions, latest] = [history.versionsOf(name, path), history.find(name, path)];
      if (isStored && (latest?.text !== document.stored.source.text || latest.change === 'deleted'))
        versions.unshift({ id: UNRECORDED, time: document.stored.lastModified, author: null, change: 'found' });
      return { title: titleOf(document), version: isStored ? versionOf(document) : '', versions };
    },
    async deleted() {
      const found = [];
      for (const version of history.deletedIn(name)) {
        const { id, time, author, change, path } = version;
        const document = (await workspace.read(path)) ? undefined : await workspace.readable(version);
        if (document) found.push({ id, time, author, change, path, title: titleOf(document) });
      }
      return found;
    },
  };
}
