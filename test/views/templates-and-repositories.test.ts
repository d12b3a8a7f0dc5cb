import { symlinkSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith, serveFolder, siteWith } from '../support/site.js';

const rendered = async (template, files = {}, path = '/') =>
  (await siteWith({ ...pageWith(template), ...files })).text(path);
const putting = (variables) => ({
  'pages/index.xml': '<page><page-action name="Put"/></page>',
  'actions/Put.ts': `export default () => (${variables});`,
});

describe('what templates see', () => {
  test.each([
    ['$page.Path $page.path $page.getPath()', '/index.html /index.html /index.html'],
    ['$request.Method $request.getParameter("q")', 'GET dogs'],
    ['$response.setStatus(201)$response.status', '201'],
    ['$session.setAttribute("a", 1)$session.getAttribute("a")', '1'],
    ['$site.setAttribute("a", 2)$application.getAttribute("a")', '2'],
    ['$urlUtilities.buildSecure("/a.html")', 'https://127.0.0.1/a.html'],
    ['$dateUtilities.format($dateUtilities.parse("2004-10-19", "yyyy-MM-dd"), "EEE d MMM yy")', 'Tue 19 Oct 04'],
    ['$numberUtilities.format("1234.56", 1)', '1,234.6'],
  ])('%s', async (template, expected) => {
    expect(await rendered(template, {}, '/?q=dogs')).toBe(expected);
  });

  test('a field, a getter and a get method are one thing on any object', async () => {
    const dogs = putting(
      `{ dogs: [{ name: 'Rex' }, { getName: () => 'Rex' }, new (class { get name() { return 'Rex'; } })()] }`,
    );
    expect(await rendered('#foreach($d in $dogs)$d.Name$d.name$d.getName()#end', dogs)).toBe('Rex'.repeat(9));
  });

  test('a promise from any call or property is awaited', async () => {
    const later = putting(
      `{ count: Promise.resolve(2), kennel: { all: async () => [{ name: Promise.resolve('Rex') }] } }`,
    );
    const template = '#if($count > 1)$count#end #foreach($dog in $kennel.all())$dog.name.toUpperCase()#end';
    expect(await rendered(template, later)).toBe('2 REX');
  });

  test("a visitor's text is neither markup nor template", async () => {
    const files = { 'content/a.html': '$request.getParameter("q")' };
    expect(await rendered('$content.get("a.html")', files, '/?q=%3Cb%3E$page.path')).toBe('&lt;b&gt;$page.path');
  });

  test('requests that overlap keep their own variables', async () => {
    const site = await siteWith({
      ...pageWith('#set($mine = $request.getParameter("n"))$clock.wait($mine)$content.get("a.html")'),
      ...putting(`{ clock: { wait: (n) => new Promise((done) => setTimeout(done, 20 - n, '')) } }`),
      'content/a.html': '$mine',
    });
    const numbers = Array.from({ length: 20 }, (_, n) => String(n));
    expect(await Promise.all(numbers.map((n) => site.text(`/?n=${n}`)))).toEqual(numbers);
  });
});

describe('repositories', () => {
  const snippet = { 'content/a/b.html': '#set($inner = "in")<b>$outer</b>' };

  test('get runs content as a template in the same context', async () => {
    expect(await rendered('#set($outer = "out")$content.get("/a/b.html") $inner', snippet)).toBe('<b>out</b> in');
  });

  test('get with false returns it as it is', async () => {
    expect(await rendered('$content.get("a/b.html", false)', snippet)).toBe(snippet['content/a/b.html']);
  });

  test.each([
    '$content.get("../private.txt")',
    '$content.get("a/../../private.txt", false)',
    '$content.get("link.txt")',
    '#include("../private.txt")',
    '#parse("template://../private.txt")',
    '#include("repository:content://../private.txt")',
  ])('%s cannot leave its root', async (template) => {
    const folder = folderWith({ ...pageWith(template), ...snippet, 'private.txt': 'secret' });
    symlinkSync('../private.txt', path.join(folder, 'content/link.txt'));
    const reply = await (await serveFolder(folder)).get('/');
    expect(reply).toMatchObject({ status: 500, body: expect.not.stringContaining('secret') });
  });

  test('content that pulls itself is an error of that page', async () => {
    const site = await siteWith({ ...pageWith('$content.get("a.html")'), 'content/a.html': '$content.get("a.html")' });
    expect((await site.get('/')).status).toBe(500);
    expect(site.logText).toContain('content/a.html:1:');
  });

  test('an error in content names the content and the template that pulled it', async () => {
    const site = await siteWith({ ...pageWith('$content.get("a.html")'), 'content/a.html': '\n\n#foreach($a in' });
    await site.get('/');
    expect(site.logText).toMatch(/content\/a\.html:3:[^]*from templates\/basic\.html:1:/);
  });
});

describe('#parse, #include and macros', () => {
  const parts = {
    ...configWith('<repository name="news"><root>news</root></repository>'),
    'templates/parts/a.html': '<i>$page.pageName</i>',
    'news/parts/a.html': '<b>$page.pageName</b>',
  };

  test.each([
    ['parts/a.html', 'i'],
    ['/parts/a.html', 'i'],
    ['template://parts/a.html', 'i'],
    ['repository:news://parts/a.html', 'b'],
  ])('%s', async (location, tag) => {
    expect(await rendered(`#parse("${location}")|#include("${location}")`, parts)).toBe(
      `<${tag}>index</${tag}>|<${tag}>$page.pageName</${tag}>`,
    );
  });

  test.each(['templates', 'WEB-INF/classes'])('macros in %s/VM_global_library.vm are global', async (folder) => {
    const files = { [`${folder}/VM_global_library.vm`]: '#macro(b $t)<b>$t</b>#end', 'content/a.html': '#b("two")' };
    expect(await rendered('#b("one")$content.get("a.html")', files)).toBe('<b>one</b><b>two</b>');
  });
});
