import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import Koa from 'koa';
import { expect, onTestFinished, test } from 'vitest';
import { createSite } from '../../src/index.js';
import { Client } from '../support/client.js';
import { folderWith, project } from '../support/folder.js';
import { configWith, siteWith } from '../support/site.js';

const FILES = {
  'actions/Echo.ts': 'export default ({ params, response }) => response.send(params);',
  'actions/Body.ts': 'export default ({ request, response }) => response.send(request.body);',
  'actions/Quiet.ts': 'export default () => {};',
  'actions/Deny.ts': 'export default ({ response }) => response.sendError(403);',
  'actions/Gone.ts': 'export default ({ response }) => response.notFound();',
  'pages/dog.xml': '<page/>',
  'templates/basic.html': '$page.path $!params.id',
};
const routed = (config: string, files = {}) => siteWith({ ...FILES, ...configWith(config), ...files });
const statuses = (site: Client, paths: string[]) => Promise.all(paths.map(async (url) => (await site.get(url)).status));
const locationOf = async (site: Client, url: string) => (await site.get(url)).headers.get('location');

test('the site that the manual lists runs', async () => {
  const listings = readFileSync(path.join(project, 'docs/reference/routes.md'), 'utf8').matchAll(
    /^`([\w./]+)`\n\n```\w*\n([^]*?)^```/gm,
  );
  const site = await siteWith(Object.fromEntries([...listings].map(([, name, text]) => [name, text])));
  expect(await site.text('/api/dogs/7')).toBe('{"id":"7"}');
  expect(await site.text((await locationOf(site, '/old/7'))!)).toContain('Dog 7');
});

test.each([
  ['/a/:id', '/a/7/', { id: '7' }],
  ['/a/{id}.{type}', '/a/7.json', { id: '7', type: 'json' }],
  ['/café/:id', '/cafe%CC%81/%E7%8A%AC%20x', { id: '犬 x' }],
  ['/caf%C3%A9/:id', '/caf%C3%A9/100%2525', { id: '100%25' }],
  ['/a (1)+/:id', '//x/../a%20(1)+/%3F', { id: '?' }],
  ['/files/*rest', '/files/a/b.txt', { rest: 'a/b.txt' }],
  ['/a/{id: \\d{2}}', '/a/42', { id: '42' }],
  ['/Help\\:Contents', '/Help:Contents', {}],
  ['/', '/', {}],
])('%s fits %s', async (pattern, url, params) => {
  expect(JSON.parse(await (await routed(`<route path="${pattern}" action="Echo"/>`)).text(url))).toEqual(params);
});

test('static files come first, then the first route that fits, then pages', async () => {
  const site = await routed(
    `<route path="/a/{n: \\d+}" action="Echo"/><route path="/:x/b" action="Echo"/><route path="/a/:y" action="Echo"/>
     <route path="/dog.html" action="Echo"/>`,
    { 'static/a/c.txt': 'file' },
  );
  const bodies = await Promise.all(['/a/c.txt', '/a/1', '/a/b', '/a/c', '/dog.html'].map((url) => site.text(url)));
  expect(bodies).toEqual(['file', '{"n":"1"}', '{"x":"a"}', '{"y":"c"}', '{}']);
  expect(await statuses(site, ['/A/c', '/a/c/d', '/a/c%2Fd'])).toEqual([404, 404, 404]);
});

test('each method gets its own route, and any other 405', async () => {
  const site = await routed(
    '<route method="get" path="/d/:id" page="/dog.html"/><route method="PUT, DELETE" path="/d/:id" action="Quiet"/><route path="/any" action="Deny"/>',
  );
  const ask = async (method: string, url = '/d/7') => {
    const { status, body, headers } = await site.request(url, { method });
    return [status, status === 200 ? body : headers.get('allow')];
  };
  const allow = 'GET, HEAD, PUT, DELETE, OPTIONS';
  expect(await ask('GET')).toEqual([200, '/dog.html 7']);
  expect(await ask('HEAD')).toEqual([200, '']);
  expect(await ask('DELETE')).toEqual([204, null]);
  expect(await ask('POST')).toEqual([405, allow]);
  expect(await ask('OPTIONS')).toEqual([204, allow]);
  expect(await ask('OPTIONS', '/any')).toEqual([204, 'GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS']);
});

test('a route to a page is cached for each path, and has the content of the page', async () => {
  const site = await routed('<route path="/dogs/:id" page="dog"/><route path="/m/:id" page="/manual/:id.html"/>', {
    'pages/manual/default.xml': '<page><template>text</template></page>',
    'templates/text.html': '$content.get($page.path)',
    'content/manual/a.html': 'A',
  });
  for (const id of ['1', '2', '1', '2']) expect(await site.text(`/dogs/${id}`)).toBe(`/dog.html ${id}`);
  expect(await site.text('/dog.html')).toBe('/dog.html ');
  expect([await site.text('/m/a'), (await site.get('/m/b')).status]).toEqual(['A', 404]);
});

test("a route's guards cover every spelling of its path, and those of its page", async () => {
  const site = await routed(
    `<route path="/api/:id" action="Echo"/><route path="/dogs/:id" page="/dog.html"/><route path="/p/*name" page="/*name"/>
     <redirect from="/old" to="/new"/><route path="/fern/:id" page="/plants/fern.html"/>
     <path-action path="/api/secret" name="Deny"/><path-action path="/dog.html" name="Deny"/>
     <path-action path="/old/*" name="Deny"/><path-action path="/private/*" name="Deny"/>`,
    { 'static/private/a.txt': 'a', 'pages/plants/[id].xml': '<page/>' },
  );
  const guarded = [
    '/api/secret',
    '/api/secret/',
    '/api//%73ecret',
    '/api/SECRET',
    '/dogs/1',
    '/p/dog',
    '/p/private/a.txt',
    '/old',
  ];
  expect(await statuses(site, guarded)).toEqual(guarded.map(() => 403));
  expect(await statuses(site, ['/api/open'])).toEqual([200]);
  expect(await site.text('/fern/other')).toBe('/plants/fern.html fern');
});

