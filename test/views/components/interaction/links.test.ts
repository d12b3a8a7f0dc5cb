import { describe, expect, it } from 'vitest';
import { configWith, siteWith } from '../../../support/site.js';
import { linksIn } from './browsing.js';

const counter = {
  'pages/Home.page':
    '<page-specification><property name="count" persist="session" initial-value="0"/></page-specification>',
  'pages/Home.ts': 'export default class { async add(by) { await null; this.count += by; } }',
  'pages/Home.html': `<a jwcid="@DirectLink" listener="listener:add" parameters="ognl:2">+</a>[<b jwcid="@Insert" value="ognl:count"/>]`,
};

describe('links', () => {
  it('use ordinary URLs under the base path', async () => {
    const site = await siteWith({
      ...configWith('<base-path>/shop</base-path>'),
      'pages/a/Café.html': 'x',
      'pages/Home.html': `<a jwcid="@PageLink" page="a/Café" anchor="top" target="_top" class="c" href="#">go</a>|<a jwcid="@PageLink" page="Home" disabled="true">off</a>|<a jwcid="@GenericLink" href="https://example.com/?a&amp;b">out</a>`,
    });
    expect(await site.text('/shop/Home.html')).toBe(
      '<a href="/shop/a/Caf%C3%A9.html#top" target="_top" class="c">go</a>|off|<a href="https://example.com/?a&amp;b">out</a>',
    );
  });

  it("do not run a visitor's script URL", async () => {
    const site = await siteWith({
      'pages/Home.html': `<a jwcid="@GenericLink" href="ognl:request.getParameter('u')">x</a>`,
    });
    expect(linksIn(await site.text('/Home.html?u=javascript:alert(1)'))).toEqual(['about:invalid']);
  });

  it('may not nest', async () => {
    const site = await siteWith({
      'pages/Home.html': '<a jwcid="@PageLink" page="Home">\n<a jwcid="@PageLink" page="Home">x</a></a>',
    });
    expect((await site.get('/Home.html')).status).toBe(500);
    expect(site.logText).toMatch(/Home.html:2.*within a link/);
  });
});

describe.each(['DirectLink', 'ActionLink'])('a %s that another site has copied', (type) => {
  const files = {
    ...counter,
    'pages/Home.ts': 'export default class { add() { this.count++; } }',
    'pages/Home.html': `<a jwcid="@${type}" listener="listener:add">+</a>[<b jwcid="@Insert" value="ognl:count"/>]`,
  };

  it('acts on a session only once the visitor confirms', async () => {
    const site = await siteWith(files);
    const [link] = linksIn(await site.text('/Home.html'));
    expect(await site.text(link, { 'sec-fetch-site': 'cross-site' })).toContain('[1]');

    const { status, headers, body } = await site.get(link, { 'sec-fetch-site': 'cross-site' });
    expect([status, headers.get('x-frame-options')]).toEqual([400, 'DENY']);
    expect(await site.text('/Home.html')).toContain('[1]');
    expect(await site.text(linksIn(body)[0], { 'sec-fetch-site': 'same-origin' })).toContain('[2]');
  });
});

it('a ServiceLink with parameters that another site has copied is confirmed too', async () => {
  const site = await siteWith({
    ...configWith('<engine-service name="add" module="Add"/>'),
    'services/Add.ts': `export default ({ session, response, parameters: [by] }) => {
      session.setAttribute('n', session.getAttribute('n') + by);
      response.send([session.getAttribute('n')]);
    };`,
    'pages/Home.html': '<a jwcid="@ServiceLink" service="add" parameters="ognl:2">+</a>',
  });
  const [link] = linksIn(await site.text('/Home.html'));
  expect(await site.text(link)).toBe('[2]');
  const [confirmed] = linksIn(await site.text(link, { 'sec-fetch-site': 'cross-site' }));
  expect(await site.text(confirmed, { 'sec-fetch-site': 'same-origin' })).toBe('[4]');
});

