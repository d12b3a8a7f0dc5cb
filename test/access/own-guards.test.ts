import { existsSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { folderWith } from '../support/folder.js';
import { configWith, siteWith } from '../support/site.js';

const SITE = {
  'pages/default.xml': '<page/>',
  'templates/basic.html': '$content.get($page.path)',
  'pages/list.xml': '<page><template>list</template></page>',
  'pages/members/list.xml': '<page><template>list</template></page>',
  'templates/list.html': '#foreach($e in $content.find({}))$e.path #end',
};
const posts = (folder: string, count: number) =>
  Object.fromEntries(Array.from({ length: count }, (_, index) => [`content/${folder}/${index}.md`, `Post ${index}`]));
const serve = (elements: string, files = {}) =>
  siteWith({ ...SITE, ...configWith(elements), ...files }, { production: true });
const PROXIED = { 'x-forwarded-for': '192.0.2.7' };

afterEach(() => vi.useRealTimers());

test.each([
  ['session.getAttribute("member")', 1],
  ['request.path', 30],
  ['page.entry', 30],
  ['koa.path', 30],
  ['context.get("request").getRequestURI()', 30],
])('an action that reads %s is asked %i times for 30 entries, and not again', async (read, times) => {
  const site = await serve('<global-action name="Count"/>', {
    ...posts('news', 30),
    'actions/Count.ts': `let runs = 0; export default (given) => {
      const { session, request, page, context, response, koa } = given;
      response.setHeader('X-Runs', ++runs); return { read: ${read} }; };`,
  });
  await site.get('/list.html');
  site.writeNow({ 'content/other.txt.bak': '' });
  await site.get('/list.html');
  expect((await site.get('/list.html')).headers.get('x-runs')).toBe(String(3 + times));
});

test('asking stores and sends nothing', async () => {
  const site = await serve(
    `<repository name="content"/><repository name="visits"><write-allowed>true</write-allowed></repository>
    <path-action path="/news/*" name="Note"/><post-evaluation-action path="/news/*" name="Note"/>`,
    {
      ...posts('news', 1),
      'templates/list.html': '$content.list("news") $!site.getAttribute("seen")',
      'actions/Note.ts': `export default async ({ site, session, mail }) => {
        site.setAttribute('seen', true); session.setAttribute('seen', true);
        await site.getRepository('visits').put('a.txt', 'seen');
        await site.getRepository('visits').update('b.json', () => ({ seen: true }));
        // The site has no <mail>, so sending would fail and hide the post.
        await mail.send({ to: 'ada@example.org', subject: 'Seen', text: 'Seen' }); };`,
    },
  );
  expect(await site.text('/list.html')).toBe('[news/0.md] ');
  expect([existsSync(`${site.folder}/visits`), site.cookies.size]).toEqual([false, 0]);
});

test('asking changes no account', async () => {
  const site = await serve(
    `<accounts/><path-action path="/news/*" name="Change"/><route path="/accounts" action="List"/>
    <startup-action name="Add"/><account-deletion-action name="Forget"/>`,
    {
      ...posts('news', 1),
      'actions/Add.ts': `export default async ({ accounts }) => void (await accounts.add({ email: 'ada@example.org' }));`,
      'actions/List.ts': `export default async ({ accounts, response }) => response.send(await accounts.list());`,
      'actions/Forget.ts': `export default () => { throw new Error('not to be run'); };`,
      'actions/Change.ts': `export default async ({ accounts }) => {
        const { id } = await accounts.find('ada@example.org');
        await accounts.add({ email: 'bob@example.org' });
        await accounts.update(id, { roles: ['reader'] });
        await accounts.remove(id); };`,
    },
  );
  expect(await site.text('/list.html')).toBe('news/0.md ');
  expect(JSON.parse(await site.text('/accounts'))).toMatchObject([{ email: 'ada@example.org', roles: [] }]);
});

test.each(['<global-action name="Menu"/>', '<path-action path="/news/*" name="Menu"/>'])(
  'a service that %s waits for may be made from a query, which finds what a stranger may see',
  async (element) => {
    const site = await serve(
      `${element}<service name="menu" module="Menu"/><path-action path="/members/*" name="Shut"/>`,
      {
        ...posts('news', 1),
        ...posts('members', 1),
        'templates/list.html': '$content.find({}) $menu.entries',
        'services/Menu.ts': `export default async (_, { site }) => ({ entries: await site.getRepository('content').find() });`,
        'actions/Menu.ts': `export default async ({ context }) => void (await context.get('menu'));`,
        'actions/Shut.ts': 'export default ({ response }) => response.sendError(403);',
      },
    );
    expect(await site.text('/list.html')).toBe('[news/0.md] [news/0.md]');
  },
);

test('what a guard finds while it is asked holds no draft, since it may keep that for later', async () => {
  const site = await serve('<path-action path="/news/*" name="Keep"/>', {
    ...posts('news', 1),
    'content/plan.md': '---\ndraft: true\n---\n',
    'actions/Keep.ts': `let kept; export default async ({ site, response }) => {
      kept ??= await site.getRepository('content').list(); response.setHeader('X-Kept', kept.join()); };`,
  });
  await site.get('/list.html');
  expect((await site.get('/news/0.html')).headers.get('x-kept')).toBe('news/0.md');
});

test('a guard that fails hides its entries, and says so once', async () => {
  const site = await serve('<path-action path="/members/*" name="Fail"/>', {
    ...posts('news', 1),
    ...posts('members', 3),
    'actions/Fail.ts': `export default ({ request }) => { throw new Error('no database for ' + request.path); };`,
  });
  expect(await site.text('/list.html')).toBe('news/0.md ');
  expect(site.log.filter(({ code }) => code === 'guard-failed')).toHaveLength(1);
});

test('a guard that tells its members apart by path lists for each what that member can open', async () => {
  const site = await serve('<path-action path="/members/*" name="Guard"/>', {
    ...posts('members', 1),
    ...posts('members/board', 1),
    'actions/Guard.ts': `export default ({ request, response }) => {
      const member = request.getHeader('x-member');
      if (!member || (request.path.includes('/board/') && member !== 'chair')) response.sendError(403); };`,
  });
  const listFor = (member: string) => site.text('/members/list.html', { 'x-member': member });
  expect([await listFor('ada'), await listFor('chair'), await listFor('ada')]).toEqual([
    'members/0.md ',
    'members/0.md members/board/0.md ',
    'members/0.md ',
  ]);
});

test('what middleware grants for one page is not taken to hold for another', async () => {
  const site = await serve('<middleware module="Grant"/><path-action path="/members/*" name="Check"/>', {
    ...posts('members', 1),
    ...posts('members/board', 1),
    'services/Grant.ts': `export default () => (koa, next) => {
      if (koa.get('x-member') && !koa.path.includes('/board/')) koa.state.isGranted = true;
      return next(); };`,
    'actions/Check.ts': 'export default ({ koa }) => koa.assert(koa.state.isGranted, 403);',
  });
  expect(await site.text('/members/list.html', { 'x-member': '1' })).toBe('members/0.md ');
});

test("a rate limiter neither cuts a feed short, nor keeps the next middleware from being asked, nor is charged a visitor's probes", async () => {
  const site = await serve('<middleware module="Limit"/><middleware module="Auth"/><feed path="/feed.json"/>', {
    ...posts('news', 10),
    ...posts('members', 10),
    'services/Limit.ts': `const counts = {}; export default () => (koa, next) => {
      if ((counts[koa.ip] = (counts[koa.ip] ?? 0) + 1) > 3) koa.throw(429); return next(); };`,
    'services/Auth.ts': `export default () => (koa, next) =>
      koa.path.startsWith('/members/') && !koa.get('x-member') ? koa.redirect('/') : next();`,
  });
  const urls = JSON.parse(await site.text('/feed.json')).items.map(({ url }) => new URL(url).pathname);
  expect(urls.sort()).toEqual(Array.from({ length: 10 }, (_, index) => `/news/${index}.html`));
  expect((await site.text('/members/list.html', { 'x-member': '1' })).match(/members/g)).toHaveLength(10);
  expect((await site.get('/list.html')).status).toBe(200);
});

test("a guard that goes by the visitor's address still lists its entries", async () => {
  const site = await serve('<path-action path="/members/*" name="Office"/>', {
    ...posts('members', 1),
    'actions/Office.ts': `export default ({ request, response }) => {
      if (request.getRemoteAddr() !== '127.0.0.1') response.sendError(403); };`,
  });
  expect([await site.text('/list.html'), await site.text('/members/list.html')]).toEqual(['', 'members/0.md ']);
});

test('a guard that is added or edited takes effect at once, and one that changes its mind within a minute', async () => {
  const site = await serve('', {
    ...posts('news', 1),
    'actions/Late.ts': `export default ({ response }) => { if (Date.now() > ${Date.now() + 50_000}) response.sendError(403); };`,
    'actions/Shut.ts': 'export default ({ response }) => response.sendError(403);',
  });
  expect(await site.text('/list.html')).toBe('news/0.md ');
  site.writeNow({ 'pages/news/default.xml': '<page><page-action name="Shut"/></page>' });
  await expect.poll(() => site.text('/list.html')).toBe('');
  site.writeNow({ 'pages/news/default.xml': '<page><page-action name="Late"/></page>' });
  await expect.poll(() => site.text('/list.html')).toBe('news/0.md ');
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3_600_000 });
  expect(await site.text('/list.html')).toBe('');
});

