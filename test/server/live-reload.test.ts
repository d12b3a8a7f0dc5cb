import { expect, test } from 'vitest';
import { browserPage } from '../support/browser.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const PAGE =
  '<html><head><link rel="stylesheet" href="$urlUtilities.asset("/a.css")"></head><body><h1>#parse("part.html")</h1></body></html>';
const FILES = {
  ...pageWith(PAGE),
  'templates/part.html': 'one',
  'static/a.css': 'h1 { color: rgb(1, 1, 1) }',
  'pages/500.xml': '<page><template>sorry</template></page>',
  'templates/sorry.html': 'Sorry',
};
const soon = { timeout: 10_000 };
const BROWSER = { 'sec-fetch-dest': 'document' };

test('a stylesheet swaps in place, any other edit reloads, and an error clears itself once fixed', async (context) => {
  const [page, site] = [await browserPage(context), await siteWith(FILES)];
  const read = (script: string) => page.evaluate(script).catch(() => undefined);
  await page.goto(site.origin);
  await page.evaluate('window.kept = true');
  site.write({ 'static/a.css': 'h1 { color: rgb(2, 2, 2) }' });
  await expect.poll(() => read('getComputedStyle(document.querySelector("h1")).color'), soon).toBe('rgb(2, 2, 2)');
  expect(await read('window.kept')).toBe(true);

  site.write({ 'templates/part.html': 'two\n#if(' });
  await expect
    .poll(() => read('document.body.innerText'), soon)
    .toMatch(/templates\/part.html:2:[^]*Reached from[^]*templates\/basic.html:1:[^]*GET \//);
  site.write({ 'templates/part.html': 'three' });
  await expect.poll(() => read('document.body.innerText'), soon).toBe('three');
});

test('a mistake in the configuration shows in the browser alone, and clears itself', async (context) => {
  const [page, site] = [
    await browserPage(context),
    await siteWith({ ...pageWith('$site.name'), ...configWith('<name>old</name>') }),
  ];
  const shown = () => page.evaluate('document.body.innerText').catch(() => undefined);
  await page.goto(site.origin);
  site.write(configWith('<nmae>new</nmae>'));
  await expect.poll(shown, soon).toMatch(/config.xml:2:1 <nmae> is not known/);
  expect(await site.text('/')).toBe('old');
  site.write(configWith('<name>new</name>'));
  await expect.poll(shown, soon).toBe('new');
});

test('a configuration that lacked its startup action is tried again once that is written', async () => {
  const site = await siteWith(pageWith('$site.getAttribute("state")'));
  site.write(configWith('<startup-action name="Boot"/>'));
  await expect.poll(() => site.text('/', BROWSER), soon).toContain('action-not-found');
  site.write({ 'actions/Boot.ts': 'export default ({ site }) => { throw new Error("not yet"); }' });
  await expect.poll(() => site.text('/', BROWSER), soon).toContain('not yet');
  site.write({ 'actions/Boot.ts': 'export default ({ site }) => site.setAttribute("state", "booted");' });
  await expect.poll(() => site.text('/', BROWSER), soon).toMatch(/^booted/);
});

test('an error page shows every cause, even where they form a circle', async () => {
  const site = await siteWith({
    ...pageWith(''),
    ...configWith('<global-action name="Fail"/>'),
    'actions/Fail.ts': `export default () => {
      const inner = new Error(['disk', 'full'].join(' '));
      throw (inner.cause = new Error('not saved', { cause: inner }));
    }`,
  });
  expect((await site.text('/', BROWSER)).match(/Error: (not saved|disk full)/g)).toEqual([
    'Error: not saved',
    'Error: disk full',
  ]);
});

test.for([
  ['in production', true, BROWSER],
  ['through a proxy', false, { ...BROWSER, 'x-forwarded-for': '192.0.2.1' }],
  ['under another host name', false, { ...BROWSER, host: 'club.example' }],
] as const)('neither is shown %s', async ([, production, headers]) => {
  const site = await siteWith({ ...FILES, 'pages/bad.xml': '<page' }, { production });
  expect(await site.text('/', headers)).not.toContain('script');
  expect(await site.text('/bad.html', headers)).toBe('Sorry');
  for (const path of ['reload.js', 'changes'])
    expect((await site.get(`/_pagewright/${path}`, headers)).status).toBe(404);
});

test('a client that is no browser gets the page byte for byte', async () => {
  const site = await siteWith(pageWith('<body></body>'));
  expect(await site.text('/')).toBe('<body></body>');
  expect(await site.text('/', BROWSER)).toMatch(/^<body><script [^>]*><\/script><\/body>$/);
});

test('storing a session is no edit', async () => {
  const site = await siteWith({ ...pageWith('$session.setAttribute("a", 1)'), 'static/a.css': '' });
  await site.get('/a.css');
  // A watcher that has just come up can only say that something in its folder changed.
  await new Promise((done) => setTimeout(done, 1000));
  const before = JSON.parse(await site.text('/_pagewright/changes')).version;
  await site.get('/');
  site.write({ 'static/a.css': 'a {}' });
  const changes = async () => JSON.parse(await site.text(`/_pagewright/changes?since=${before}`));
  await expect.poll(async () => (await changes()).version, soon).not.toBe(before);
  expect((await changes()).onlyStyles).toBe(true);
});

test('styles that are written into the page reload it', async (context) => {
  const files = { ...pageWith('<style>#include("a.css")</style><h1>a</h1>'), 'templates/a.css': '' };
  const [page, site] = [await browserPage(context), await siteWith(files)];
  await page.goto(site.origin);
  // A watcher that has just come up can only say that something in its folder changed.
  await new Promise((done) => setTimeout(done, 1000));
  site.write({ 'templates/a.css': 'h1 { color: rgb(2, 2, 2) }' });
  const colour = () => page.evaluate('getComputedStyle(document.querySelector("h1")).color').catch(() => undefined);
  await expect.poll(colour, soon).toBe('rgb(2, 2, 2)');
});

test('a page that answered a POST is fetched again with GET', async (context) => {
  const form = '<form method="post" action="/#top"><button>Send</button></form>';
  const [page, site] = [await browserPage(context), await siteWith(pageWith(`one $request.method ${form}`))];
  const shown = () => page.evaluate('document.body.innerText').catch(() => undefined);
  await page.goto(site.origin);
  await page.click('button');
  await expect.poll(shown, soon).toMatch(/^one POST/);
  site.write(pageWith('two $request.method'));
  await expect.poll(shown, soon).toBe('two GET');
});
