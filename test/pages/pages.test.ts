import { describe, expect, test } from 'vitest';
import { configWith, pageWith, siteWith } from '../support/site.js';

const titled = (title) => `<page><title>${title}</title></page>`;
const showsTitle = { 'templates/basic.html': '$page.title' };

describe('paths', () => {
  test('the suffix picks the template and the content type', async () => {
    const site = await siteWith({
      'pages/a/b.xml': titled('B'),
      'templates/basic.html': '<h1>$page.title</h1>',
      'templates/basic.wml': '<wml>$page.pageName $page.pageType</wml>',
    });
    const [html, wml] = [await site.get('/a/b.html'), await site.get('/a/b.wml')];
    expect([html.body, html.headers.get('content-type')]).toEqual(['<h1>B</h1>', 'text/html; charset=utf-8']);
    expect([wml.body, wml.headers.get('content-type')]).toEqual([
      '<wml>b wml</wml>',
      'text/vnd.wap.wml; charset=utf-8',
    ]);
  });

  test('a folder has a default page, and is redirected to with its query', async () => {
    const site = await siteWith({ ...showsTitle, 'pages/my dogs/index.xml': titled('Dogs') });
    expect(await site.text('/my%20dogs/')).toBe('Dogs');
    const reply = await site.get('//my%20dogs?a=1&b=%20');
    expect([reply.status, reply.headers.get('location')]).toEqual([302, '/my%20dogs/?a=1&b=%20']);
  });

  test('a name without a suffix that is no folder means .html', async () => {
    const site = await siteWith({ 'pages/a.xml': '<page/>', 'templates/basic.html': '$page.path' });
    expect(await site.text('/a')).toBe('/a.html');
    expect((await site.get('/a/')).status).toBe(404);
  });

  test('the static folder is looked at first', async () => {
    const site = await siteWith({ ...pageWith('page'), 'static/index.html': 'file $page' });
    expect([await site.text('/'), await site.text('/index')]).toEqual(['file $page', 'file $page']);
  });

  test('HEAD gives the length of a page and no body', async () => {
    const reply = await (await siteWith(pageWith('Grüße'))).request('/', { method: 'HEAD' });
    expect([reply.status, reply.headers.get('content-length'), reply.body]).toEqual([200, '7', '']);
  });
});

describe('default.xml', () => {
  const defaults = { ...showsTitle, 'pages/default.xml': titled('root'), 'pages/a/default.xml': titled('near') };

  test('the nearest one answers a path with no definition', async () => {
    const site = await siteWith({ ...defaults, 'pages/a/own.xml': titled('own') });
    const titles = await Promise.all(['/x.html', '/b/x.html', '/a/b/x.html', '/a/own.html'].map((to) => site.text(to)));
    expect(titles).toEqual(['root', 'root', 'near', 'own']);
  });

  test.each([
    ['FileSystemPageManager', 404],
    ['FileSystemPageManagerWithDefault', 'root'],
    ['FileSystemPageManagerWithContextDefault', 'near'],
  ])('%s gives %s', async (name, expected) => {
    const manager = configWith(`<page-manager classname="org.jpublish.page.filesystem.${name}"/>`);
    const reply = await (await siteWith({ ...defaults, ...manager })).get('/a/x.html');
    expect(reply.status === 200 ? reply.body : reply.status).toBe(expected);
  });

  test.each([
    ['<page/>', '$content.get($page.path)'],
    ['<page><content name="body"/></page>', '$body'],
    ['<page/>', '#parse("repository:content://$page.path")'],
  ])('%s with %s is 404 where its own content is missing', async (definition, template) => {
    const site = await siteWith({
      'pages/default.xml': definition,
      'templates/basic.html': template,
      'content/a/here.html': 'Here',
    });
    expect(await site.text('/a/here.html')).toBe('Here');
    expect((await site.get('/a/gone.html')).status).toBe(404);
  });

  test('other missing content is a located error', async () => {
    const site = await siteWith({
      'pages/default.xml': '<page/>',
      'templates/basic.html': '\n$content.get("foter.html")',
      'content/footer.html': '',
    });
    expect((await site.get('/a.html')).status).toBe(500);
    expect(site.logText).toMatch(/templates\/basic\.html:2:\d+ content "foter.html"[^]*Did you mean "footer.html"/);
  });

  test('a page with its own definition and no content is an error, not a 404', async () => {
    expect((await (await siteWith(pageWith('$content.get($page.path)'))).get('/')).status).toBe(500);
  });
});

