import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { SqliteConnection } from '../../src/database/sqlite.js';
import { loggedIn, newsroomFiles } from '../editor/newsroom.js';
import { folderWith } from '../support/folder.js';
import { serveFolder } from '../support/site.js';

/* Version 1 of the editor's history. rex.md was edited and renamed to max.md, and old.md was deleted. */
const fixture = () =>
  folderWith(newsroomFiles('<editor/><data-root>stored</data-root>'), 'test/fixtures/stored-v1-history');

test("the editor's history opens whole", async () => {
  const site = await serveFolder(fixture());
  const ada = await loggedIn(site);
  expect((await site.get('/rex.html')).headers.get('location')).toBe('/max.html');
  const history = await ada.text('/edit/history?path=max.md&to=2');
  expect(history.match(/\w+ · [^<]+(?=<\/span>)/g)).toEqual([
    'Renamed · Zoë',
    'Edited · Zoë',
    'Changed · outside the editor',
  ]);
  expect(history).toMatch(/<mark>Woof<\/mark>[^]*<mark>Grr<\/mark>/);
  expect(await ada.text('/edit/deleted')).toContain('Crème');
  await ada.post('/edit/history?path=old.md', { id: '5' });
  expect(readFileSync(path.join(site.folder, 'content/old.md'), 'utf8')).toBe('+++\r\ntitle = "Crème"\r\n+++\r\n');
});

test("a later release's history is refused", async () => {
  const folder = fixture();
  const connection = new SqliteConnection(path.join(folder, 'stored/history.sqlite'));
  connection.transact(() => connection.run('PRAGMA user_version = 2'));
  connection.close();
  const ada = await loggedIn(await serveFolder(folder));
  expect(await ada.text('/edit/deleted')).toContain('written by a later release');
});
