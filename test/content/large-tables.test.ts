import path from 'node:path';
import Database from 'libsql';
import { expect, test } from 'vitest';
import { ContentCache } from '../../src/content/stores/content-cache.js';
import { Client } from '../support/client.js';
import { serveCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith, serveFolder } from '../support/site.js';
import { WRITABLE } from './contract-site.js';

const FILES = {
  ...configWith(`<repository name="notes" type="sql">${WRITABLE}</repository>
    <route method="POST" path="/write" action="Write"/>`),
  ...pageWith(`#set($found = $notes.find({"sort": "-date", "limit": 20, "where": {"author": $request.getParameter("author")}}))
$found.total #foreach($note in $found)$note.title: $!note.text$note.source.length();#end`),
  'actions/Write.js': `export default async ({ site, request }) => {
    const { author, title, text } = Object.fromEntries(['author', 'title', 'text'].map((name) => [name, request.getParameter(name)]));
    await site.getRepository('notes').put(title + '.json', { author, title, text, date: new Date() });
  };`,
};

/** Every other row is a note of 300 characters, and the rest are pages of 4,000. Together they have 220 MB of text. */
const FILL = `WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 100000),
  fields(n, json) AS (SELECT n, printf('"author": "Member %d", "title": "The title of row %d", "date": "%s"',
    n % 12, n, strftime('%Y-%m-%dT%H:%M:%SZ', 1e9 + n * 60, 'unixepoch')) FROM numbers)
  INSERT INTO pagewright_content (repository, path, body, modified, revision)
  SELECT 'notes', printf('rows/%036d.%s', n, iif(n % 2, 'json', 'md')),
    iif(n % 2, printf('{%s, "text": "%.300c"}', json, 'x'), printf('{\n%s\n}\n%.4000c', json, 'y')), 0, 1 FROM fields`;

test('twelve visitors write to and list 100,000 rows under a heap of 256 MB', { timeout: 120_000 }, async () => {
  const folder = folderWith(FILES);
  // The first write makes the tables.
  await (await serveFolder(folder)).post('/write', { author: 'Nobody', title: 'first' });
  const database = new Database(path.join(folder, 'data/content.sqlite'));
  database.exec(`PRAGMA synchronous = OFF; ${FILL}`);
  database.close();

  const env = { NODE_OPTIONS: '--max-old-space-size=256' };
  const server = await serveCommand([folder, '--port', '0', '--production'], { env });
  const visit = async (number) => {
    const visitor = new Client(server.origin);
    const author = `Member ${number}`;
    for (let round = 0; round < 5; round++) {
      const title = `note-${number}-${round}`;
      expect((await visitor.post('/write', { author, title, text: 'New' })).status).toBe(204);
      expect(await visitor.text('/')).toMatch(/^1000\d\d note-/);
      const own = await visitor.text(`/?author=${encodeURIComponent(author)}`);
      expect(own).toMatch(new RegExp(`^833\\d ${title}: New`));
      expect(own).toMatch(number % 2 ? /row \d+: x{300}\d+;$/ : /row \d+: 4000;$/);
    }
  };
  await Promise.all(Array.from({ length: 12 }, (_, number) => visit(number)));
  expect(await server.text('/')).toMatch(/^100061 /);
});

test('a text that has left the cache reads as it was stored', () => {
  const cache = new ContentCache('notes');
  const texts = ['', '\ufeffA mark', 'Été 日本 🐕 \0', 'Half \ud83d of a pair'];
  const kept = texts.map((text, number) => cache.content(`${number}.md`, text, new Date(5)));
  for (let number = 0; number < 10; number++) cache.content(`long-${number}.md`, 'x'.repeat(1_000_000));
  expect(cache.content('1.md', texts[1], new Date(5))).not.toBe(kept[1]);
  expect(kept.map(({ source }) => source.text)).toEqual(texts);
  expect([kept[2].source.name, kept[2].lastModified]).toEqual(['notes:2.md', new Date(5)]);
});
