import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readXml } from '../../../src/xml/read-xml.js';
import { writeXml } from '../../../src/xml/write-xml.js';
import { XmlElement } from '../../../src/xml/xml-element.js';
import { createSite } from '../../../src/index.js';
import { pairsOf, stateFromPairs } from '../../../src/views/xml/state/pairs.js';
import { folderWith } from '../../support/folder.js';
import { configWith, siteWith } from '../../support/site.js';

const decode = (query: string) => stateFromPairs(new URLSearchParams(query));

test.each([
  ['page/@id=1001&section/Path=news', '<page id="1001"/><section><Path>news</Path></section>'],
  [`a/@b="1"&a/c='2'&a/d="3'`, '<a b="1"><c>2</c><d>&quot;3&apos;</d></a>'],
  ['item[2]/@id=b&item/@id=a', '<item id="a"/><item id="b"/>'],
  ['a/b=1&a/b=2', '<a><b>1</b><b>2</b></a>'],
  ['a/b=%3C%00', '<a><b>&lt;\ufffd</b></a>'],
  ['utm_source=x&a/=1&a/<b>=1&a[0]/b=1&@x=1&a/@xmlns=u&a:b/c=1&a/@b/c=1&é/b=1', '<é><b>1</b></é>'],
])('%s is %s', (query, expected) => {
  expect(writeXml(decode(query))).toBe(`<state>${expected}</state>`);
});

test('encoding a state and decoding it gives it back, by pairs and as a document', () => {
  const name = fc.constantFrom('a', 'b', 'state', 'Path', '__proto__', 'é');
  const text = fc.string({ unit: fc.constantFrom(...'a"\' <&=+%/\n\r\t犬') });
  const attributes = fc.dictionary(name, text, { maxKeys: 2 });
  const { element } = fc.letrec<{ element: XmlElement }>((self) => ({
    element: fc
      .tuple(
        name,
        attributes,
        fc.oneof(
          { maxDepth: 3 },
          text.map((value) => (value ? [value] : [])),
          fc.array(self('element'), { maxLength: 3 }),
        ),
      )
      .map((parts) => new XmlElement(...parts)),
  }));
  fc.assert(
    fc.property(fc.array(element, { maxLength: 4 }), (children) => {
      const written = writeXml(new XmlElement('state', {}, children));
      const pairs = pairsOf(readXml({ name: 'state', text: written })) as [string, string][];
      expect(writeXml(decode(new URLSearchParams(pairs).toString()))).toBe(written);
    }),
    { seed: 8, numRuns: 300 },
  );
});

const FILES = {
  'pages/news.xml': '<page id="1001"><rules>news.xml</rules><stylesheet type="xml"/></page>',
  'pages/members/plan.xml': '<page id="7"><rules>news.xml</rules><stylesheet type="xml"/></page>',
  'pages/broken.xml': '<page',
  'rules/news.xml': '<HarmonisePage><PageTitle>News</PageTitle></HarmonisePage>',
  ...configWith('<path-action path="/members/*" name="Refuse"/>'),
  'actions/Refuse.ts': 'export default ({ response }) => response.sendError(403);',
};

const xml = (body: string) => ({ method: 'POST', headers: { 'content-type': 'text/xml' }, body });

test('a page is reached by its path or its id, by pairs or a posted document', async () => {
  const site = await siteWith(FILES);
  const state = '<state><page id="1001"/><a><b>1</b></a></state>';
  for (const { body } of [
    await site.get('/news.xml?a/b=1&page/@id=7'),
    await site.get('/XRM?page/@id=1001&a/b=1&session/@id=x&referer/x=y'),
    await site.request('/XRM', xml(state)),
  ]) {
    expect(body).toContain(state);
  }
  expect(await site.text('/news.xml', { referer: 'https://a.example/b?secret' })).toContain(
    '<referer>https://a.example/b</referer>',
  );
});

test('an id leads through the guards of the page’s own path', async () => {
  const site = await siteWith(FILES);
  expect((await site.get('/XRM?page/@id=7')).status).toBe(403);
  expect((await site.request('/XRM.xml', xml('<state><page id="7"/></state>'))).status).toBe(403);
  for (const path of ['/XRM', '/XRM?page/@id=8', '/XRM.pdf?page/@id=1001', '/news.html'])
    expect((await site.get(path)).status).toBe(404);
});

