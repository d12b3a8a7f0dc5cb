import { expect, test } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { configWith, siteWith } from '../support/site.js';

const SITE = {
  'pages/default.xml': '<page/>',
  'templates/basic.html': '$content.get($page.path)',
  'content/index.md': 'Home',
  'actions/In.ts': `export default ({ session, response }) => { session.logIn({ id: 'ada' }); response.send('in'); };`,
  'actions/Guard.ts': `export default ({ user, response }) => { if (!user) response.sendError(403); };`,
};
const serve = (elements: string, files = {}) =>
  siteWith({ ...SITE, ...configWith(`<route path="/in" action="In"/>${elements}`), ...files }, { production: true });
const statusesOf = (site, urls: string[]) => Promise.all(urls.map(async (url) => (await site.get(url)).status));
const WRITABLE = '<write-allowed>true</write-allowed>';

test('a stored file is served only if a page names it or <public> opens it', async () => {
  const site = await serve(
    `<repository name="content"/><protect path="/members/*"/>
    <repository name="inbox">${WRITABLE}<public path="/gallery/*"/></repository>`,
    {
      'inbox/cv/1.pdf': 'cv',
      'inbox/cv/1.md': '---\ncv: 1.pdf\n---\n[Mine](1.pdf)',
      'inbox/gallery/a.jpg': 'a',
      'inbox/files/the rules.pdf': 'rules',
      'inbox/files/pay.pdf': 'pay',
      'content/cv/index.md': 'Apply [by these rules](/files/the%20rules.pdf)',
      'content/members/pay.md': '---\nsheet: /files/pay.pdf\n---\n',
    },
  );
  const urls = ['/cv/1.pdf', '/gallery/a.jpg', '/files/the%20rules.pdf', '/files/pay.pdf'];
  expect(await statusesOf(site, urls)).toEqual([404, 200, 200, 401]);
  await site.get('/in');
  expect(await statusesOf(site, urls)).toEqual([404, 200, 200, 200]);
});

test("neither a record nor a visitor's page elsewhere publishes a stored file", async () => {
  const site = await serve(
    `<repository name="content">${WRITABLE}</repository><repository name="inbox">${WRITABLE}</repository>`,
    {
      'content/cv/1.pdf': 'cv',
      'content/cv/1.json': '{"cv": "1.pdf"}',
      'content/comment.md': '[Look](/2.pdf) [Mine](3.pdf)',
      'inbox/2.pdf': 'cv',
      'content/3.pdf': 'shown',
    },
  );
  expect(await statusesOf(site, ['/cv/1.pdf', '/2.pdf', '/3.pdf'])).toEqual([404, 404, 200]);
});

test("where the static folder holds the content, a draft's translation is not served as a file", async () => {
  const site = await serve('<static-root>content</static-root><locales default="en">en fr de</locales>', {
    'content/plan.md': '---\ndraft: true\n---\nplan',
    'content/plan.fr.md': 'plan',
    'content/plan.de.md': '---\ndraft: false\n---\nplan',
  });
  expect(await statusesOf(site, ['/plan.md', '/plan.fr.md', '/plan.de.md'])).toEqual([404, 404, 200]);
});

test('middleware sees one spelling of a dynamic page', async () => {
  const site = await serve('<middleware module="Path"/>', {
    'pages/orders/[id].xml': '<page/>',
    'pages/[slug].xml': '<page/>',
    'services/Path.ts': 'export default () => (koa) => { koa.body = koa.path; };',
  });
  const paths = await Promise.all(['/orders/7', '/orders/7.html', '/health'].map((url) => site.text(url)));
  expect(paths).toEqual(['/orders/7.html', '/orders/7.html', '/health']);
});

const pageAt = (name: string, template: string) => ({
  [`pages/${name}.xml`]: `<page><template>${name}</template></page>`,
  [`templates/${name}.html`]: template,
});
const PLAN = { 'content/members/plan.md': '---\ntitle: Plan\n---\nSecret' };

test('a template that names a protected entry gets it only for those who may open it', async () => {
  const site = await serve('<protect path="/members/*"/>', {
    ...PLAN,
    'content/members/note.md': '---\npermalink: false\n---\nSnippet',
    ...pageAt(
      'home',
      '#set($p = "members/plan.md")$!content.entry($p).title|$content.exists($p)|$content.get($p)|$content.get("members/note.md")',
    ),
  });
  const text = async () => (await site.text('/home.html')).replace(/<\/?p>|\n/g, '');
  expect(await text()).toBe('|false||Snippet');
  await site.get('/in');
  expect(await text()).toBe('Plan|true|Secret|Snippet');
});