test('dates take effect on the minute, in pages, lists, feeds, aliases and files that were cached', async () => {
  const site = await serve(
    '<time-zone>Asia/Tokyo</time-zone><repository name="content"><urls/></repository><feed path="/feed.json"/><sitemap/>',
    {
      'content/sale.md':
        '---\npublishDate: 2999-01-02\nexpiryDate: 2999-01-02 00:01\naliases: [/offer/]\n---\nsale [a](/a.pdf)',
      'content/a.pdf': 'sale',
    },
  );
  const showing = async (time: string) => {
    vi.useFakeTimers({ toFake: ['Date'], now: new Date(time) });
    const urls = ['/sale/', '/list.html', '/feed.json', '/sitemap.xml', '/a.pdf', '/offer/'];
    const replies = await Promise.all(urls.map((url) => site.get(url)));
    return replies.filter(({ body, headers }) => `${body}${headers.get('location')}`.includes('sale')).length;
  };
  const times = ['14:59:58', '14:59:59', '15:00:00', '15:00:59', '15:01:00'];
  const counts: number[] = [];
  for (const time of times) counts.push(await showing(`2999-01-01T${time}Z`));
  expect(counts).toEqual([0, 0, 6, 6, 0]);
});

test.each([
  ['publishDate: 12 Jan 2024', 200],
  ['PublishDate: January 12, 2999', 404],
  ['publishDate: 1704067200000', 200],
  ['expiryDate: 1704067200000', 404],
  ['publishDate: soon', 404],
  ['expiryDate:', 200],
  ['expiryDate: false', 200],
  ['date: 2999-01-01', 200],
])('an entry with %s is a %i', async (line, status) => {
  const site = await serve('', { 'content/a.md': `---\n${line}\n---\nText` });
  expect((await site.get('/a.html')).status).toBe(status);
});

