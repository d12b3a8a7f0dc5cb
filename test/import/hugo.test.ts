import fc from 'fast-check';
import { expect, test } from 'vitest';
import { imported, page } from './imported.js';

const hugo = (settings = '') => ({
  'hugo.toml': `baseURL = "https://orchard.example/"\ntitle = "Orchard"\n${settings}`,
});

test('pages, lists, feeds and files keep the addresses that Hugo gives them', async () => {
  const { answers, read } = await imported({
    ...hugo('paginate = 1\n[permalinks]\npost = "/:year/:slug/"\n[taxonomies]\ntag = "tags"\nseries = "series"'),
    'content/Trees/Winter Pruning.md': page('title: Pruning'),
    'content/post/a.md': page(
      'title: "Pears - it\'s time?"\ndate: 2020-12-31T23:00:00-08:00\nTags: [Node.js]\naliases: [/old]',
    ),
    'content/post/b.md': page('title: C++ Plums\ndate: 2021-01-05\nseries: [My Tour]'),
    'content/post/c/index.md': page('title: C\ndate: 2021-01-06\nurl: /Own.html'),
    'content/trip/index.md': page('title: Trip', '![Map](map.svg)'),
    'content/trip/map.svg': '<svg/>',
    'content/trip/route.json': '{}',
  });
  const expected = {
    ...{ '/trees/winter-pruning/': 200, '/2020/pears-its-time/': 200, '/2021/c-plums/': 200, '/Own.html': 200 },
    ...{
      '/old/': '/2020/pears-its-time/',
      '/post/': 200,
      '/post/page/2/': 200,
      '/post/index.xml': 200,
      '/index.xml': 200,
    },
    ...{ '/tags/node.js/': '/tags/node-js/', '/tags/node-js/index.xml': 200, '/series/': 200, '/series/my-tour/': 200 },
    ...{ '/series/other/': 404, '/trip/map.svg': 200, '/trip/route.json': 200 },
  };
  expect(await answers(expected)).toEqual(expected);
  expect(read('config.xml')).toContain('<urls under="post" pattern="/:year/:slug/"/>');
});

test('a page with any name answers at its address', async () => {
  const name = fc.stringMatching(/^[a-zA-Zé日_][a-zA-Z0-9é日_+.~@-]{0,8}[a-z]$/);
  const paths = fc
    .sample(fc.array(name, { minLength: 1, maxLength: 3 }), { seed: 1, numRuns: 40 })
    .map((parts) => parts.join('/'));
  const { site } = await imported({
    ...hugo(),
    ...Object.fromEntries(paths.map((path, index) => [`content/${path}.md`, page('title: A', `Number ${index}.`)])),
  });
  for (const [index, path] of paths.entries())
    expect(await site.text(encodeURI(`/${path.toLowerCase()}/`))).toContain(`<p>Number ${index}.</p>`);
});

test('what Hugo hid stays hidden, and is reported', async () => {
  const hidden = {
    'draft.md': 'draft: true',
    'future.md': 'date: 2999-01-01',
    'expired.md': 'unpublishdate: 2001-01-01',
    'vague.md': 'expiryDate: soon',
    'never.md': 'build: {render: never}',
    'headless/index.md': 'headless: true',
    'bundle/part.md': '',
    'staff/list.md': '',
    'ignored.md': '',
    'bundle/index.de.md': '',
  };
  const { answers, site, read } = await imported({
    ...hugo('ignoreFiles = ["ignored"]\n[languages.en]\n[languages.de]\ndisabled = true'),
    ...Object.fromEntries(
      Object.entries(hidden).map(([file, fields]) => [`content/${file}`, page(`title: Secret\n${fields}`)]),
    ),
    'content/headless/plan.png': 'x',
    'content/bundle/index.md': page('title: Open'),
    'content/staff/_index.md': page('title: Staff\ncascade: [{draft: true, target: {path: "/staff/**"}}]'),
  });
  const gone = Object.keys(hidden).map((file) => [`/${file.replace(/(\/index)?\.md/, '')}/`, 404]);
  const expected = {
    ...Object.fromEntries(gone),
    '/de/bundle/': 404,
    '/headless/plan.png': 404,
    '/bundle/': 200,
    '/staff/': 200,
  };
  expect(await answers(expected)).toEqual(expected);
  for (const list of ['/', '/index.xml', '/archive/']) expect(await site.text(list)).not.toContain('Secret');
  for (const file of Object.keys(hidden)) expect(read('IMPORT.md')).toContain(`content/${file}`);
});

