// Accounts, protected lists, the editor and uploads.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import Database from 'libsql';
import sharp from 'sharp';
import { expectIn, pagewright, postFiles, Visitor, writeFiles } from './sites.js';

const ADA = { email: 'ada@example.org', password: 'seven herons wade upstream' };

const CONFIG = `<jpublish>
  <site-url>https://example.org</site-url>
  <mail url="smtp://127.0.0.1:1" from="club@example.org"/>
  <accounts/>
  <editor/>
  <protect path="/members/*"/>
  <repository name="content"><urls/></repository>
</jpublish>`;

/** Half of the entries are for members. */
function writeClub(site, size) {
  writeFiles(site, {
    'config.xml': CONFIG,
    'pages/default.xml': '<page/>',
    'pages/index.xml': '<page><template>list</template><content name="found" sort="-date" limit="20"/></page>',
    'templates/basic.html': '<h1>$!page.title</h1>$!page.entry.body',
    'templates/list.html': '$found.total entries #foreach($entry in $found)<a href="$entry.url">$entry.title</a>#end',
    ...postFiles(size / 2),
    ...postFiles(size / 2, 'content/members'),
  });
  pagewright(['user', 'add', ADA.email, '--role', 'editor', '--site', site], { input: `${ADA.password}\n` });
  // Hashing a password for each would take minutes.
  const database = new Database(path.join(site, 'data/accounts.sqlite'));
  database.exec(`WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < ${size - 1})
    INSERT INTO pagewright_accounts SELECT n, n || email, n || email_key, name, '[]', password_hash, 0, stamp, created
    FROM numbers, pagewright_accounts`);
  database.close();
}

const logIn = (visitor) => visitor.post('/account/log-in', ADA, 303);

function formWith(name, bytes, fields = {}) {
  const form = new FormData();
  for (const [key, value] of Object.entries({ ...fields, file: new File([bytes], name) })) form.set(key, value);
  return form;
}

const members = {
  name: 'members',
  unit: 'accounts and entries',
  size: 1000,
  write: writeClub,
  async visit({ visitor, size, time, timeFirst }) {
    const list = () => visitor.expect('/', `${size} entries`, '/members/');
    await timeFirst('first log-in and protected list', () => logIn(visitor).then(list));
    await time('log-in', () => logIn(new Visitor(visitor.origin)));
    await time('protected list', list);
    await new Visitor(visitor.origin).expect('/', `${size / 2} entries`);
  },
  expectBuilt: (read, size) => expectIn(read('index.html'), `${size / 2} entries`),
  isChecked: true,
};

const editor = {
  name: 'editor',
  unit: 'entries',
  size: 1000,
  write: writeClub,
  async visit({ visitor, site, size, time, timeFirst }) {
    const list = () => visitor.expect('/edit/', `"count">${size}<`, `Post ${size / 2 - 1}<`);
    const search = () => visitor.expect('/edit/?q=river+77', 'Post 77<');
    await timeFirst('first log-in and list', () => logIn(visitor).then(list));
    await time('list', list);
    await timeFirst('first search', search);
    await time('search', search);

    const entry = '/edit/entry?path=posts/post-7.md';
    let _version;
    const open = async () =>
      ([, _version] = /name="_version" value="(.*?)"/.exec(await visitor.expect(entry, 'Post 7')));
    const save = async (round) => {
      const body = `Version ${round} ${performance.now()}`;
      await visitor.post(entry, { _version, _do: 'save', title: 'Post 7', body }, 303);
      expectIn(readFileSync(path.join(site, 'content/posts/post-7.md'), 'utf8'), body);
    };
    await time('open', open);
    await time('save', save, open);
    await time('list after a save', list, (round) => open().then(() => save(round)));

    const canvas = { width: 1600, height: 1200, channels: 3, background: 'teal' };
    const photo = await sharp({ create: canvas }).jpeg().toBuffer();
    await time('upload a picture', async (round) => {
      const form = formWith(`photo${round}.jpg`, photo, { folder: 'posts/' });
      expectIn(await visitor.post('/edit/upload', form, 200, { accept: 'application/json' }), `photo${round}-`);
    });
  },
};

const uploads = {
  name: 'uploads',
  unit: 'kB',
  size: 2000,
  write: (site) =>
    writeFiles(site, {
      'forms/file.xml': '<form><element name="file" type="file" max="24MB"/></form>',
      'pages/index.xml': '<page><form name="file" action="Keep"/></page>',
      'templates/basic.html': '',
      'actions/Keep.js': 'export default async ({ form, response }) => response.send([await form.values.file.keep()]);',
    }),
  async visit({ visitor, site, size, time }) {
    const bytes = randomBytes(size * 1000);
    await time('post and keep a file', async (round) => {
      const [kept] = JSON.parse(await visitor.post('/', formWith(`${round}.bin`, bytes), 200));
      assert.equal(statSync(path.resolve(site, 'data', kept)).size, bytes.length);
    });
  },
};

export const MEMBERS = [members, editor, uploads];