it("links and forms keep the language's prefix", async () => {
  const site = await siteWith({
    ...counter,
    ...configWith('<base-path>/shop</base-path><locales default="en" urls="prefix">en fr</locales>'),
    'pages/plain.xml': '<page/>',
    'pages/Home.html': `${counter['pages/Home.html']}<a jwcid="@PageLink" page="Home"/><a jwcid="@PageLink" page="plain"/>
      <a jwcid="@ServiceLink" service="home"/><form jwcid="@Form"/>`,
  });
  for (const root of ['/shop/fr', '/shop']) {
    const html = await site.text(`${root}/Home.html`);
    const [link, ...others] = linksIn(html);
    expect([link.split('?')[0], ...others]).toEqual(
      ['Home.html', 'Home.html', 'plain.html', ''].map((name) => `${root}/${name}`),
    );
    expect(html).toContain(`action="${root}/Home.html"`);
    expect((await site.get(link)).status).toBe(200);
    expect(linksIn(await site.text(link, { 'sec-fetch-site': 'cross-site' }))).toEqual([link]);
  }
});

it("a service and a restart keep the language's prefix", async () => {
  const site = await siteWith({
    ...configWith(
      '<base-path>/shop</base-path><locales default="en" urls="prefix">en fr</locales><engine-service name="go" module="Go"/>',
    ),
    'services/Go.ts': `export default () => 'Home';`,
    'pages/index.xml': '<page/>',
    'pages/Home.html':
      '<a jwcid="@ServiceLink" service="go" parameters="ognl:2"/><a jwcid="@ServiceLink" service="restart"/>',
  });
  for (const root of ['/shop/fr', '/shop']) {
    const replies = await Promise.all(linksIn(await site.text(`${root}/Home.html`)).map((link) => site.get(link)));
    expect(replies.map(({ headers }) => headers.get('location'))).toEqual([`${root}/Home.html`, `${root}/`]);
  }
});

it.each([
  '<path-action path="/_service/go" name="Refuse"/>',
  '<protect path="/_service/go"/>',
  '<middleware module="Refuse"/>',
])("%s guards a service under a language's prefix too", async (guard) => {
  const site = await siteWith({
    ...configWith(`<locales default="en" urls="prefix">en fr</locales><engine-service name="go" module="Go"/>${guard}`),
    'services/Go.ts': `export default ({ response }) => response.send('open');`,
    'services/Refuse.ts': `export default () => (koa, next) => (koa.path === '/_service/go' ? koa.throw(403) : next());`,
    'actions/Refuse.ts': 'export default ({ response }) => response.sendError(403);',
  });
  for (const prefix of ['', '/fr']) expect([401, 403]).toContain((await site.get(`${prefix}/_service/go`)).status);
});

describe('DirectLink', () => {
  it('calls its listener each time, and renders the page again', async () => {
    const site = await siteWith(counter);
    const [link] = linksIn(await site.text('/Home.html'));
    expect(link).toMatch(/^\/Home.html\?/);
    expect(await site.text(link)).toContain('[2]');
    expect(await site.text(link)).toContain('[4]');
  });

  it('keeps the types of arguments, also within a component', async () => {
    const site = await siteWith({
      'pages/Home.html': '<p jwcid="@Sender"/>',
      'components/Sender.html':
        '<a jwcid="@DirectLink" listener="listener:take" parameters="ognl:all">x</a><b jwcid="@Insert" value="ognl:got"/>',
      'components/Sender.ts': `import { inspect } from 'node:util';
        export default class { got = null; all = ['1', 1, true, null, new Date(0), { a: [2n] }];
          take(...args) { this.got = inspect(args, { breakLength: 200 }).replaceAll("'", '~'); } }`,
    });
    const [link] = linksIn(await site.text('/Home.html'));
    expect(await site.text(link)).toContain('[ ~1~, 1, true, null, 1970-01-01T00:00:00.000Z, { a: [ 2n ] } ]');
  });

  it('runs nothing when it was changed, or is used on another page', async () => {
    const site = await siteWith({
      ...counter,
      ...Object.fromEntries(Object.entries(counter).map(([name, text]) => [name.replace('Home', 'Other'), text])),
    });
    const [link] = linksIn(await site.text('/Home.html'));
    const payload = link.split('.').at(-2);
    const changed = Buffer.from(Buffer.from(payload, 'base64url').toString().replace('2', '9')).toString('base64url');
    for (const bad of [link.replace(payload, changed), link.slice(0, -1), link.replace('Home', 'Other')]) {
      const reply = await site.get(bad);
      expect([reply.status, reply.body]).toEqual([400, expect.stringContaining('Stale link')]);
    }
    expect(await site.text('/Home.html')).toContain('[0]');
    expect(await site.text('/Other.html')).toContain('[0]');
  });

  it('gives StaleSession once its session has gone', async () => {
    const site = await siteWith({ ...counter, 'pages/StaleSession.html': 'Timed out' });
    const [link] = linksIn(await site.text(linksIn(await site.text('/Home.html'))[0]));
    const reply = await site.visitor().get(link);
    expect([reply.status, reply.body]).toEqual([400, 'Timed out']);
  });

  it('goes to the page that the listener names, or where it redirects', async () => {
    const site = await siteWith({
      'pages/Done.html': 'done',
      'pages/Home.ts': `export default class { go() { return 'Done'; } away() { this.response.sendRedirect('/x.html'); } }`,
      'pages/Home.html':
        '<a jwcid="@DirectLink" listener="listener:go">1</a><a jwcid="@DirectLink" listener="ognl:listeners.away">2</a>',
    });
    const replies = await Promise.all(linksIn(await site.text('/Home.html')).map((link) => site.get(link)));
    expect(replies.map(({ headers }) => headers.get('location'))).toEqual(['/Done.html', '/x.html']);
  });
});