test("a draft and its picture are for the author's machine, whoever asked first", async () => {
  const site = await siteWith({
    ...SITE,
    ...configWith('<locales default="en">en fr de</locales><feed path="/feed.json"/>'),
    'content/plan.md': '---\ndraft: true\n---\nplan ![](map.svg)',
    'content/plan.fr.md': 'plan',
    'content/plan.de.md': '---\ndraft: false\n---\nplan',
    'content/map.svg': '<svg id="plan"/>',
  });
  const showing = async (headers = {}) => {
    const urls = ['/plan.html', '/plan_fr.html', '/map.svg', '/list.html', '/feed.json', '/plan_de.html'];
    const replies = await Promise.all(urls.map((url) => site.get(url, headers)));
    return urls.filter((_, index) => replies[index].status === 200 && replies[index].body.includes('plan'));
  };
  for (let round = 0; round < 2; round++) {
    expect(await showing()).toHaveLength(6);
    expect(await showing(PROXIED)).toEqual(['/plan_de.html']);
  }
});

test('a translation leaves the lists when its original becomes a draft, and comes back with it', async () => {
  const site = await serve('<locales default="en">en fr</locales>', { 'content/a.md': 'a', 'content/a.fr.md': 'a' });
  expect(await site.text('/list_fr.html')).toBe('a.fr.md ');
  site.writeNow({ 'content/a.md': '---\ndraft: true\n---\na' });
  expect(await site.text('/list_fr.html')).toBe('');
  site.writeNow({ 'content/a.md': 'published' });
  expect(await site.text('/list_fr.html')).toBe('a.fr.md ');
});

test('a teaser is asked for, and a list stays cached for strangers', async () => {
  const site = await serve('<protect path="/members/*"/>', {
    ...posts('members', 1),
    'templates/list.html': '$content.find({}) $content.find({"private": true}) $!content.entry("members/0.md")',
  });
  await site.get('/list.html');
  expect(await site.text('/list.html')).toBe('[] [members/0.md] ');
  await expect.poll(() => site.log.at(-1)).toMatchObject({ cached: true });
});

test.each([
  ['/member/*', ['guard-covers-nothing', 'private-not-guarded']],
  ['/members/*', []],
])('check names a private entry that <protect path="%s"> leaves open', async (path, codes) => {
  const elements = `<repository name="content"><private path="members/*"/></repository><protect path="${path}"/>`;
  const findings = await checkSite(folderWith({ ...SITE, ...configWith(elements), ...posts('members', 2) }));
  expect(findings.map(({ code }) => code)).toEqual(codes);
});