test("behind the site's own guard, an entry is not read from, but a fragment is still included", async () => {
  const site = await serve('<path-action path="/members/*" name="Guard"/>', {
    ...PLAN,
    'content/members/nav.html': 'Nav',
    ...pageAt('home', '$!content.entry("members/plan.md").title|$content.get("members/nav.html")'),
  });
  expect(await site.text('/home.html')).toBe('|Nav');
  await site.get('/in');
  expect(await site.text('/home.html')).toBe('Plan|Nav');
});

test.each([
  ['a path action', '<path-action path="/members/*" name="Guard"/>', {}],
  [
    'a global action',
    '<global-action name="All"/>',
    {
      'actions/All.ts': `export default ({ user, request, response }) => {
        if (!user && !/^\\/(in|home.html|index.html)$/.test(request.path)) response.sendError(403); };`,
    },
  ],
  [
    'its own definition',
    '',
    Object.fromEntries(
      ['plan', 'old'].map((name) => [`pages/members/${name}.xml`, '<page><page-action name="Guard"/></page>']),
    ),
  ],
])('an entry that %s closes is included only for those who may open it', async (_, elements, files) => {
  const site = await serve(elements, {
    ...PLAN,
    'content/members/old.html': '---\n---\nOld',
    'content/nav.html': 'Nav',
    ...pageAt(
      'home',
      '$content.get("nav.html")|$content.get("members/plan.md")|$content.get("members/old.html")|$!content.entry("members/plan.md").title',
    ),
    ...files,
  });
  const text = async () => (await site.text('/home.html')).replace(/<\/?p>|\n/g, '');
  expect(await text()).toBe('Nav|||');
  await site.get('/in');
  expect(await text()).toBe('Nav|Secret|Old|Plan');
});

test.each([
  [
    'a content action that lets all pass',
    { 'content/config/members/plan.xml': '<content><content-action name="Pass"/></content>' },
  ],
  [
    'a shortcode that only sometimes redirects',
    {
      'content/members/plan.md': '{{< old >}}Secret',
      'templates/shortcodes/old.html': '#if($request.getParameter("old"))$response.sendRedirect("/")#end',
    },
  ],
  [
    'a home page that redirects',
    {
      'pages/index.xml': '<page><page-action name="Move"/></page>',
      'actions/Move.ts': `export default () => ({ redirect: '/home.html' });`,
    },
  ],
])('a guarded entry is not included for strangers, despite %s', async (_, files) => {
  const site = await serve(
    '<repository name="content"><config-dir>config</config-dir></repository><path-action path="/members/*" name="Guard"/>',
    {
      ...PLAN,
      'actions/Pass.ts': 'export default () => {};',
      ...pageAt('home', 'Home$content.get("members/plan.md")'),
      ...files,
    },
  );
  expect(await site.text('/home.html')).toBe('Home');
  await site.get('/in');
  expect(await site.text('/home.html')).toContain('Secret');
});

test('a search for the name of a snippet that its page includes is no 404', async () => {
  const site = await serve('', {
    'content/footer.md': '---\npermalink: false\n---\nFooter',
    'content/header.md': '---\npermalink: false\n---\nHeader',
    ...pageAt('search', '$!request.getParameter("q") $header $content.get("footer.md")'),
    'pages/search.xml': '<page><template>search</template><content name="header" path="header.md"/></page>',
  });
  expect(await site.text('/search.html?q=a')).toMatch(/Header[^]*Footer/);
  expect(await statusesOf(site, ['/search.html?q=footer', '/search.html?q=header'])).toEqual([200, 200]);
});

test('HTML without front matter is no fragment if it has a page definition', async () => {
  const site = await serve('', {
    'pages/pay.xml': '<page><page-action name="Guard"/></page>',
    'content/pay.html': 'Pay',
    ...pageAt('home', '$content.get("pay.html")'),
  });
  expect(await site.text('/home.html')).toBe('');
  await site.get('/in');
  expect(await site.text('/home.html')).toBe('Pay');
});

test('the log-in page of a wholly protected site does not get what needs a role as well', async () => {
  const site = await serve('<protect path="/*" log-in="/door.html"/><protect path="/members/*" role="board"/>', {
    ...PLAN,
    ...pageAt('door', '$content.get("members/plan.md")'),
  });
  expect(await site.text('/door.html')).toBe('');
});

test('the log-in page of a site that is wholly protected keeps its fragments', async () => {
  const site = await serve('<protect path="/*" log-in="/door.html"/>', {
    'content/footer.html': 'Footer',
    ...pageAt('door', '$content.get("footer.html")'),
  });
  expect(await site.text('/door.html')).toBe('Footer');
});