test('languages in folders and in names keep their addresses', async () => {
  const { answers, site } = await imported({
    'config/_default/hugo.yaml': 'baseURL: https://orchard.example/\ndefaultContentLanguageInSubdir: true',
    'config/_default/languages.toml': '[en]\ncontentDir = "content/en"\n[it]\ncontentDir = "content/it"',
    'content/en/just_do_it.md': page('title: Do'),
    'content/en/plums.md': page('draft: true'),
    'content/it/plums.md': page('slug: prugne\naliases: [/vecchio]', 'Prugne.'),
    'content/it/root.md': page('url: /radice/'),
  });
  const expected = {
    '/en/just_do_it/': 200,
    '/plums.html': 404,
    '/it/vecchio/': '/it/prugne/',
    '/radice/': 200,
    '/en/index.xml': 200,
  };
  expect(await answers(expected)).toEqual(expected);
  expect(await site.text('/it/prugne/')).toContain('<p>Prugne.</p>');
  expect((await site.get('/en/plums/')).status).not.toBe(200);
});

test('built-in shortcodes become Markdown, and the own ones get templates', async () => {
  const body = [
    '## 1½ "cups" {.wide}',
    '[b]({{< relref "b.md#top" >}}) {{< param colour >}} `{{</* note */>}}`',
    '{{< highlight go "linenos=table" >}}\na := 1\n{{< /highlight >}}',
    '{{% note %}}**Mind** the gap{{% /note %}} {{< photo "/pear.png" >}}',
    '{{< aside >}}Not for readers{{< /aside >}}',
  ];
  const { site, read } = await imported({
    ...hugo('[params]\ncolour = "green"'),
    'layouts/shortcodes/note.html': '<div>{{ .Inner }}</div>',
    'layouts/shortcodes/aside.html': '{{ if .Inner }}{{ end }}',
    'content/a.md': page('# Kept\ntitle: A', body.join('\n\n')),
    'content/deep/b.md': page('title: B'),
  });
  const html = await site.text('/a/');
  for (const part of [
    'id="1-cups"',
    '1½ “cups”',
    '<a href="/deep/b/#top">b</a> green',
    '<code>{{&lt; note &gt;}}</code>',
    'language-go',
    '<strong>Mind</strong>',
    'src="/pear.png"',
  ])
    expect(html).toContain(part);
  expect(html).not.toContain('Not for readers');
  expect(read('templates/shortcodes/note.html')).toContain('layouts/shortcodes/note.html');
  expect(read('content/a.md')).toContain('# Kept');
});

test('JSON front matter is read in any layout, and in HTML', async () => {
  const { answers, site } = await imported({
    ...hugo(),
    'content/line.md': '{"title": "Secret", "publishDate": "2999-01-01"}\nText.',
    'content/indented.md': '\n{ "title": "Secret",\n  "draft": true }\nText.',
    'content/markup.html': '{\n"draft": true\n}\n<p>Text.</p>',
    'content/open.md': '{"title": "A } B", "slug": "moved"}\nIt\'s {open}.',
  });
  const expected = { '/line/': 404, '/indented/': 404, '/markup/': 404, '/moved/': 200 };
  expect(await answers(expected)).toEqual(expected);
  expect(await site.text('/moved/')).toContain('<p>It’s {open}.</p>');
});

test('a section that cannot be read stops the import if it may hide the pages below it', async () => {
  const withSection = (fields: string) =>
    imported({ 'hugo.toml': '', 'content/inner/_index.md': page(fields), 'content/inner/a.md': page('title: A') });
  await expect(withSection('title: Plans: 2030\ncascade: {draft: true}')).rejects.toHaveProperty(
    'report',
    expect.stringContaining('content/inner/_index.md:2:'),
  );
  expect(await (await withSection('title: Plans: 2030')).answers({ '/inner/a/': 0 })).toEqual({ '/inner/a/': 200 });
});
