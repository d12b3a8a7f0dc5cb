import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { symlinkSync, truncateSync } from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith, serveFolder, siteWith } from '../support/site.js';

const digits = { 'static/a.txt': '0123456789' };

describe('sending', () => {
  test.each([
    ['a.css', 'text/css'],
    ['a.js', 'text/javascript'],
    ['a.svg', 'image/svg+xml'],
    ['A.PNG', 'image/png'],
    ['a.woff2', 'font/woff2'],
    ['LICENSE', 'application/octet-stream'],
  ])('%s is %s, byte for byte', async (name, type) => {
    const bytes = Buffer.from([0xef, 0xbb, 0xbf, 0xff, 0, 13, 10]);
    const reply = await (await siteWith({ [`static/${name}`]: bytes })).get(`/${name}`);
    expect([reply.headers.get('content-type').split(';')[0], reply.bytes]).toEqual([type, bytes]);
  });

  test('an empty file is sent', async () => {
    const reply = await (await siteWith({ 'static/a.txt': '' })).get('/a.txt');
    expect([reply.status, reply.headers.get('content-length')]).toEqual([200, '0']);
  });

  test('ETag and Last-Modified give 304 until the file changes', async () => {
    const site = await siteWith(digits);
    const { headers } = await site.get('/a.txt');
    const byTag = { 'if-none-match': headers.get('etag') };
    expect(await site.get('/a.txt', byTag)).toMatchObject({ status: 304, body: '' });
    expect((await site.get('/a.txt', { 'if-modified-since': headers.get('last-modified') })).status).toBe(304);
    site.write({ 'static/a.txt': '9876543210' });
    await expect.poll(() => site.text('/a.txt', byTag)).toBe('9876543210');
  });

  test.each([
    ['bytes=2-4', 206, '234', 'bytes 2-4/10'],
    ['bytes=7-', 206, '789', 'bytes 7-9/10'],
    ['bytes=-2', 206, '89', 'bytes 8-9/10'],
    ['bytes=8-99', 206, '89', 'bytes 8-9/10'],
    ['bytes=10-', 416, expect.any(String), 'bytes */10'],
    ['pages=1-2', 200, '0123456789', null],
    ['nonsense', 200, '0123456789', null],
  ])('Range: %s gives %i', async (range, ...expected) => {
    const reply = await (await siteWith(digits)).get('/a.txt', { range });
    expect([reply.status, reply.body, reply.headers.get('content-range')]).toEqual(expected);
  });

  test('If-Range gives the part only while the file is the same', async () => {
    const site = await siteWith(digits);
    const etag = (await site.get('/a.txt')).headers.get('etag');
    expect(await site.text('/a.txt', { range: 'bytes=0-1', 'if-range': etag })).toBe('01');
    expect(await site.text('/a.txt', { range: 'bytes=0-1', 'if-range': '"other"' })).toBe('0123456789');
  });

  test('HEAD gives the headers alone', async () => {
    const { body, headers } = await (await siteWith(digits)).request('/a.txt', { method: 'HEAD' });
    expect([body, headers.get('content-length'), headers.get('accept-ranges')]).toEqual(['', '10', 'bytes']);
  });

  test('DELETE is 405', async () => {
    expect((await (await siteWith(digits)).request('/a.txt', { method: 'DELETE' })).status).toBe(405);
  });

  test('a large file arrives whole', async () => {
    const bytes = randomBytes(6_000_000);
    const reply = await (await siteWith({ 'static/big.bin': bytes })).get('/big.bin');
    expect(reply.bytes.equals(bytes)).toBe(true);
  });

  test('a file too large to read at once is streamed, and the visitor may leave early', async () => {
    const folder = folderWith({ ...digits, 'static/huge.bin': 'start' });
    truncateSync(path.join(folder, 'static/huge.bin'), 3 * 2 ** 30);
    const site = await serveFolder(folder);
    const [response] = await once(http.get(`${site.origin}/huge.bin`, { agent: false }), 'response');
    const [chunk] = await once(response, 'data');
    response.destroy();
    expect([response.headers['content-length'], chunk.toString('latin1', 0, 5)]).toEqual([`${3 * 2 ** 30}`, 'start']);
    expect(await site.text('/a.txt')).toBe('0123456789');
  });
});

describe('what is never served', () => {
  async function expectHidden(site, paths) {
    for (const hidden of paths) {
      const reply = await site.get(hidden);
      expect([400, 404], hidden).toContain(reply.status);
      expect(reply.body, hidden).not.toContain('secret');
    }
  }

  test('dotfiles, except .well-known', async () => {
    const names = ['.env', '.git/config', 'a/.hidden.txt', '.well-known/.key'];
    const files = Object.fromEntries(names.map((name) => [`static/${name}`, 'secret']));
    const site = await siteWith({ ...files, 'static/.well-known/security.txt': 'Contact' });
    await expectHidden(site, [...names.map((name) => `/${name}`), '/%2eenv', '/.git', '/.well-known/../.env']);
    expect(await site.text('/.well-known/security.txt')).toBe('Contact');
  });

  test('anything outside the root, by .. or by a link', async () => {
    const folder = folderWith({ ...digits, 'private/a.txt': 'secret', 'static/.env': 'secret' });
    const links = { 'out.txt': '../private/a.txt', out: '../private', 'env.txt': '.env', 'in.txt': 'a.txt' };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, path.join(folder, 'static', name));
    const site = await serveFolder(folder);
    await expectHidden(site, ['/out.txt', '/out/a.txt', '/env.txt', '/../private/a.txt', '/%2e%2e%2fprivate/a.txt']);
    expect(await site.text('/in.txt')).toBe('0123456789');
  });

  test("the site's own files, even when the static root holds them", async () => {
    const own = {
      'config.xml': '<jpublish><static-root>.</static-root><!-- secret --></jpublish>',
      'log.properties': '# secret',
      'pages/a.xml': '<page><!-- secret --></page>',
      'templates/basic.html': '## secret',
      'actions/A.ts': '// secret',
      'data/notes.txt': 'secret',
      'WEB-INF/web.xml': 'secret',
    };
    const site = await siteWith({ ...own, 'styles/a.css': 'p {}' });
    await expectHidden(site, [...Object.keys(own).map((name) => `/${name}`), '/Config.xml', '/styles/../config.xml']);
    expect(await site.text('/styles/a.css')).toBe('p {}');
  });

  test('definitions, when the page root is the static root', async () => {
    const site = await siteWith({
      ...configWith('<static-root>pages</static-root>'),
      ...pageWith('Hello'),
      'pages/index.xml': '<page><!-- secret --></page>',
      'pages/a.css': 'p {}',
    });
    await expectHidden(site, ['/index.xml']);
    expect([await site.text('/'), await site.text('/a.css')]).toEqual(['Hello', 'p {}']);
  });

  test.each(['/%', '/%zz', '/%C3', '/a.txt%00', '/a%0Ab', '/..', '/a%5Cb', '/%c0%ae%c0%ae/a'])(
    '%s is 400',
    async (bad) => {
      expect((await (await siteWith(digits)).get(bad)).status).toBe(400);
    },
  );
});