test.each(['', '/club'])('an id leads through middleware that guards the page’s own path, under "%s"', async (base) => {
  const site = await siteWith({
    ...FILES,
    ...configWith(`<base-path>${base}</base-path><middleware module="Guard"/>`),
    'services/Guard.ts': `export default () => (koa, next) =>
      koa.path.startsWith('/members/') && !koa.get('x-member') ? koa.throw(403) : next();`,
  });
  expect((await site.get(`${base}/XRM?page/@id=7`)).status).toBe(403);
  expect((await site.get(`${base}/XRM.xml?PAGE%2F%40id=7`)).status).toBe(403);
  expect(await site.text(`${base}/XRM?page/@id=7`, { 'x-member': 'yes' })).toContain('<page id="7"/>');
  expect(await site.text(`${base}/XRM?page/@id=1001`)).toContain('<page id="1001"/>');
  expect((await site.get(`${base}/XRM?page/@id=8`)).status).toBe(404);

  for (const query of ['?a/b=1', '?page/@id=1001']) {
    const { status, headers, body } = await site.request(`${base}/XRM${query}`, xml('<state><page id="7"/></state>'));
    expect(body).not.toContain('<page id="7"/>');
    if (query === '?a/b=1')
      expect([status, headers.get('location')]).toEqual([307, `${base}/members/plan.xml${query}`]);
  }
});

test('the redirect for an id in the body keeps the language', async () => {
  const site = await siteWith({
    ...FILES,
    ...configWith('<locales default="en" urls="prefix">en fr</locales><middleware module="Pass"/>'),
    'services/Pass.ts': 'export default () => (koa, next) => next();',
  });
  const { status, headers } = await site.post('/fr/XRM', { 'page/@id': '7' });
  expect([status, headers.get('location')]).toEqual([307, '/fr/members/plan.xml']);
});

test('two pages with one id are a located error', async () => {
  const site = await siteWith({ ...FILES, 'pages/other.xml': FILES['pages/news.xml'] });
  expect((await site.get('/XRM?page/@id=1001')).status).toBe(500);
  expect(site.logText).toContain('pages/other.xml:1:11 pages/news.xml has the id "1001" too');
});

test.each([
  ['an entity', '<!DOCTYPE state [<!ENTITY a "b">]><state><a>&a;</a></state>', 400],
  ['no end', '<state><a>', 400],
  ['another root', '<a/>', 400],
  ['too much depth', `<state>${'<a>'.repeat(30)}${'</a>'.repeat(30)}</state>`, 400],
  ['too many elements', `<state>${'<a/>'.repeat(6000)}</state>`, 400],
  ['too much text', `<state><a>${'x'.repeat(300_000)}</a></state>`, 413],
])('a document with %s is refused', async (_what, body, status) => {
  expect((await (await siteWith(FILES)).request('/news.xml', xml(body))).status).toBe(status);
});

test('pairs past the limits are refused', async () => {
  expect((await (await siteWith(FILES)).get(`/news.xml?${'a/'.repeat(30)}b=1`)).status).toBe(400);
  expect(() => decode('a/b=1&'.repeat(5000))).toThrow('more than 5000 elements');
});

test('a parameter whose number is no position does no harm', async () => {
  const site = await siteWith(FILES);
  for (const stray of ['item[99999999]=x', 'c/d[2000000000]/@e=1', `item[${'9'.repeat(400)}]=x`, 'c[4000]/d[4000]=1'])
    expect(await site.text(`/XRM?${stray}&page/@id=1001&a/b=1`)).toContain(
      '<state><page id="1001"/><a><b>1</b></a></state>',
    );
  expect(await site.text('/XRM?count[4999]=1&price[4999]=2&page/@id=1001&a/b=1')).toContain('<a><b>1</b></a>');
});

test('a state can be published by a function call', async () => {
  const site = await createSite(folderWith(FILES), { logLevel: 'silent' });
  const answers = [await site.publish('page/@id=1001'), await site.publish('<state><page id="7"/></state>', 'xml')];
  await site.close();
  expect(answers.map(({ status }) => status)).toEqual([200, 403]);
  expect(answers[0].body.toString()).toContain('<PageTitle>News</PageTitle>');
});

test('the referer names the page of this site that the visitor came from', async () => {
  const site = await siteWith(FILES);
  const refererFor = async (referer: string) =>
    /<referer>(.*)<\/referer>/.exec(await site.text('/news.xml', { referer }))[1];
  const { origin } = site;
  expect(await refererFor(`${origin}/XRM?page/@id=7&a/b=secret`)).toBe(`${origin}/XRM<page id="7"/>`);
  expect(await refererFor(`${origin}/XRM.pdf?page%2F%40id=7`)).toBe(`${origin}/XRM.pdf<page id="7"/>`);
  expect(await refererFor(`${origin}/news.xml?page/@id=7`)).toBe(`${origin}/news.xml<page id="1001"/>`);
  for (const url of [`${origin}/XRM?page/@id=8`, `${origin}/broken.html`, `${origin}/%`, 'https://a.example/news.xml'])
    expect(await refererFor(url)).toBe(url.split('?')[0]);
});
