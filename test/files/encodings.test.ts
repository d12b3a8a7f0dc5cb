import { once } from 'node:events';
import http from 'node:http';
import iconv from 'iconv-lite';
import { expect, onTestFinished, test } from 'vitest';
import { configWith, pageWith, siteWith } from '../support/site.js';

const mapping = (path, encodings) =>
  `<character-encoding-map path="${path}">${Object.entries(encodings)
    .map(([part, encoding]) => `<${part}-encoding>${encoding}</${part}-encoding>`)
    .join('')}</character-encoding-map>`;

test.each([
  ['UTF-8', 'utf-8', false],
  ['UTF-8 with a BOM', 'utf-8', true],
  ['UTF-16LE with a BOM', 'utf-16le', true],
  ['UTF-16BE with a BOM', 'utf-16be', true],
])('every kind of text file may be %s, with CRLF', async (_name, encoding, addBOM) => {
  const word = '“Grüße€”';
  const files = {
    ...configWith(`<name>${word}</name>`),
    'pages/index.xml': `<page>\n<title>${word}</title><page-action name="Act"/></page>`,
    'templates/basic.html': `${word}$site.name$page.title$said$content.get("a.html")#include("b.html")#say()`,
    'templates/b.html': word,
    'templates/VM_global_library.vm': `#macro(say)${word}#end\n`,
    'content/a.html': word,
    'actions/Act.ts': `export default () =>\n({ said: '${word}' });`,
  };
  const save = ([name, text]) => [name, iconv.encode(text.replaceAll('\n', '\r\n'), encoding, { addBOM })];
  expect(await (await siteWith(Object.fromEntries(Object.entries(files).map(save)))).text('/')).toBe(word.repeat(7));
});

test('character-encoding-map applies by path, after a BOM and an XML declaration', async () => {
  const site = await siteWith({
    ...configWith(mapping('/ru/*', { page: 'KOI8-R', template: 'KOI8-R' })),
    'templates/basic.html': '$page.title',
    'templates/ru/basic.html': iconv.encode('пёс $page.title', 'koi8-r'),
    'pages/ru/mapped.xml': iconv.encode('<page><title>собака</title><template>ru/basic</template></page>', 'koi8-r'),
    'pages/ru/marked.xml': '\uFEFF<page><title>собака</title></page>',
    'pages/ru/declared.xml': iconv.encode(
      '<?xml version="1.0" encoding="windows-1251"?><page><title>собака</title></page>',
      'windows-1251',
    ),
    'pages/other.xml': '<page><title>собака</title></page>',
  });
  expect(await site.text('/ru/mapped')).toBe('пёс собака');
  for (const path of ['/ru/marked', '/ru/declared', '/other']) expect(await site.text(path), path).toBe('собака');
});

test("a shared template is read in the encoding mapped to the page's path", async () => {
  const site = await siteWith({
    ...configWith(mapping('*.html', { template: 'ISO-8859-2' })),
    ...pageWith(iconv.encode('Łódź', 'iso-8859-2')),
  });
  expect(await site.text('/')).toBe('Łódź');
});

test('requests and responses use their mapped encodings, and lose no character', async () => {
  const site = await siteWith({
    ...configWith(mapping('/*', { request: 'ISO-8859-2', response: 'ISO-8859-2' })),
    ...pageWith('$request.getParameter("q") €'),
  });
  const form = { 'content-type': 'application/x-www-form-urlencoded' };
  const posted = await site.request('/', { method: 'POST', headers: form, body: 'q=%A3' });
  for (const reply of [await site.get('/?q=%A3'), posted]) {
    expect(reply.headers.get('content-type')).toBe('text/html; charset=iso-8859-2');
    expect(iconv.decode(reply.bytes, 'iso-8859-2')).toBe('Ł &#8364;');
  }
});

test('an unknown declared encoding is a located error', async () => {
  const site = await siteWith({
    ...pageWith(''),
    'pages/index.xml': '<?xml version="1.0" encoding="klingon"?><page/>',
  });
  expect((await site.get('/')).status).toBe(500);
  expect(site.logText).toContain('pages/index.xml:1:31 the encoding "klingon" is not known');
});

test.each([
  ['NFC', 'NFD'],
  ['NFD', 'NFC'],
  ['NFD', 'NFD'],
])('names with spaces and accents work, %s on disk and %s where they are written', async (onDisk, written) => {
  const [file, name] = ['crème brûlée'.normalize(onDisk), 'crème brûlée'.normalize(written)];
  const site = await siteWith({
    [`pages/${file}/${file}.xml`]: `<page><template>${name}</template><page-action name="${name}"/></page>`,
    [`templates/${file}.html`]: '$said $content.get($page.path)',
    [`content/${file}/${file}.html`]: 'content',
    [`actions/${file}.ts`]: `import said from './lib/${name}'; export default () => ({ said });`,
    [`actions/lib/${file}.ts`]: `export default 'action';`,
    [`static/${file}.txt`]: 'file',
  });
  expect(await site.text(encodeURI(`/${name}/${name}.html`))).toBe('action content');
  expect((await site.get(encodeURI(`/${name}/${name}.pdf`))).status).toBe(404);
  expect(await site.text(encodeURI(`/${name}.txt`))).toBe('file');
});

test('a DOCTYPE and its external entities are never fetched', async () => {
  const asked = [];
  const server = http.createServer((request, response) => response.end(void asked.push(request.url)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const origin = `http://127.0.0.1:${server.address().port}`;
  const site = await siteWith({
    ...pageWith('$page.title'),
    'pages/index.xml': `<!DOCTYPE page PUBLIC "-//Club//Page" "${origin}/page.dtd"><page><title>Dogs</title></page>`,
    'pages/entity.xml': `<!DOCTYPE page [<!ENTITY e SYSTEM "${origin}/e">]><page><title>&e;</title></page>`,
  });
  expect([await site.text('/'), (await site.get('/entity')).status, asked]).toEqual(['Dogs', 500, []]);
});