test('bodies, limits and the cross-site check apply', async () => {
  const site = await routed('<route method="POST" path="/in" action="Body"/><limits body-bytes="20"/>');
  const post = (body: string, headers = {}) =>
    site.request('/in?action=publish', {
      method: 'POST',
      body,
      headers: { 'content-type': 'application/json', ...headers },
    });
  expect((await post('{"a":1}')).body).toBe('{"a":1}');
  expect((await post(`"${'a'.repeat(30)}"`)).status).toBe(413);
  expect((await post('{}', { 'sec-fetch-site': 'cross-site' })).status).toBe(403);
});

test('a redirect keeps the query, encodes its parameters and has the base path', async () => {
  const site = await routed(`<base-path>/shop</base-path><redirect from="/old/:id" to="/né/:id"/>
    <redirect from="/q/*rest" to="https://example.com:8443/*rest?from=:rest#top" status="302"/><redirect from="/dog" to="/dog/"/>`);
  expect(await statuses(site, ['/shop/old/1', '/shop/q/a', '/old/1'])).toEqual([301, 302, 404]);
  expect(await locationOf(site, '/shop/old/a%3F%23%25?action=x&b=%20')).toBe('/shop/n%C3%A9/a%3F%23%25?action=x&b=%20');
  expect(await locationOf(site, '/shop/q/a/b&c?d')).toBe('https://example.com:8443/a/b%26c?from=a%2Fb%26c&d#top');
  expect([await locationOf(site, '/shop/dog'), await locationOf(site, '/shop/dog/')]).toEqual(['/shop/dog/', null]);
});

test('a redirect to a folder gets there in one step', async () => {
  const site = await routed(
    `<base-path>/shop</base-path><redirect from="/a" to="/docs?x=1#top"/><redirect from="/b" to="/dog"/>
    <redirect from="/c" to="/api"/><route path="/api" action="Echo"/>`,
    { 'pages/docs/index.xml': '<page/>', 'pages/api/index.xml': '<page/>' },
  );
  const locations = await Promise.all(['a', 'b', 'c'].map((name) => locationOf(site, `/shop/${name}`)));
  expect(locations).toEqual(['/shop/docs/?x=1#top', '/shop/dog', '/shop/api']);
});

test('no parameter leads a redirect off the site, or out of its folder', async () => {
  const site = await routed('<redirect from="/go*rest" to="/*rest"/><redirect from="/up/x:id" to="/in/:id/a"/>');
  for (const url of ['/go/example.com', '/go//example.com', '/go/%2Fexample.com', '/go%2F%2Fexample.com'])
    expect(await locationOf(site, url)).toBe('/example.com');
  expect(await locationOf(site, '/gohttps://example.com')).toBe('/https%3A/example.com');
  expect(await statuses(site, ['/go/%5Cexample.com', '/go/%09/example.com', '/up/x..'])).toEqual([400, 400, 404]);
});

test('a route that is added shows without a restart', async () => {
  const site = await routed('');
  expect(await statuses(site, ['/new'])).toEqual([404]);
  site.write(configWith('<route path="/new" action="Quiet"/>'));
  await expect.poll(() => statuses(site, ['/new']), { timeout: 10_000 }).toEqual([204]);
});

test("a mounted site answers its routes, even with 404, and leaves the app's paths alone", async () => {
  const files = { ...FILES, ...configWith('<route path="/a/:id" action="Echo"/><route path="/b" action="Gone"/>') };
  const site = await createSite(folderWith(files), { logLevel: 'silent' });
  const server = new Koa()
    .use(site.middleware)
    .use((koa) => void (koa.body = 'app'))
    .listen(0, '127.0.0.1');
  onTestFinished(() => (server.close().closeAllConnections(), site.close()));
  await once(server, 'listening');
  const client = new Client(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  expect([await client.text('/a/1'), await client.text('/c')]).toEqual(['{"id":"1"}', 'app']);
  expect(await statuses(client, ['/b'])).toEqual([404]);
});

test("the routes of JPublish's REST path actions module are read", async () => {
  const site = await routed(
    `<module classname="org.jpublish.module.restpathactions.RestPathActionsModule"><path>/rest/*</path>
       <routes config="more.xml"/><routes><route path="hi/{name}" page="hi.html"/></routes></module>`,
    {
      'more.xml':
        '<routes><route path="n/{n}" method="GET|POST" action="Count.bsh" content-type="json"><step>2</step></route></routes>',
      'actions/Count.ts': `export default ({ context, configuration }) =>
        context.put('rpa_response', String(parseInt(context.get('n')) + Number(configuration.getChildValue('step'))));`,
      'content/hi.html': '<b>$name</b>',
    },
  );
  expect(await site.text('/rest/hi/%3Ci%3E')).toBe('<b>&lt;i&gt;</b>');
  expect((await site.post('/rest/hi/a')).status).toBe(405);
  const { body, headers } = await site.post('/rest/n/5.html?format=html');
  expect([body, headers.get('content-type')]).toEqual(['7', 'application/json; charset=utf-8']);
});
