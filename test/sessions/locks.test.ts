import path from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { openSqlite } from '../../src/database/sqlite.js';
import { memberSite } from '../support/member-site.js';
import { siteWith } from '../support/site.js';

test('a write that is refused the lock gets 503, and the next is really stored', async () => {
  const site = await siteWith(memberSite());
  await site.get('/login.html?name=ada');
  const other = openSqlite(path.join(site.folder, 'data/sessions.db'));
  onTestFinished(() => void other.close());
  other.exec('BEGIN IMMEDIATE');
  const refused = await site.visitor().get('/login.html?name=bo');
  other.exec('COMMIT');
  expect(await site.text('/logout.html')).toBe('out');
  expect(other.prepare('SELECT key FROM sessions').all()).toEqual([]);
  expect(refused.status).toBe(503);
});
