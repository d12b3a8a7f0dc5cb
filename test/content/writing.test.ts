import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import sharp from 'sharp';
import { describe, expect, test, vi } from 'vitest';
import { serveCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { postgresForFile } from '../support/postgres.js';
import { configWith, siteWith } from '../support/site.js';
import { WRITABLE } from './contract-site.js';

const postgres = postgresForFile();

const STORES = {
  folder: async () => '>',
  SQLite: async () => 'type="sql">',
  PostgreSQL: async (context) => {
    const server = await postgres(context);
    return `type="sql"><url>${server.urlOf(await server.createDatabase())}</url>`;
  },
};

/** Each action gets the repository as `club`, answers at its own name, and sends what it returns. */
const filesFor = (store, actions, more = '') => ({
  ...configWith(`<repository name="club" ${store}${WRITABLE}${more}</repository><protect path="/members/*"/>
    ${Object.keys(actions)
      .map((name) => `<route method="POST" path="/${name}" action="${name}"/>`)
      .join('')}`),
  'pages/default.xml': '<page/>',
  'templates/basic.html': 'A page',
  ...Object.fromEntries(
    Object.entries(actions).map(([name, code]) => [
      `actions/${name}.ts`,
      `const sleep = (time) => new Promise((resolve) => setTimeout(resolve, time));
      export default async ({ site, request, response }) => {
        const club = site.getRepository('club');
        const result = await (async () => { ${code} })();
        response.getWriter().print(JSON.stringify(result ?? null));
      };`,
    ]),
  ),
});

const ask = async (site, name, fields) => JSON.parse((await site.post(`/${name}`, fields)).body);

const BOOKING = {
  book: `let calls = 0;
    const stored = await club.update('may.json', async (outing) => {
      calls++;
      await sleep(5);
      const crew = outing?.crew ?? [];
      if (crew.length < 3) return { crew: [...crew, request.getParameter('name')] };
    });
    return { calls, isBooked: stored !== undefined };`,
  hang: `await club.update('may.json', async () => { console.log('holding'); await sleep(Number(request.getParameter('time'))); return { crew: ['slow'] }; });`,
  put: `await club.put('may.json', { crew: ['put'] });`,
  read: `return (await club.entry('may.json')).crew;`,
};

const twoServers = (folder) => Promise.all([0, 1].map(() => serveCommand([folder, '--port', '0'])));

describe.each(Object.entries(STORES))('%s', (_name, create) => {
  test(
    'updates take turns across processes, also with a put and after a kill',
    { timeout: 60_000 },
    async (context) => {
      const servers = await twoServers(folderWith(filesFor(await create(context), BOOKING)));
      const answers = await Promise.all(
        Array.from({ length: 20 }, (_, n) => ask(servers[n % 2], 'book', { name: `${n}` })),
      );
      const booked = answers.flatMap(({ isBooked }, n) => (isBooked ? `${n}` : []));
      expect([booked.length, answers.every(({ calls }) => calls === 1)]).toEqual([3, true]);
      await vi.waitFor(async () => expect((await ask(servers[1], 'read')).sort()).toEqual(booked.sort()), 10_000);

      const holding = (times) =>
        vi.waitFor(() => expect(servers[0].output().split('holding').length).toBe(times + 1), 10_000);
      const slow = ask(servers[0], 'hang', { time: '400' });
      await holding(1);
      await Promise.all([ask(servers[1], 'put'), slow]);
      expect(await ask(servers[1], 'read')).toEqual(['put']);

      const killed = ask(servers[0], 'hang', { time: '9000' }).catch(() => 'killed');
      await holding(2);
      await servers[0].stop('SIGKILL');
      await ask(servers[1], 'book', { name: 'next' });
      expect([await killed, await ask(servers[1], 'read')]).toEqual(['killed', ['put', 'next']]);
    },
  );

  test('drafts exist, entries go back unchanged, and a failed update stores nothing', async (context) => {
    const text = '---\r\n# mine\r\nDate: 2024-3-5\r\nsource: Ely\r\ndraft: yes\r\n---\r\nWe **won**.';
    const run = `const text = ${JSON.stringify(text)};
      await club.put('a.md', text);
      const entry = await club.entry('a.md', { drafts: true });
      const texts = [];
      for (const content of [entry, { ...entry }, ...[entry.body, entry.source, String(entry.body)].map((body) => ({ ...entry.data, body }))]) {
        await club.put('a.md', content);
        texts.push(await club.get('a.md', { drafts: true }));
      }
      const failure = await club.update('a.md', () => { throw new Error('mine'); }).catch((error) => error.message);
      await club.update('a.md', async (post) => { await club.put('log.txt', 'x'); return { ...post, source: 'Rye' }; });
      return [await club.exists('a.md'), await club.entry('a.md'), entry.source, [...new Set(texts)], failure, await club.get('a.md', { drafts: true })];`;
    const site = await siteWith(filesFor(await create(context), { run }), { production: true });
    expect(await ask(site, 'run')).toEqual([true, null, 'We **won**.', [text], 'mine', text.replace('Ely', 'Rye')]);
  });

  test('bytes that are text can be read, and others are not taken for text', async (context) => {
    const run = `await club.put('a.csv', Buffer.from('name\\nZoë\\n'));
      await club.put('a.zip', Buffer.from([255, 0]));
      return [(await club.entry('a.csv')).data, await club.update('a.zip', () => 'x').catch(() => 'refused')];`;
    const site = await siteWith(filesFor(await create(context), { run }));
    expect(await ask(site, 'run')).toEqual([[{ name: 'Zoë' }], 'refused']);
  });

  test('stored files are checked, and served to those who may see them', async (context) => {
    const store = `await club.put(request.getParameter('path'), Buffer.from(request.getParameter('hex'), 'hex')); return club.exists(request.getParameter('path'));`;
    const rules = '<private path="secret/*"/><public path="open/*"/>';
    const site = await siteWith(filesFor(await create(context), { store }, rules), { production: true });
    const put = (path, bytes) => site.post('/store', { path, hex: Buffer.from(bytes).toString('hex') });
    await put(
      'album.md',
      '![](a.jpeg) ![](a.png) ![](/a.webp) [](a.zip) [](members/a.zip) [](secret/a.zip) [](camp/a.zip)',
    );
    const photo = sharp({ create: { width: 40, height: 20, channels: 3, background: 'red' } })
      .withMetadata({ orientation: 6 })
      .withExifMerge({ IFD3: { GPSLatitudeRef: 'N', GPSLatitude: '51/1 30/1 3230/100' } });
    for (const format of ['jpeg', 'png', 'webp']) {
      expect((await put(`a.${format}`, await photo.toFormat(format).toBuffer())).body).toBe('true');
      const { headers, bytes } = await site.get(`/a.${format}`);
      const { exif, width, height } = await sharp(bytes).metadata();
      expect([headers.get('content-type'), exif, width, height]).toEqual([`image/${format}`, undefined, 20, 40]);
    }
    const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"><script>alert(1)</script></svg>';
    expect((await put('b.jpg', svg)).status).toBe(415);
    expect((await put('b.jpg', (await photo.jpeg().toBuffer()).subarray(0, 100))).status).toBe(415);

    const bytes = Buffer.from([0, 255, 16, 200]);
    await put('camp/index.md', '---\ndraft: true\n---\n');
    for (const name of ['a.zip', 'members/a.zip', 'secret/a.zip', 'camp/a.zip', 'orders.csv']) await put(name, bytes);
    expect((await site.get('/a.zip')).bytes).toEqual(bytes);
    const statuses = ['members/a.zip', 'secret/a.zip', 'camp/a.zip', 'orders.csv'].map(
      async (name) => (await site.get(`/${name}`)).status,
    );
    expect(await Promise.all(statuses)).toEqual([401, 404, 404, 404]);
    await put('open/a.svg', svg);
    const { headers, body } = await site.get('/open/a.svg');
    expect([body, headers.get('content-type'), headers.get('content-disposition')]).toEqual([
      svg,
      'application/octet-stream',
      'attachment',
    ]);
  });
});

test("a file keeps its byte order mark, and another program's edit is not undone", async () => {
  const site = await siteWith({
    ...filesFor('>', {
      change: `await club.update('a.md', (post) => ({ ...post, n: 2 }));`,
      race: `await club.update('a.md', async (post) => {
        (await import('node:fs')).writeFileSync(request.getParameter('file'), 'Theirs');
        return { ...post, n: 3 };
      });`,
    }),
    'club/a.md': '\ufeff---\nn: 1\n---\n',
  });
  const file = path.join(site.folder, 'club/a.md');
  await ask(site, 'change');
  expect(readFileSync(file, 'utf8')).toBe('\ufeff---\nn: 2\n---\n');
  expect((await site.post('/race', { file })).status).toBe(409);
  expect([readFileSync(file, 'utf8'), readdirSync(path.dirname(file))]).toEqual(['Theirs', ['a.md']]);
});