test.each(['<protect path="/members/*"/>', '<path-action path="/members/*" name="Guard"/>'])(
  'an action does not hand a visitor the page that they ask for behind %s',
  async (guard) => {
    const site = await serve(`${guard}<route path="/source" action="Source"/>`, {
      ...PLAN,
      'actions/Source.ts': `export default async ({ site, request, response }) =>
        response.send(await site.getRepository('content').get(request.getParameter('of'), { private: request.getParameter('key') === 'k' }));`,
    });
    const urls = ['/source?of=index.md', '/source?of=members/plan.md', '/source?of=members/plan.md&key=k'];
    expect(await statusesOf(site, urls)).toEqual([200, 404, 200]);
    await site.get('/in');
    expect(await statusesOf(site, urls)).toEqual([200, 200, 200]);
  },
);

const inTemplate = (text: string, more = {}) => ({
  'pages/members/default.xml': '<page><template>closed</template></page>',
  'templates/closed.html': `${text}$content.get($page.path)`,
  ...more,
});
const CHECK = '#if(!$user)$response.sendError(403)#end';
const HELPER = {
  'lib/auth.ts': `export const authFor = (user, response) => ({ require(): string { if (!user) response.sendError(403); return ''; } });`,
  'actions/Auth.ts': `import { authFor } from '../lib/auth.js'; export default ({ user, response }) => ({ auth: authFor(user, response) });`,
  'pages/members/default.xml': '<page><template>closed</template><page-action name="Auth"/></page>',
};
const inComponentPage = (result: string) => ({
  'pages/members/plan.html': 'The plan',
  'pages/members/plan.ts': `export default class { pageValidate({ request }) { if (!request.getRemoteUser()) return ${result}; } }`,
});

test.each([
  ['a template', inTemplate('#if(!$user)$response.sendError(403)#stop#end')],
  ['a template, with a 404', inTemplate('#if(!$user)$response.notFound()#stop#end')],
  [
    'a template, with a 404 by the request',
    inTemplate('$request.ContextPath#if(!$request.getRemoteUser())$response.notFound()#stop#end'),
  ],
  [
    'a part of a template',
    inTemplate('#parse("parts/check.html")', {
      'templates/parts/check.html': '#if(!$user)$response.sendRedirect("/")#end',
    }),
  ],
  ['an object that an action gives a template', inTemplate('$auth.require()', HELPER)],
  ['content that a template includes', inTemplate('$content.get("_check.vm")', { 'content/_check.vm': CHECK })],
  [
    'an entry that a template includes',
    inTemplate('$content.get("members/check.md")', {
      'content/members/check.md': `---\nmerge: true\n---\n${CHECK}`,
      'templates/list.html': '#foreach($e in $content.find({}))#if($e.path != "members/check.md")$e.path #end#end',
    }),
  ],
  ['the entry itself', { 'content/members/plan.md': `---\nmerge: true\n---\n${CHECK}\n[Pay](/pay.csv)` }],
  [
    'a shortcode',
    { 'content/members/plan.md': '{{< check >}}\n\n[Pay](/pay.csv)', 'templates/shortcodes/check.html': CHECK },
  ],
  ['pageValidate', inComponentPage('false')],
  [
    'pageValidate, with another page',
    {
      ...inComponentPage('this.door'),
      'pages/members/plan.page':
        '<page-specification><inject property="door" type="page" object="Door"/></page-specification>',
      'pages/Door.html': 'Log in',
    },
  ],
  ['pageValidate, with a redirect', inComponentPage('"/"')],
])('a refusal in %s keeps the entry and its files from strangers', async (_, files) => {
  const site = await serve('', {
    'content/members/plan.md': '[Pay](/pay.csv)',
    'content/pay.csv': '1',
    ...pageAt('list', '#foreach($e in $content.find({}))$e.path #end'),
    ...files,
  });
  const seen = async () => [await site.text('/list.html'), (await site.get('/pay.csv')).status === 200];
  expect(await seen()).toEqual(['index.md ', false]);
  await site.get('/in');
  expect(await seen()).toEqual(['index.md members/plan.md ', true]);
});

test('included content that starts to refuse hides the entries of its pages at once', async () => {
  const site = await serve('', {
    ...PLAN,
    ...pageAt('list', '#foreach($e in $content.find({}))$e.path #end'),
    ...inTemplate('$content.get("check.vm")', { 'content/check.vm': '' }),
  });
  expect(await site.text('/list.html')).toBe('index.md members/plan.md ');
  site.writeNow({ 'content/check.vm': CHECK });
  await expect.poll(() => site.text('/list.html')).toBe('index.md ');
});

