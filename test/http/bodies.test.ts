import { existsSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { sanitizeFileName } from '../../src/forms/upload.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const RECEIVE = `export default async ({ request, response }) => {
  const upload = request.getUpload('file');
  const kept = request.getParameter('keep') && (await upload.keep());
  response.send({ upload, path: upload?.path, kept, note: request.getParameter('note'), body: request.body });
};`;

const receiver = (elements = '') =>
  siteWith({
    ...pageWith(''),
    ...configWith(`<global-action name="Receive"/>${elements}`),
    'actions/Receive.ts': RECEIVE,
  });

function formWith(fields: Record<string, string | File>) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.append(name, value);
  return form;
}

test('an upload gets a harmless name, and is removed after the request unless it is kept', async () => {
  const site = await receiver();
  const file = new File(['woof'], '../../.Réx; rm.png', { type: 'image/png' });
  const seen = JSON.parse((await site.post('/', formWith({ note: 'é', keep: 'yes', file }))).body);
  expect(seen).toMatchObject({ note: 'é', upload: { name: 'Réx_ rm.png', type: 'image/png', size: 4 } });
  await expect.poll(() => existsSync(seen.path)).toBe(false);
  expect(seen.kept).toContain(`${site.folder}/data/uploads/`);
  expect(readFileSync(seen.kept, 'utf8')).toBe('woof');
});

test('a relative destination does not lead out of the data root', async () => {
  const site = await siteWith({
    ...configWith('<route path="/keep" action="Keep"/>'),
    'actions/Keep.ts': `export default async ({ request, response }) =>
  response.send(await request.getUpload('file').keep('photos/' + request.getParameter('name')));`,
  });
  const keepAs = (name) => site.post('/keep', formWith({ name, file: new File(['woof'], 'a.txt') }));
  expect((await keepAs('a/../rex.txt')).body).toBe(`${site.folder}/data/photos/rex.txt`);
  expect((await keepAs('../../static/rex.txt')).status).toBe(500);
  expect(site.logText).toContain('upload-outside-data-root');
  expect(existsSync(`${site.folder}/static/rex.txt`)).toBe(false);
});

test('a file input that was left empty is no upload', async () => {
  const body = '--b\r\nContent-Disposition: form-data; name="file"; filename=""\r\n\r\n\r\n--b--\r\n';
  const sent = { method: 'POST', headers: { 'content-type': 'multipart/form-data; boundary=b' }, body };
  expect(JSON.parse((await (await receiver()).request('/', sent)).body).upload).toBeNull();
});

test('any name becomes a harmless one', () => {
  const piece = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('..', '/', '\\', '-', '.png', 'con', '犬'.repeat(90)),
  );
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const name = sanitizeFileName(pieces.join(''));
      expect(name).toMatch(/^(?![. -])[\p{L}\p{M}\p{N}._ -]+(?<![. ])$/u);
      expect(Buffer.byteLength(name)).toBeLessThan(200);
    }),
    { seed: 4 },
  );
});

test.each([true, false])('bodies past a limit get 413, with a length given: %s', async (hasLength) => {
  const site = await receiver('<limits body-bytes="100" upload-bytes="2000" files="1" fields="3"/>');
  const headers = { connection: 'keep-alive', ...(!hasLength && { 'transfer-encoding': 'chunked' }) };
  const small = new File(['a'], 'a');
  for (const fields of [
    { note: 'x'.repeat(200) },
    { a: '', b: '', c: '', d: '' },
    formWith({ note: 'x'.repeat(200) }),
    formWith({ file: new File(['x'.repeat(300_000)], 'a') }),
    formWith({ a: small, b: small }),
    formWith({ a: '', b: '', c: '', d: '' }),
  ]) {
    expect((await site.post('/', fields, headers)).status).toBe(413);
  }
});

test.each([
  ['application/json', '{"a":'],
  ['multipart/form-data', 'x'],
  ['multipart/form-data; boundary=b', ''],
  ['multipart/form-data; boundary=b', '--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\ncut'],
  ['multipart/form-data; boundary=b', '--b\r\nContent-Disposition: form-data; name="note"\r\n\r\ncut'],
])('a malformed %s body is 400', async (type, body) => {
  const sent = { method: 'POST', headers: { 'content-type': type }, body };
  expect((await (await receiver()).request('/', sent)).status).toBe(400);
});

const CROSS_SITE = '<trusted-origin>https://friend.example/</trusted-origin><allow-cross-site path="/hooks/*"/>';

test.each([
  [{}, 200],
  [{ 'sec-fetch-site': 'same-origin', origin: 'https://public.example' }, 200],
  [{ 'sec-fetch-site': 'none' }, 200],
  [{ 'sec-fetch-site': 'cross-site', origin: 'https://friend.example' }, 200],
  [{ 'sec-fetch-site': 'cross-site' }, 403],
  [{ 'sec-fetch-site': 'same-site', origin: 'https://other.example' }, 403],
  [{ host: 'club.example', origin: 'http://club.example' }, 200],
  [{ host: 'club.example:443', origin: 'https://club.example' }, 200],
  [{ host: 'club.example', origin: 'http://club.example:81' }, 403],
  [{ origin: 'null' }, 403],
  [{ origin: 'https://other.example', 'x-forwarded-host': 'other.example' }, 403],
])('a change with %j is answered %i', async (headers, status) => {
  const site = await receiver(CROSS_SITE);
  for (const method of ['POST', 'PUT', 'PATCH', 'DELETE'])
    expect((await site.request('/', { method, headers })).status).toBe(status);
  expect((await site.get('/', headers)).status).toBe(200);
  expect((await site.post('/hooks/paid', {}, headers)).status).toBe(200);
  expect((await site.post('/hooks/../', {}, headers)).status).toBe(status);
});

test('behind a trusted proxy the forwarded host counts, and the log says why a request was refused', async () => {
  const site = await receiver('<trust-proxy>true</trust-proxy>');
  const forwarded = { 'x-forwarded-host': 'club.example', 'x-forwarded-proto': 'https' };
  expect((await site.post('/', {}, { ...forwarded, origin: 'https://club.example' })).status).toBe(200);
  expect((await site.post('/', {}, { ...forwarded, origin: 'http://club.example' })).status).toBe(403);
  expect(site.logText).toContain('Origin is "http://club.example", and this site is https://club.example');
});

const multipartOf = (headers: string, content: Buffer) => ({
  method: 'POST',
  headers: { 'content-type': 'multipart/form-data; boundary=b' },
  body: Buffer.concat([Buffer.from(`--b\r\n${headers}\r\n\r\n`), content, Buffer.from('\r\n--b--\r\n')]),
});

test.each([
  ['windows-1252', '', '“5 €”'],
  ['ISO-8859-2', '', 'Łódź'],
  ['Shift_JIS', '', '日本語'],
  ['Shift_JIS', 'utf-8', '日本語'],
  ['ISO-8859-2', 'utf-8', 'crème ñ'],
])('on a site in %s, a multipart field in "%s" keeps %s', async (encoding, declared, note) => {
  const map = `<character-encoding-map><request-encoding>${encoding}</request-encoding></character-encoding-map>`;
  const type = declared && `\r\nContent-Type: text/plain; charset=${declared}`;
  const sent = multipartOf(
    `Content-Disposition: form-data; name="note"${type}`,
    iconv.encode(note, declared || encoding),
  );
  expect(JSON.parse((await (await receiver(map)).request('/', sent)).body).note).toBe(note);
});

test('on a site in a legacy encoding, each field around a large file is read in its own charset', async () => {
  const map = '<character-encoding-map><request-encoding>KOI8-R</request-encoding></character-encoding-map>';
  const site = await siteWith({
    ...configWith(map),
    ...pageWith('$request.getParameter("a") $request.getParameter("b") $request.getParameter("c")'),
  });
  const part = (headers: string, content: Buffer) => [
    `--b\r\nContent-Disposition: form-data; ${headers}\r\n\r\n`,
    content,
    '\r\n',
  ];
  const parts = [
    ...part('name="a"', iconv.encode('я', 'KOI8-R')),
    ...part('name="file"; filename="x"', Buffer.alloc(500_000, 'x')),
    ...part('name="b"\r\nContent-Type: text/plain; charset=utf-8', Buffer.from('é')),
    ...part('name="c"', iconv.encode('мир', 'KOI8-R')),
    '--b--\r\n',
  ];
  const body = Buffer.concat(parts.map((piece) => Buffer.from(piece)));
  const sent = { method: 'POST', headers: { 'content-type': 'multipart/form-data; boundary=b' }, body };
  expect((await site.request('/', sent)).body).toBe('я é мир');
  expect((await site.request('/', { ...sent, body: body.subarray(0, 300_000) })).status).toBe(400);
});

test('a part with no name is no parameter', async () => {
  const site = await siteWith(pageWith('$request.parameterNames'));
  expect((await site.request('/', multipartOf('Content-Disposition: form-data', Buffer.from('x')))).body).toBe('[]');
});
