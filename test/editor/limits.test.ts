// An editor is not a programmer.
import { symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { parse } from 'parse5';
import { expect, test } from 'vitest';
import { change, listed, loggedIn, newsroom, open, problemIn, REX, save, upload } from './newsroom.js';

const NOTE = { 'templates/shortcodes/note.html': '<aside>$body</aside>' };
const WIDGET = `---\ntitle: Map\n---\nBefore\n\n<div onclick="pan()">\nA mpa\n</div>\n\n<script>start()</script>\n\n<!-- <script>old()</script> -->\n\n\`<script>quoted()</script>\`\n`;

test('what runs is refused with the reason, in a save and in a preview, and the text is kept', async () => {
  const { ada, stored } = await newsroom({ 'content/news/rex.md': REX, ...NOTE });
  const form = await open(ada, 'news/rex.md');
  for (const [body, reason] of [
    ['<script>hello()</script>', 'HTML: <script>'],
    ['Some <b>bold</b> words', 'HTML: <b>'],
    ['<div\n', 'HTML: <div'],
    ['> - <img src=x onerror=hello()>', 'HTML: <img'],
    ['{{< note >}}\n    <iframe src="/"></iframe>\n{{< /note >}}', 'HTML: <iframe'],
    ['[Hi](javascript:hello())', 'could run a script'],
    ['[Hi][a]\n\n[a]: JAVA&#83;CRIPT:hello()', 'could run a script'],
    ['{{< note link="javascript:hello()" >}}', 'could run a script'],
  ]) {
    for (const _do of ['save', 'preview']) {
      const reply = await form.send({ body, _do });
      expect([reply.status, reply.problem]).toEqual([422, expect.stringContaining(reason)]);
      expect(reply.body).toContain(body.replaceAll('&', '&amp;').replaceAll('<', '&lt;').split(/[>"]/)[0]);
    }
  }
  expect((await form.send({ description: 'javascript:hello()' })).problem).toContain('could run a script');
  expect(stored('news/rex.md')).toBe(REX);
});

test('all of Markdown is allowed, with code, shortcodes and words that only look dangerous', async () => {
  const { site, ada } = await newsroom(
    { 'content/news/rex.md': REX, ...NOTE },
    '<editor/><markdown highlight="true"/>',
  );
  const body = [
    '## Costs $5, #if you like, and 1 < 2 <https://example.org> \\<b>',
    '`<script>` and a note[^1]\n\n[^1]: Here',
    '```html\n<a href="javascript:x()">\n```',
    '<!--more-->',
    '| a |\n|:-:|\n| ~~b~~ |',
    '> [!NOTE]\n> Careful',
    '- [x] Done\n\n3. Three',
    '{{< note >}}\n**Wet**\n{{< /note >}}',
  ].join('\n\n');
  expect((await save(ada, 'news/rex.md', { body, title: 'JavaScript: the <good> parts' })).problem).toBe('');
  expect(await site.text('/news/rex.html')).toContain('<aside><p><strong>Wet');
});

test('front matter that runs, chooses a template or gives an address cannot be typed', async () => {
  const plain = '---\ntitle: Plain\ndesign: a\nlayout: b\n---\n';
  const { site, ada, stored } = await newsroom({
    'content/plain.md': plain,
    'content/bare.md': 'Bare\n',
    'pages/default.xml': '<page><template from="design">basic</template></page>',
  });
  await save(ada, 'plain.md', { merge: 'true', design: 'list', layout: 'list', permalink: '/list.html', aliases: '/' });
  expect(stored('plain.md')).toBe(plain);
  await save(ada, 'plain.md', { title: 'x\nmerge: true', body: '#set($a = 6 * 7)$a' });
  await save(ada, 'bare.md', { body: '---\nmerge: true\n---\n#set($a = 6 * 7)$a' });
  for (const url of ['/plain.html', '/bare.html']) expect(await site.text(url)).toContain('#set($a = 6 * 7)$a');
});

test("a programmer's HTML survives an edit around it, and cannot be changed, copied or uncovered", async () => {
  const { ada, stored } = await newsroom({ 'content/map.md': WIDGET });
  const { values, send } = await open(ada, 'map.md');
  for (const [from, to] of [
    ['start()', 'other()'],
    ['pan()', 'other()'],
    ['Before', '<script>start()</script>'],
    ['<!-- ', ''],
    [/`/g, ''],
    ['start()</script>', 'start()'],
    ['A mpa', 'A <img src=x onerror=other() '],
  ])
    expect((await send({ body: values.body.replace(from, to) })).status, String(from)).toBe(422);
  await send({ body: values.body.replace('Before', 'First').replace('mpa', 'map') });
  expect(stored('map.md')).toBe(WIDGET.replace('Before', 'First').replace('mpa', 'map'));
});

test.each(['a.html', 'a.md'])('in the template %s, prose can be changed and code cannot', async (name) => {
  const text = '---\nmerge: true\n---\n#if($page.path)\n<p>Helo $site.name</p>\n#end\n#define($x)text#end\n';
  const { ada, stored } = await newsroom({ [`content/${name}`]: text });
  const { values, send } = await open(ada, name);
  for (const [from, to] of [
    ['Helo', '$session.id'],
    ['Helo', '#parse("list.html")'],
    ['$site.name', '$site.getRepositories()'],
    ['#if($page.path)', ''],
    ['text', 'other'],
    ['Helo', '<#**#script>'],
    ['Helo', '<#[[b]]#>'],
  ])
    expect((await send({ body: values.body.replace(from, to) })).status, to).toBe(422);
  await send({ body: values.body.replace('Helo', 'Hello, for $5,') });
  expect(stored(name)).toBe(text.replace('Helo', () => 'Hello, for $5,'));
});

/** What a browser would run in a page, found without the product's own rules. */
function scriptsIn(node): string[] {
  const attributes = (node.attrs ?? []).filter(({ name, value }) => /^on/.test(name) || /^\s*javascript:/i.test(value));
  return [
    ...(/^(script|iframe)$/.test(node.tagName) ? [node.childNodes[0]?.value ?? ''] : []),
    ...attributes.filter(({ name }) => name !== 'alt' && name !== 'title').map(({ value }) => value),
    ...(node.childNodes ?? []).flatMap(scriptsIn),
  ];
}

test('whatever is typed anywhere, a page that is accepted runs nothing new', async () => {
  const sources = { 'a.md': WIDGET, 'b.md': WIDGET.replace('title', 'merge: true\ntitle'), 'c.html': WIDGET };
  const files = Object.entries(sources).map(([name, text]) => [`content/${name}`, text]);
  const { ada } = await newsroom({ ...Object.fromEntries(files), ...NOTE });
  const forms = await Promise.all(Object.keys(sources).map((name) => open(ada, name)));
  const piece = fc.constantFrom(
    ...['\n', '\n\n', '    ', '> ', '`', '\n```\n', '\\', '<', '>', '"', '<!--', '-->', 'word', '[a](', ')', '&lt;'],
    ...[
      'script',
      '<script>',
      '</script>',
      '<img src=x onerror=x() ',
      'javascript:x()',
      '{{< note >}}',
      '{{< /note >}}',
    ],
    ...['##', '#*', '*#', '#[[', ']]#', '$!none'],
  );
  const edit = fc.tuple(fc.nat(170), fc.constantFrom(0, 0, 1, 5, 9), fc.array(piece, { maxLength: 3 }));
  const statuses = new Set();
  const property = fc.asyncProperty(
    fc.constantFrom(...forms),
    fc.array(edit, { minLength: 1, maxLength: 2 }),
    async (form, edits) => {
      const body = edits.reduce(
        (text, [at, cut, pieces]) => text.slice(0, at) + pieces.join('') + text.slice(at + cut),
        form.values.body,
      );
      const reply = await form.send({ body, _do: 'preview' });
      statuses.add(reply.status);
      const allowed = ['pan()', 'start()', ...(form === forms[2] ? ['quoted()'] : [])];
      if (reply.status === 200) expect(allowed).toEqual(expect.arrayContaining(scriptsIn(parse(reply.body))));
    },
  );
  await fc.assert(property, { seed: 29, numRuns: 200 });
  expect([...statuses].sort()).toEqual([200, 422]);
});

test('only pictures and downloads are uploaded, and only into the section', async () => {
  const { ada } = await newsroom(undefined, '<editor under="news"/>');
  const svg = '<svg xmlns="http://www.w3.org/2000/svg"><script>hello()</script></svg>';
  for (const name of ['a.svg', 'a.html', 'a.md', 'a.js', 'a.jpg.xhtml', 'a.heic', 'a.png', 'a'])
    expect(await upload(ada, name, svg)).toMatchObject({
      status: 422,
      errors: { file: expect.stringContaining(name) },
    });
  for (const folder of ['', 'newsletter/', 'news/../', 'news/.git/', 'news'])
    expect((await upload(ada, 'a.pdf', '%PDF', folder)).status, folder).toBe(403);
  expect((await upload(ada, 'a.pdf', '%PDF')).link).toMatch(/^a-\w{12}\.pdf$/);
});

test("no entry takes another page's address", async () => {
  const { ada, site } = await newsroom(
    {
      'content/rex.md': REX,
      'content/about.md': '---\naliases: [/team/]\n---\nAbout',
      'content/a.md': '---\ndraft: true\npermalink: /about/\n---\nRival',
      'content/contact.md': 'Contact',
      'pages/contact.xml': '<page/>',
      'static/shop/index.html': 'Shop',
    },
    '<editor/><repository name="content"><urls/></repository><redirect from="/old/" to="/about/"/>',
  );
  for (const name of ['about', 'team', 'shop', 'list', 'in', 'old', 'edit']) {
    expect((await change(ada, 'rename', 'rex.md', name)).body, name).toContain('Another page has the address');
    expect((await save(ada, {}, { title: name, _do: 'publish' })).savedAs).toBe(`${name}-2.md`);
  }
  expect((await save(ada, 'a.md', { _do: 'publish' })).problem).toContain('/about/');
  expect(problemIn((await change(ada, 'delete', 'contact.md')).body)).toContain('only a programmer');
  expect(await site.text('/about/')).toContain('About');
});

test('an editor reaches nothing outside the section, nor what other roles protect', async () => {
  const secret = '---\ntitle: Secret\ndraft: true\n---\nSecret [minutes](minutes.pdf)';
  const closed = ['other.md', 'news/board/a.md', 'news/board/later.md', 'news/vault/a.md'];
  const { site, ada } = await newsroom(
    {
      ...Object.fromEntries(closed.map((name) => [`content/${name}`, secret])),
      'content/news/board/later.md': secret.replace('draft: true', 'publishDate: 2999-01-01'),
      'content/news/board/minutes.pdf': 'Secret',
      'content/news/members.xlsx': 'Secret',
      'content/elsewhere/a.md': secret,
      'content/news/rex.md': REX,
      'actions/Vault.ts': `export default ({ user, response }) => { if (!user?.hasRole('board')) response.notFound(); };`,
    },
    `<editor under="news"/><editor role="board"/><protect path="/news/board/*" role="board"/>
     <path-action path="/news/vault/*" name="Vault"/>`,
  );
  symlinkSync('../elsewhere', `${site.folder}/content/news/linked`);
  const chair = await loggedIn(site, 'board');
  for (const path of closed) expect((await save(chair, path, { description: 'Secret' })).status, path).toBe(303);
  await change(chair, 'delete', 'news/vault/a.md');
  expect(await chair.text('/edit/deleted')).toContain('Secret');

  for (const path of [...closed, 'news/../other.md', 'news\\..\\other.md', '../config.xml', 'news/linked/a.md']) {
    const query = new URLSearchParams({ path });
    const replies = [
      ...(await Promise.all(['entry', 'history', 'rename', 'file'].map((page) => ada.get(`/edit/${page}?${query}`)))),
      await ada.post(`/edit/entry?${query}`, { _do: 'preview', _version: 'x' }),
      await ada.post(`/edit/history?${query}`, { id: '1' }),
    ];
    expect(
      replies.map(({ status, body }) => body.includes('Secret') || status),
      path,
    ).toEqual(Array(6).fill(404));
  }
  for (const url of ['/edit/?q=secret', '/edit/deleted', '/list.html', '/other.html'])
    expect(await ada.text(url), url).not.toContain('Secret');
  for (const link of ['board/minutes.pdf', 'members.xlsx'])
    expect((await save(ada, 'news/rex.md', { body: `[It](${link})` })).problem).toContain('would publish');
  expect((await save(ada, {}, { title: 'New', _folder: 'news/board/' })).savedAs).toBe('news/new.md');
  expect(await listed(ada)).toEqual(['New draft', 'Rex published']);
});

test('strangers and other users get nothing, and other actions still cannot write', async () => {
  const { site } = await newsroom(
    {
      'content/news/rex.md': REX,
      'actions/Put.ts': `export default ({ site }) => site.getRepository('content').put('a.md', 'A');`,
    },
    '<editor/><accounts/><route path="/put" action="Put"/>',
  );
  const member = await loggedIn(site, 'member');
  for (const page of ['', 'entry', 'history', 'deleted', 'rename', 'file', 'upload']) {
    const url = `/edit/${page}?path=news/rex.md`;
    expect((await site.get(url)).headers.get('location')).toBe(`/account/log-in?next=${encodeURIComponent(url)}`);
    const posts = await Promise.all([site, member].map((visitor) => visitor.post(url, { _do: 'preview' })));
    expect([(await member.get(url)).status, ...posts.map(({ status }) => status)]).toEqual([403, 401, 403]);
  }
  await (await loggedIn(site)).get('/put');
  expect(site.logText).toContain('read-only');
});

const GUARD = { 'actions/Guard.ts': 'export default ({ user, response }) => { if (!user) response.sendError(403); };' };
const DATED = '<urls under="news" pattern="/:year/:slug/"/>';

test.each([
  ['<protect>', '<protect path="/news/minutes*"/>', ''],
  ['a guard', '<path-action path="/news/minutes*" name="Guard"/>', ''],
  ['<private>', '', '<private path="/news/minutes*"/>'],
  ['<protect> on its address', '<protect path="/2024/minutes*"/>', DATED],
])('a rename does not take an entry out from under %s', async (_name, rule, inRepository) => {
  const { site, ada } = await newsroom(
    { ...GUARD, 'content/news/minutes.md': REX },
    `<editor/>${rule}<repository name="content">${inRepository}</repository>`,
  );
  expect((await change(ada, 'rename', 'news/minutes.md', 'March')).body).toContain('limits who sees');
  expect((await change(ada, 'rename', 'news/minutes.md', 'Minutes of March')).status).toBe(303);
  expect(await site.text('/list.html')).toBe('');
});

test.each(['<protect path="/2024/*"/>', '<path-action path="/2024/*" name="Guard"/>'])(
  'a new date does not take an entry out from under %s',
  async (rule) => {
    const { site, ada } = await newsroom(
      { ...GUARD, 'content/news/rex.md': REX },
      `<editor/>${rule}<repository name="content">${DATED}</repository>`,
    );
    expect((await save(ada, 'news/rex.md', { date: '2023-03-01' })).problem).toContain('limits who sees');
    expect((await save(ada, 'news/rex.md', { date: '2024-04-01' })).status).toBe(303);
    expect(await site.text('/list.html')).toBe('');
  },
);

test('a shortcode cannot be given an entry that is closed to the editor', async () => {
  const { site, ada } = await newsroom(
    {
      'actions/Board.ts': `export default ({ user, response }) => { if (!user?.hasRole('board')) response.sendError(403); };`,
      'templates/shortcodes/include.html': '$content.get($args.get(0))',
      'content/news/rex.md': REX,
      'content/board/pay.md': 'Salaries',
      'content/hours.md': 'Open daily',
    },
    '<editor under="news"/><path-action path="/board/*" name="Board"/>',
  );
  for (const path of ['board/pay.md', '/board/pay.html'])
    for (const _do of ['save', 'preview'])
      expect((await save(ada, 'news/rex.md', { _do, body: `{{< include "${path}" >}}` })).body).toContain(
        'which you may not open',
      );
  await save(ada, 'news/rex.md', { body: '{{< include "hours.md" >}}' });
  expect(await site.text('/news/rex.html')).toContain('Open daily');
});

async function restoreDeleted(editor, path) {
  const id = /to=(\d+)/.exec(await editor.text(`/edit/history?path=${path}`))![1];
  return editor.post(`/edit/history?path=${path}`, { _form: 'edit/restore', id, version: '' });
}

test('a translation is not restored without the draft that hides it', async () => {
  const { site, ada } = await newsroom(
    { 'content/a.md': '---\ndraft: true\n---\nSoon', 'content/a.fr.md': 'Bientôt' },
    '<editor/><locales default="en">en fr</locales>',
  );
  for (const path of ['a.fr.md', 'a.md']) await change(ada, 'delete', path);
  expect(problemIn((await restoreDeleted(ada, 'a.fr.md')).body)).toContain('original first');
  for (const path of ['a.md', 'a.fr.md']) expect((await restoreDeleted(ada, path)).status).toBe(303);
  expect((await site.get('/a_fr.html')).status).toBe(404);
});

test('a restore brings back an entry’s own file, and not one that has been closed since', async () => {
  const { site, ada } = await newsroom(
    {
      'content/news/a.md': '[Rules](/files/rules.pdf)',
      'content/news/b.md': '[Pay](/files/pay.pdf)',
      'content/board/pay.md': '[Pay](/files/pay.pdf)',
      'content/files/rules.pdf': 'rules',
      'content/files/pay.pdf': 'pay',
    },
    '<editor under="news"/><protect path="/board/*" role="board"/>',
  );
  for (const path of ['news/a.md', 'news/b.md']) await change(ada, 'delete', path);
  expect((await restoreDeleted(ada, 'news/a.md')).status).toBe(303);
  expect(await site.text('/files/rules.pdf')).toBe('rules');
  expect(problemIn((await restoreDeleted(ada, 'news/b.md')).body)).toContain('files/pay.pdf');
  expect((await site.get('/files/pay.pdf')).status).toBe(401);
});

const INCLUDE = { 'templates/shortcodes/include.html': '$content.get($args.get(0))' };

test.each([
  ['nope.md', 'content "nope.md" was not found'],
  ['news/rex.md', 'includes the entry that calls it'],
  ['plan.md', 'has no plan.md'],
])('a call that includes %s, and so would break the page, is refused with its line', async (path, cause) => {
  const { ada, stored } = await newsroom({
    ...INCLUDE,
    'content/news/rex.md': REX,
    'content/plan.md': '---\ndraft: true\n---\n',
  });
  const { problem, body } = await save(ada, 'news/rex.md', { body: `Typed\n\n{{< include "${path}" >}}` });
  expect(problem).toContain('line 3');
  expect(problem).toContain(cause);
  expect([body.includes('Typed'), stored('news/rex.md')]).toEqual([true, REX]);
});

test('a call that was broken before, or that turns strangers away, does not stop a save', async () => {
  const { ada } = await newsroom({
    ...INCLUDE,
    'templates/shortcodes/members.html': '#if(!$user)$response.notFound()#end',
    'content/news/rex.md': 'Teh {{< include "nope.md" >}}',
  });
  for (const body of ['The {{< include "nope.md" >}}', 'The {{< members >}}'])
    expect((await save(ada, 'news/rex.md', { body })).status).toBe(303);
});

test('an editor cannot publish what a visitor stored in another repository', async () => {
  const { site, ada } = await newsroom(
    { 'content/news/rex.md': REX, 'inbox/cv/1.pdf': 'cv', 'inbox/gallery/1.pdf': 'shown' },
    `<editor/><repository name="content"/>
    <repository name="inbox"><write-allowed>true</write-allowed><public path="/gallery/*"/></repository>`,
  );
  for (const body of ['[a](/cv/1.pdf)', '[a](../cv/%31.pdf?x)'])
    expect((await save(ada, 'news/rex.md', { body })).problem).toContain('would publish cv/1.pdf');
  expect((await site.get('/cv/1.pdf')).status).toBe(404);
  expect((await save(ada, 'news/rex.md', { body: '[a](/gallery/1.pdf)' })).status).toBe(303);
});

test('a restore undoes a deletion byte for byte, but brings back no HTML that was taken out', async () => {
  const text = '\ufeff---\r\ntitle: A\r\n---\r\n\r\n<script>track()</script>\r\n';
  const { site, ada, stored } = await newsroom({ 'content/a.md': text });
  await change(ada, 'delete', 'a.md');
  await restoreDeleted(ada, 'a.md');
  expect(stored('a.md')).toBe(text);

  site.writeNow({ 'content/a.md': 'Clean' });
  const version = (await open(ada, 'a.md')).values._version;
  const restoreFirst = (version) => ada.post('/edit/history?path=a.md', { _form: 'edit/restore', id: '1', version });
  expect(problemIn((await restoreFirst(version)).body)).toContain('<script>');
  await change(ada, 'delete', 'a.md');
  expect(problemIn((await restoreFirst('')).body)).toContain('<script>');
});

test.each(['', '<write-allowed>true</write-allowed>'])(
  'to delete a hidden entry opens none of its files, even under <public>: %s',
  async (writable) => {
    const { site, ada } = await newsroom(
      {
        'content/news/secret.md': 'Secret',
        'content/plan/index.md': '---\ndraft: true\n---\nA plan',
        'content/plan/map.pdf': 'map',
        'content/news/notes.md': '---\ndraft: true\n---\n[Rules](/rules.pdf)',
        'content/rules.pdf': 'rules',
      },
      `<editor/><protect path="/news/secret.html" role="editor"/>
       <repository name="content">${writable}<public path="/*"/></repository>`,
    );
    const { link } = await upload(ada, 'pay.pdf', 'pay');
    const file = `/news/${link.split('/').at(-1)}`;
    await save(ada, 'news/secret.md', { body: `[Pay](${link})` });
    expect([(await site.get(file)).status, (await ada.get(file)).status]).toEqual([401, 200]);
    for (const path of ['news/secret.md', 'news/notes.md'])
      expect((await change(ada, 'delete', path)).status).toBe(303);
    expect([(await site.get(file)).status, (await site.get('/rules.pdf')).status]).toEqual([404, 200]);
    expect(problemIn((await change(ada, 'delete', 'plan/index.md')).body)).toContain('the file plan/map.pdf');
    expect((await site.get('/plan/map.pdf')).status).toBe(404);
  },
);

test('a guarded entry that alone closes a <public> file is not deleted', async () => {
  const { site, ada } = await newsroom(
    { 'content/a.md': '[Pay](pay.pdf)', 'content/b.md': '[Pay](pay.pdf)', 'content/pay.pdf': 'pay' },
    `<editor/><protect path="/*.html" role="editor"/><repository name="content"><public path="/*"/></repository>`,
  );
  expect((await change(ada, 'delete', 'a.md')).status).toBe(303);
  expect(problemIn((await change(ada, 'delete', 'b.md')).body)).toContain('the file pay.pdf');
  expect((await site.get('/pay.pdf')).status).toBe(401);
});

test.each(['', '<write-allowed>true</write-allowed>'])(
  'the files of an entry that is closed to the editor are neither sent nor published: %s',
  async (setting) => {
    const names = ['plan-0123456789ab.pdf', 'map.png'];
    const { site, ada } = await newsroom(
      {
        'content/news/rex.md': REX,
        'content/news/plan.md': names.map((name) => `[a](/news/${name})`).join(' '),
        ...Object.fromEntries(names.map((name) => [`content/news/${name}`, 'secret'])),
      },
      `<repository name="content">${setting}</repository><editor/><protect path="/news/plan.html" role="board"/>`,
    );
    const url = `/edit/file?path=news/${names[0]}`;
    expect(await ada.text(url)).not.toContain('secret');
    expect(await (await loggedIn(site, 'editor board')).text(url)).toBe('secret');
    for (const name of names) expect((await save(ada, 'news/rex.md', { body: `[a](/news/${name})` })).status).toBe(422);
  },
);

test('a guard that reads the entry leaves a scheduled one to the editors whom it lets pass', async () => {
  const { ada } = await newsroom({
    'content/soon.md': '---\ntitle: Soon\npublishDate: 2999-01-01\n---\n',
    'content/plan.md': '---\ntitle: Plan\npublishDate: 2999-01-01\nboard: true\n---\n',
    'pages/default.xml': '<page><page-action name="Guard"/></page>',
    'actions/Guard.ts': 'export default ({ page, response }) => { if (page.entry?.board) response.sendError(403); };',
  });
  expect(await listed(ada)).toEqual(['Soon scheduled']);
});