describe('templates', () => {
  test('one that exists, but not in the type asked for, is 404', async () => {
    expect((await (await siteWith(pageWith('Hello'))).get('/index.pdf')).status).toBe(404);
  });

  test('one that exists in no type is a located error, and other pages go on', async () => {
    const site = await siteWith({
      ...pageWith('Hi'),
      'pages/dogs.xml': '<page>\n  <template>basci</template>\n</page>',
    });
    expect((await site.get('/dogs.html')).status).toBe(500);
    expect(site.logText).toContain('pages/dogs.xml:2:13 template "basci" was not found (template-not-found)');
    expect(site.logText).toContain('Looked for templates/basci.html. Did you mean "basic"?');
    expect(await site.text('/')).toBe('Hi');
  });
});

describe('definitions', () => {
  test('a property has a value or text, and may be for one locale', async () => {
    const site = await siteWith({
      ...pageWith('$page.a $page.getProperty("b") $page.getProperty("b", "de_CH") $page.getProperty("b", "fr")'),
      'pages/index.xml': `<page><property name="a" value="one"/><property name="b">dog</property>
        <property name="b" locale="de">Hund</property></page>`,
    });
    expect(await site.text('/')).toBe('one dog Hund dog');
  });

  test("<content> makes a variable, by default from the page's own path", async () => {
    const site = await siteWith({
      ...pageWith('$body|$side'),
      'pages/index.xml': '<page><content name="body"/><content name="side" repository="content" path="s.html"/></page>',
      'content/index.html': '<p>$page.path</p>',
      'content/s.html': '<p>Side</p>',
    });
    expect(await site.text('/')).toBe('<p>/index.html</p>|<p>Side</p>');
  });

  test('other children are kept for actions to read', async () => {
    const site = await siteWith({
      ...pageWith('$size'),
      'pages/index.xml': '<page><gallery size="3"/><page-action name="Read"/></page>',
      'actions/Read.ts': `export default ({ page }) => ({ size: page.configuration.getChild('gallery').getAttribute('size') });`,
    });
    expect(await site.text('/')).toBe('3');
  });

  test('what one request changes in the page is gone in the next', async () => {
    const site = await siteWith({
      ...showsTitle,
      'pages/index.xml': '<page><title>Usual</title><page-action name="Rename"/></page>',
      'actions/Rename.ts': `export default ({ page, request }) => { if (request.getParameter('t')) page.title = 'Other'; };`,
    });
    expect([await site.text('/?t=1'), await site.text('/')]).toEqual(['Other', 'Usual']);
  });

  test.each([
    ['<page>\n<page-acton name="Guard"/></page>', 'Did you mean "page-action"?'],
    ['<page>\n<pageAction name="Guard"/></page>', 'Did you mean "page-action"?'],
    ['<page>\n<titel>A</titel></page>', 'Did you mean "title"?'],
    ['<page>\n<page-action/></page>', 'needs a "name" attribute'],
    ['<page>\n<title>A</page>', 'not well formed'],
    ['\n<paeg/>', 'must be <page>'],
    ['<page>\n<content name="body" repository="contnet"/></page>', 'Did you mean "content"?'],
  ])('%j is a located error', async (definition, cause) => {
    const site = await siteWith({ ...pageWith('$!body'), 'pages/index.xml': definition });
    expect((await site.get('/')).status).toBe(500);
    expect(site.logText).toContain('pages/index.xml:2:');
    expect(site.logText).toContain(cause);
  });
});
