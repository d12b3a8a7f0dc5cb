import { rmSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { answerWithoutNetwork } from '../../src/http/without-network.js';
import { runOnce } from '../../src/site/run-once.js';
import { configWith, pageWith, siteWith, type TestSite } from '../support/site.js';

const wasCached = (site: TestSite) => site.log.findLast(({ status }) => status !== undefined)?.cached === true;

async function getTwice(site: TestSite, url = '/') {
  await site.get(url);
  return { ...(await site.get(url)), cached: wasCached(site) };
}

const withAction = (source: string, elements = '') => ({
  'pages/index.xml': `<page>${elements}<page-action name="Act"/></page>`,
  'actions/Act.ts':
    `let runs = 0; export default ({ context, request, response, session, page, form, koa }) => { runs++; ${source} };`.replace(
      ', koa }',
      source.includes('koa') ? ', koa }' : ' }',
    ),
});

test('a page that read only files is reused, and its actions still run', async () => {
  const site = await siteWith({
    ...pageWith(
      '$page.Title $page.Locale $request.ContextPath $content.get("a.html") $!absent $numberUtilities.format(1, "0.0")',
    ),
    ...withAction(`response.setHeader('X-Runs', runs); context.put('unread', runs);`),
    'content/a.html': '#set($a = 1)$a',
  });
  const { cached, headers } = await getTwice(site);
  expect([cached, headers.get('x-runs')]).toEqual([true, '2']);
});

test.each([
  ['the request', '$request.Method', ''],
  ['the session', '$!session.getAttribute("a")', ''],
  ['the clock', '$dateUtilities.parse("04", "yy")', ''],
  ['a site attribute', '$!site.getAttribute("a")', ''],
  ['a service', '$clock.ticks', ''],
  ['the log', '$syslog.info("x")', ''],
  ['the response', '$response.setHeader("X-A", "b")', ''],
  ['what an action put', '$a', `context.put('a', 1)`],
  ['a title that an action set', '$page.Title', `page.title = 'a'`],
  ['a property that an action added', '$request.user', `request.user = 'a'`],
  ['an object that an action held', '$site.a', `context.get('site').a = runs`],
  ['a form that an action filled', '$form.value("a")', `form.setValue('a', runs)`],
])('a page that read %s is rendered every time', async (_what, template, action) => {
  const site = await siteWith({
    ...pageWith(template),
    ...withAction(action, '<form name="f"/>'),
    ...configWith('<service name="clock"/>'),
    'services/clock.ts': 'export default { ticks: 1 };',
    'forms/f.xml': '<form><element name="a"/></form>',
  });
  expect(await getTwice(site)).toMatchObject({ status: 200, cached: false });
});

test('a page is dropped when a file it used changes or one it looked for appears, and for no other file', async () => {
  const site = await siteWith({ ...pageWith('#m()'), 'content/other.html': '', 'pages/other.xml': '<page/>' });
  await site.get('/other.html');
  await site.get('/');
  site.writeNow({ 'pages/other.xml': '<page><title/></page>', 'templates/unused.html': '' });
  expect([await site.text('/'), wasCached(site)]).toEqual(['#m()', true]);
  site.writeNow({ 'templates/VM_global_library.vm': '#macro(m)macro#end' });
  expect([await site.text('/'), wasCached(site)]).toEqual(['macro', false]);
});

test('the cache is bounded in bytes', async () => {
  const site = await siteWith({
    ...configWith('<limits cache-bytes="50000"/>'),
    'pages/default.xml': '<page/>',
    'templates/basic.html': 'x'.repeat(10_000),
  });
  for (const name of ['a', 'b', 'c', 'd', 'd']) await site.get(`/${name}.html`);
  expect(wasCached(site)).toBe(true);
  await site.get('/a.html');
  expect(wasCached(site)).toBe(false);
});

test('<cache> reuses any page for its seconds, for each query', async () => {
  const site = await siteWith({ ...pageWith('$runs'), ...withAction('return { runs }', '<cache seconds="60"/>') });
  expect([await site.text('/'), await site.text('/'), await site.text('/?a'), await site.text('/')]).toEqual([
    '1',
    '1',
    '3',
    '1',
  ]);
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 61_000);
  const later = await site.text('/');
  clock.mockRestore();
  expect(later).toBe('5');
});

test.each([
  ['$!request.getCookie("who")', '', 'cookie'],
  ['$!request.getHeader("Authorization")', '', 'authorization'],
  ['$!who', `return { who: request.getCookie('who') }`, 'cookie'],
  ['$!who', `return { who: koa.get('authorization') }`, 'authorization'],
])('<cache> never shares %s %s', async (template, action, header) => {
  const site = await siteWith({ ...pageWith(template), ...withAction(action, '<cache seconds="60"/>') });
  const as = (who: string) => site.get('/', who ? { [header]: `who=${who}` } : {});
  for (const who of ['ada', '', '', 'bob', 'ada', '']) expect((await as(who)).body.replace('who=', '')).toBe(who);
  expect((await as('ada')).headers.get('cache-control')).toBe('private');
});