test.each([
  ['a shortcode', '---\n---\n{{< members >}}\nsecret [a](a.pdf)\n{{< /members >}}\n\n{{< box >}}open{{< /box >}}'],
  ['a condition', '---\nmerge: true\n---\n#if($user)\n#foreach($i in [1])#end\nsecret [a](a.pdf)\n#end\n\nopen'],
  ['a condition with a heading', '---\nmerge: true\n---\n#if($user)\n## secret\n[a](a.pdf)\n#end\n\nopen'],
  ['a condition with a comment', '---\nmerge: true\n---\n#if($user)#* #end *#secret [a](a.pdf)#end\n\nopen'],
  ['a block macro', `---\nmerge: true\n---\n#macro(m)#if($user)$bodyContent#end#end#@m()secret [a](a.pdf)#end\n\nopen`],
  ['a macro', `---\nmerge: true\n---\n#macro(m $a)#if($user)$a [a](a.pdf)#end#end#m("secret")\n\nopen`],
  ['#define', '---\nmerge: true\n---\n#define($a)secret [a](a.pdf)#end#if($user)$a#end\n\nopen'],
  ['#stop', '---\nmerge: true\n---\nopen\n\n#if(!$user)#stop#end\n\nsecret [a](a.pdf)'],
  ['a shortcode in a footnote', 'open {{< members >}}[a](a.pdf)[^1]{{< /members >}}\n\n[^1]: b[^2]\n[^2]: secret'],
])('text that %s keeps for members is in no summary and no search', async (_, text) => {
  const site = await serve('', {
    'templates/shortcodes/members.html': '#if($user)$body#end',
    'templates/shortcodes/box.html': '<div title="$page.path">$body</div>',
    'content/a.md': text,
    'content/a.pdf': 'a',
    ...pageAt(
      'list',
      '#set($f = $content.find({"search": $request.getParameter("q")}))#foreach($e in $f)$e.summary|$f.hit($e).excerpt#end',
    ),
  });
  expect(await site.text('/list.html?q=secret')).toBe('');
  expect(await site.text('/a.html')).not.toContain('secret');
  expect(await site.text('/list.html?q=open')).toBe('open|<mark>open</mark>');
  await site.get('/in');
  expect(await site.text('/a.html')).toContain('secret');
  expect(await site.text('/a.pdf')).toBe('a');
});

test('under language prefixes, the address of an unpublished entry is a 404 at once, and check finds nothing', async () => {
  const site = await serve(
    '<locales default="en" urls="prefix">en fr</locales><repository name="content"><urls pattern="/:slug/"/></repository>',
    {
      'content/soon.md': '---\npublishDate: 2999-01-01\n---\n',
      'content/over.md': '---\nexpiryDate: 2001-01-01\n---\n',
      'content/plan.md': '---\ndraft: true\nslug: secret\n---\n',
      'content/plan.fr.md': '---\ndraft: false\nslug: projet\n---\n',
    },
  );
  expect(await statusesOf(site, ['/soon/', '/over/', '/secret/', '/fr/projet/'])).toEqual([404, 404, 404, 200]);
  expect(await checkSite(site.folder)).toEqual([]);
});

test.each(['<protect path="/members/*"/>', '<path-action path="/members/*" name="Guard"/>'])(
  'with %s, a post whose shortcode lists entries is in the feed, with a stranger’s list',
  async (rule) => {
    const site = await serve(`${rule}<feed path="/feed.atom"/>`, {
      'templates/basic.html': '#if($user)Hello#end $content.get($page.path)',
      'templates/shortcodes/all.html': '#foreach($one in $content.find({"sort": "title"}))$!one.title;#end',
      'content/news.md': '---\ntitle: News\n---\nSee {{< all >}}',
      'content/members/pay.md': '---\ntitle: Pay\n---\n',
    });
    const feed = await site.text('/feed.atom');
    expect(feed).toContain('News;');
    expect(feed).not.toContain('Pay');
  },
);

test("the words after a macro's call are in the summary, and its arguments are not", async () => {
  const site = await serve('', {
    'content/a.html': '#macro(m $a $b)#end<p>#m("a) secret" $page.get("b")) Open (to all).</p>',
    ...pageAt('list', '$content.entry("a.html").summary'),
  });
  expect(await site.text('/list.html')).toBe('Open (to all).');
});

test('a table of contents has the headings that its visitor gets', async () => {
  const toc = (list: string): string => `#foreach($heading in ${list})$heading.text;#end`;
  const site = await serve('', {
    'content/a.html': '#foreach($i in [1])<h2 id="a">Open</h2>#end#if($user)<h2 id="b">Secret</h2>#end',
    'content/b.md': '---\nmerge: true\n---\n## Open\n\n#if($user)\n## Secret\n#end\n',
    'pages/b.xml': '<page><template>b</template><page-action name="Toc"/></page>',
    'actions/Toc.ts': 'export default ({ page }) => ({ contents: page.entry.toc });',
    'templates/basic.html': toc('$page.entry.toc'),
    'templates/b.html': toc('$contents'),
  });
  expect([await site.text('/a.html'), await site.text('/b.html')]).toEqual(['Open;', 'Open;']);
  await site.get('/in');
  expect(await site.text('/a.html')).toBe('Open;Secret;');
});
