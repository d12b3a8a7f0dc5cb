import { chmodSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { configWith, siteWith } from '../support/site.js';

const FILES = {
  'pages/default.xml': '<page/>',
  'templates/basic.html': '$content.get($page.path)',
  'content/index.html': 'home',
  'content/admin/index.html': 'secret',
  'content/admin/plan.html': 'secret',
  'content/administration.html': 'open',
  'actions/Refuse.ts': 'export default ({ response }) => response.sendError(403);',
};

test.each([
  ['urls="prefix"', ['', '/fr', '/FR', '/%66r'], ['']],
  ['', [''], ['', '_fr', '.fr']],
])('middleware and actions get one path for all its spellings: %s', async (urls, prefixes, inNames) => {
  const site = await siteWith({
    ...FILES,
    ...configWith(`<base-path>/club</base-path><locales default="en" ${urls}>en fr</locales>
      <middleware module="Tell"/><global-action name="Tell"/>`),
    'services/Tell.ts': `export default () => (koa, next) => (koa.set('Middleware', koa.path), next());`,
    'actions/Tell.ts': `export default ({ request, response }) => response.setHeader('Action', request.path);`,
  });
  const slash = fc.constantFrom('/', '//', '/./', '/x/../', '%2f', '/%2e/');
  const spelling = fc.tuple(
    fc.constantFrom('/club', '//club', '/%63lub'),
    fc.constantFrom(...prefixes),
    slash,
    fc.constantFrom('admin', '%61dmin'),
    slash,
    fc.constantFrom('plan', 'pl%61n'),
    fc.constantFrom(...inNames),
    fc.constantFrom('', '.html', '%2ehtml'),
  );
  await fc.assert(
    fc.asyncProperty(spelling, async (parts) => {
      const { body, headers } = await site.get(parts.join(''));
      expect([body, headers.get('middleware'), headers.get('action')]).toEqual([
        'secret',
        '/admin/plan.html',
        '/admin/plan.html',
      ]);
    }),
    { seed: 26, numRuns: 150 },
  );
  const seenAt = async (path: string) => (await site.get(path)).headers.get('middleware');
  expect(await seenAt('/club/admin/index.html')).toBe('/admin/');
  expect(await seenAt('/club/health')).toBe('/health');
  expect(await seenAt('/club/%2561dmin/')).toBe('/%2561dmin/');
});

test('middleware rewrites a path within the base path and the language, and sees a route as it is declared', async () => {
  const site = await siteWith({
    ...FILES,
    'templates/basic.html': '$page.locale $page.path',
    ...configWith(`<base-path>/club</base-path><locales default="en" urls="prefix">en fr</locales>
      <middleware module="Move"/><route path="/api" action="Refuse"/>`),
    'services/Move.ts': `export default () => (koa, next) => { koa.path = koa.path.replace('/old', '/new'); koa.set('Seen', koa.path); return next(); };`,
  });
  expect(await site.text('/club/fr/old.html')).toBe('fr /new.html');
  expect((await site.get('/club/fr/api/')).headers.get('seen')).toBe('/api');
});

test('middleware that looks for the base path in koa.path fails with the right spelling', async () => {
  const site = await siteWith({
    ...FILES,
    ...configWith('<base-path>/club</base-path><middleware module="Guard"/>'),
    'services/Guard.ts': `export default () => (koa, next) => (koa.path.startsWith('/club/admin/') ? koa.throw(401) : next());`,
  });
  const { status, body } = await site.get('/club/admin/');
  expect([status, body]).toEqual([500, expect.stringContaining('Write "/admin/"')]);
});

const GUARDS = ['path-action name="Refuse"', 'pre-evaluation-action name="Refuse"', 'protect'];

test.each(GUARDS)('<%s> covers a folder however it is written', async (guard) => {
  for (const pattern of ['/admin/', '/admin', 'admin/', '/club/admin/*', '/club/admin', '/admin/**/*']) {
    const site = await siteWith({
      ...FILES,
      ...configWith(`<base-path>/club</base-path><${guard} path="${pattern}"/>`),
    });
    for (const path of ['/admin/', '/admin/plan.html'])
      expect([401, 403], pattern).toContain((await site.get(`/club${path}`)).status);
    expect(await site.text('/club/administration.html')).toBe('open');
  }
});

test.each([
  ['https://club.example/admin/*', '/admin/*'],
  ['/admin/*, /staff/*', '/admin/*'],
  ['^/admin/.*$', '/admin/*'],
  ['/admin/:page', '/admin/*'],
  ['/admin/*rest', '/admin/*'],
  ['./admin/*', '/admin/*'],
  ['/admin.html?edit=1', '/admin.html'],
])('a guard on %s is refused with the right spelling', async (written, right) => {
  await expect(siteWith(configWith(`<protect path="${written}"/>`))).rejects.toMatchObject({
    code: 'invalid-guard',
    hint: expect.stringContaining(`path="${right}"`),
  });
});

test.each(['/', '/club/'])('<protect> on %s covers the whole site', async (pattern) => {
  const site = await siteWith({ ...FILES, ...configWith(`<base-path>/club</base-path><protect path="${pattern}"/>`) });
  expect((await site.get('/club/admin/plan.html')).status).toBe(401);
});

test('no action runs after one has stopped the request', async () => {
  const site = await siteWith({
    ...FILES,
    ...configWith('<path-action path="/*" name="Stop"/><path-action path="/*" name="Later"/>'),
    'actions/Stop.ts': `export default ({ response }) => (response.setStatus(403), { 'stop-processing': true });`,
    'actions/Later.ts': `export default ({ response }) => response.send('secret');`,
  });
  expect(await site.get('/')).toMatchObject({ status: 403, body: '' });
});

test("a form's action runs only where the page is there", async () => {
  const page = '<page><form name="book" action="Book"/></page>';
  const site = await siteWith(
    {
      ...FILES,
      'pages/events/default.xml': page,
      'pages/own.xml': page,
      'pages/gala.xml': page.replace(
        '<page>',
        '<page><template>gala</template><content name="a" path="events/gala.md"/>',
      ),
      'templates/gala.html': '$a',
      'pages/rooms/[id].xml': page.replace('<page>', '<page><template>room</template>'),
      'templates/room.html': '#field("name") $!form.errors.name',
      'forms/book.xml': '<form><element name="name"/></form>',
      'actions/Book.ts': `export default ({ response }) => response.send('booked');`,
      'content/events/walk.md': 'Walk',
      'content/events/gala.md': '---\ndraft: true\n---\n',
      'content/own.md': '---\ndraft: true\n---\n',
    },
    { production: true },
  );
  for (const path of ['/events/gala.html', '/events/none.html', '/own.html', '/gala.html'])
    expect((await site.post(path, { name: 'Ada' })).status, path).toBe(404);
  for (const path of ['/events/walk.html', '/rooms/7.html'])
    expect((await site.post(path, { name: 'Ada' })).body).toBe('booked');
  expect(await site.post('/rooms/7.html')).toMatchObject({
    status: 422,
    body: expect.stringContaining('id="book-name"'),
  });
});

// The superuser reads any folder.
test.skipIf(process.getuid?.() === 0)('a folder of definitions that cannot be read fails its requests', async () => {
  const site = await siteWith({ ...FILES, 'pages/admin/default.xml': '<page><page-action name="Refuse"/></page>' });
  const folder = path.join(site.folder, 'pages/admin');
  chmodSync(folder, 0);
  onTestFinished(() => chmodSync(folder, 0o755));
  expect((await site.get('/admin/plan.html')).status).toBe(500);
  expect(await site.text('/')).toBe('home');
  chmodSync(folder, 0o755);
  await expect.poll(async () => (await site.get('/admin/plan.html')).status, { timeout: 10_000 }).toBe(403);
});
