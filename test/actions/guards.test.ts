import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { configWith, serveFolder } from '../support/site.js';

const member = { 'x-member': 'yes' };
const guardedFolder = (guard) =>
  folderWith({
    ...configWith(guard.startsWith('<') ? guard : `<path-action path="${guard}" name="Guard"/>`),
    'actions/Guard.ts': `export default ({ request, response }) => { if (!request.getHeader('x-member')) response.sendError(403); };`,
    'pages/admin.xml': '<page/>',
    'pages/open.xml': '<page/>',
    'pages/members/index.xml': '<page/>',
    'pages/members/a/b.xml': '<page/>',
    'templates/basic.html': 'inside',
    'templates/basic.wml': 'inside',
    'static/members/minutes.txt': 'inside',
    'static/members/café.txt': 'inside',
    'static/report.html': 'inside',
  });
const guardedBy = (guard) => serveFolder(guardedFolder(guard));

/** Each path leads a member to the content, so the refusal is the guard's and not a miss. */
async function expectGuarded(site, paths) {
  for (const path of paths) {
    expect(await site.text(path, member), path).toBe('inside');
    expect((await site.get(path)).status, path).toBe(403);
  }
}

test.each(['/members/*', '<global-action name="Guard"/>'])(
  '%s guards static files, however asked for',
  async (guard) => {
    const site = await guardedBy(guard);
    const { headers } = await site.get('/members/minutes.txt', member);
    for (const sent of [
      {},
      { method: 'HEAD' },
      { method: 'POST' },
      { headers: { 'if-none-match': headers.get('etag') } },
      { headers: { 'if-modified-since': headers.get('last-modified') } },
      { headers: { range: 'bytes=0-1' } },
    ]) {
      const reply = await site.request('/members/minutes.txt', sent);
      expect([reply.status, reply.headers.get('etag')]).toEqual([403, null]);
    }
  },
);

test('no other spelling of a path gets round a guard', async () => {
  const site = await guardedBy('/members/*');
  await expectGuarded(site, [
    '//members/minutes.txt',
    '/members//minutes.txt',
    '/./members/minutes.txt',
    '/open/../members/minutes.txt',
    '/open/%2e%2e/members/minutes.txt',
    '/%6dembers/minutes.txt',
    '/members%2Fminutes.txt',
    '/members/',
    '/members/.',
    '/members/a/b',
    '/members/a/b.wml',
    `${site.origin}/members/minutes.txt`,
  ]);
  expect(await site.text('/open.html')).toBe('inside');
});

test('letter case gets round no guard, on any disk', async () => {
  const site = await guardedBy('/members/*');
  expect((await site.get('/MEMBERS/minutes.txt')).status).toBe(403);
});

test('an accent is guarded composed and decomposed', async () => {
  await expectGuarded(await guardedBy('/members/café.txt'), ['/members/caf%C3%A9.txt', '/members/cafe%CC%81.txt']);
});

test.each(['/admin.html', '/admin', 'admin.html', '/admin.*', '/admin.wml'])(
  'a guard on %s covers the page in every type, and without a suffix',
  async (pattern) => {
    const site = await guardedBy(pattern);
    await expectGuarded(site, ['/admin.html', '/admin.wml', '/admin', '/admin%2Ehtml', '/admin.html?a.css']);
    expect(await site.text('/open.wml')).toBe('inside');
  },
);

test.each(['/members/', '/members', '/members/index.html', '/members/*.html', '*/index.html'])(
  "a guard on %s covers the folder's default page",
  async (pattern) => {
    await expectGuarded(await guardedBy(pattern), ['/members/', '/members/index', '/members/index.wml']);
  },
);

test('a static page is guarded without its suffix', async () => {
  await expectGuarded(await guardedBy('/report.html'), ['/report', '/report.html']);
});

test('a link to a guarded file or page is guarded too', async () => {
  const folder = guardedFolder('/members/*');
  for (const root of ['static', 'pages']) symlinkSync('members', path.join(folder, root, 'club'));
  await expectGuarded(await serveFolder(folder), ['/club/minutes.txt', '/club/', '/club/a/b.wml']);
});

test.each([
  ['*.wml', '/admin.wml', '/admin.html'],
  ['*.html', '/admin', '/admin.wml'],
  ['/members/*.wml', '/members/a/b.wml', '/members/a/b.html'],
])('%s still selects by type', async (pattern, selected, other) => {
  const site = await guardedBy(pattern);
  await expectGuarded(site, [selected]);
  expect(await site.text(other)).toBe('inside');
});

test('a guard that is broken lets nobody in', async () => {
  const site = await guardedBy('/members/*');
  site.write({ 'actions/Guard.ts': 'export default (' });
  await expect.poll(async () => (await site.get('/members/minutes.txt')).status).toBe(500);
});