test('<cache> never shares a stored session value, or a page that set a cookie', async () => {
  const site = await siteWith({
    ...pageWith('$!session.getAttribute("who") $runs'),
    ...withAction(
      `if (request.getParameter('who')) session.setAttribute('who', request.getParameter('who'));
       if (request.getParameter('cookie')) response.setCookie('a', 'b');
       return { runs }`,
      '<cache seconds="60"/>',
    ),
  });
  const [ada, stranger] = [site.visitor(), site.visitor()];
  await ada.get('/?who=ada');
  expect([await stranger.text('/'), await ada.text('/'), await stranger.text('/'), await ada.text('/')]).toEqual([
    ' 2',
    'ada 3',
    ' 2',
    'ada 5',
  ]);
  expect((await getTwice(site, '/?cookie=1')).cached).toBe(false);
});

test.each(['theme', 'cookie:theme', 'Cookie'])('vary="%s" keeps a copy for each value', async (vary) => {
  const site = await siteWith({
    ...pageWith('$request.getCookie("theme") $runs'),
    ...withAction('return { runs }', `<cache seconds="60" vary="${vary}"/>`),
  });
  const as = (theme: string) => site.text('/', { cookie: `theme=${theme}` });
  expect([await as('dark'), await as('light'), await as('dark')]).toEqual(['dark 1', 'light 2', 'dark 1']);
});

const PIECES = [
  'text',
  '$page.Title',
  '$page.Locale',
  '$!a',
  '#set($a = "set")',
  '#m()',
  '#parse("part.html")',
  '$!messages.hello',
  '$!request.getParameter("q")',
  '#if($content.exists("b.html"))b#end',
  '#foreach($entry in $content.find({}))$entry.path $!entry.title#end',
  '$urlUtilities.asset("/a.css")',
  '$form.value("f")',
];
const template = (pieces: string[]) =>
  fc.array(fc.constantFrom(...pieces), { maxLength: 3 }).map((chosen) => chosen.join(' '));
const word = fc.constantFrom('one', 'two');
const FILES: Record<string, fc.Arbitrary<string>> = {
  'pages/a.xml': word.map((title) => `<page><title>${title}</title></page>`),
  'pages/default.xml': word.map((title) => `<page><title>${title}!</title><form name="f"/></page>`),
  'templates/basic.html': template([...PIECES, '$content.get($page.Path)']),
  'templates/basic_fr.html': template(PIECES),
  'templates/part.html': template(['part', '$!a']),
  'templates/VM_global_library.vm': word.map((text) => `#macro(m)${text}#end`),
  'content/a.html': template(PIECES),
  'content/a_fr.html': word,
  'content/b.md': word.map((title) => `---\ntitle: ${title}\n---\n${title}`),
  'messages/messages.properties': word.map((text) => `hello=${text}`),
  'static/a.css': word,
};
const edit = fc.oneof(
  ...Object.entries(FILES).map(([name, text]) =>
    fc.record({ name: fc.constant(name), text: fc.option(text, { freq: 6 }) }),
  ),
);
const url = fc
  .tuple(
    fc.constantFrom('/a.html', '/a_fr.html', '/b.html'),
    fc.constantFrom('', '', '?q=1', '?put=1', '?title=1', '?fill=1', '?type=1'),
  )
  .map((parts) => parts.join(''));

test('cached and uncached answers are equal, whatever is edited and asked for', async () => {
  const site = await siteWith(
    {
      ...Object.fromEntries(
        Object.entries(FILES).map(([name, text]) => [name, fc.sample(text, { seed: 6, numRuns: 1 })[0]]),
      ),
      ...configWith('<locales>en fr</locales><global-action name="Act"/>'),
      'forms/f.xml': '<form><element name="f"/></form>',
      'actions/Act.ts': `export default ({ request, response, context, page, form }) => {
      if (request.getParameter('put')) context.put('a', '<put>');
      if (request.getParameter('title')) page.title = 'changed';
      if (request.getParameter('fill')) form?.setValue('f', 'filled');
      if (request.getParameter('type')) response.setContentType('text/plain');
    };`,
    },
    { production: true },
  );
  const fresh = { production: true, ownExports: {}, logLevel: 'silent' };
  await fc.assert(
    fc.asyncProperty(
      fc.array(edit, { maxLength: 2 }),
      fc.array(url, { minLength: 8, maxLength: 8 }),
      async (edits, urls) => {
        for (const { name, text } of edits) {
          if (text === null) rmSync(path.join(site.folder, name), { force: true });
          site.writeNow(text === null ? {} : { [name]: text }, [name]);
        }
        await runOnce(site.folder, fresh, async ({ container }) => {
          for (const asked of urls) {
            const { answer } = await answerWithoutNetwork(container, asked);
            expect(await site.get(asked)).toMatchObject({ status: answer.status, body: String(answer.body) });
          }
        });
      },
    ),
    { seed: 6, numRuns: 120, endOnFailure: true },
  );
  expect(site.log.filter(({ cached }) => cached).length).toBeGreaterThan(100);
});