it('hands the arguments of an ExternalLink to its page', async () => {
  const site = await siteWith({
    'pages/Home.html': `<a jwcid="@ExternalLink" page="Item" parameters='ognl:{7, "a b", true}'>x</a>`,
    'pages/Item.ts': `export default class { got = ''; activateExternalPage(args) { this.got = args.map((one) => typeof one + one).join(); } }`,
    'pages/Item.html': '<b jwcid="@Insert" value="ognl:got"/>',
  });
  const [link] = linksIn(await site.text('/Home.html'));
  expect(link).toBe('/Item.html?sp=7&sp=Sa%20b&sp=T');
  expect(await site.text(link)).toBe('number7,stringa b,booleantrue');
  expect((await site.get('/Item.html?sp=what')).status).toBe(400);
});

it('calls an engine service behind the path actions', async () => {
  const site = await siteWith({
    ...configWith('<path-action path="/*" name="Guard"/>'),
    'actions/Guard.ts': `export default ({ request, response }) => { if (request.getHeader('x-out')) response.sendError(403); };`,
    'site.application': '<application><service name="sum" module="Sum"/></application>',
    'Sum.ts': 'export default ({ parameters: [a, b], response }) => response.send({ sum: a + b });',
    'pages/Home.html': '<a jwcid="@ServiceLink" service="sum" parameters="ognl:{1, 2}">x</a>',
  });
  const [link] = linksIn(await site.text('/Home.html'));
  expect(await site.text(link)).toBe('{"sum":3}');
  expect((await site.get(link, { 'x-out': '1' })).status).toBe(403);
});

it.each([
  [false, /^Sorry: .*secretName.*Home.html/s],
  [true, /^Sorry: Internal Server Error\s*$/],
])("shows the site's Exception page (production: %s)", async (production, expected) => {
  const site = await siteWith(
    {
      'pages/Home.html': '<b jwcid="@Insert" value="ognl:secretName"/>',
      'pages/Exception.html':
        'Sorry: <b jwcid="@Insert" value="ognl:exception.message"/> <b jwcid="@Insert" value="ognl:exception.report"/>',
    },
    { production },
  );
  const reply = await site.get('/Home.html');
  expect([reply.status, reply.body]).toEqual([500, expect.stringMatching(expected)]);
});

it('answers a link itself, though the page without it has been served before', async () => {
  const site = await siteWith({ 'pages/Home.html': '<a jwcid="@PageLink" page="Home">x</a>' }, { production: true });
  for (let turn = 0; turn < 2; turn++) expect((await site.get('/Home.html')).status).toBe(200);
  expect((await site.get('/Home.html?_link=1.a.b')).status).toBe(400);
  expect(await site.text('/Home.html')).toBe('<a href="/Home.html">x</a>');
});
