import { expect, test } from 'vitest';
import { imported, page } from './imported.js';

test('posts, collections and pages keep their addresses, and hidden ones stay hidden', async () => {
  const { answers, site } = await imported({
    '_config.yml': `url: https://orchard.example
baseurl: /club
timezone: America/New_York
paginate: 1
plugins: [jekyll-feed]
exclude: [notes]
collections: {docs: {output: true}, staff: {}}
defaults: [{scope: {path: _docs/inner}, values: {published: false}}]`,
    'pages/home.md': page('permalink: /', 'Welcome.'),
    'news/_posts/2020-01-02-Late Frost.md': page('date: 2020-01-02 01:00:00 +0000\ntitle: A\ntitle: B'),
    '_posts/2020-03-04-pears.markdown': page('categories: Fruit trees\nredirect_from: /pears\ndraft: true'),
    '_posts/2999-01-01-later.md': page(''),
    '_drafts/idea.md': page(''),
    '_docs/care/water.md': page(''),
    '_docs/inner/plan.md': page(''),
    '_staff/mia.md': page(''),
    'notes/a.md': page(''),
    'notes/a.txt': 'a',
    'about.html': page('', '<p>Costs $5 #1</p>'),
    'away.md': page('redirect_to: https://elsewhere.example/'),
    'files/a.txt': 'a',
  });
  const expected = {
    ...{ '/club/news/2020/01/01/Late-Frost.html': 200, '/club/fruit/trees/2020/03/04/pears.html': 200 },
    ...{ '/club/pears/': '/club/fruit/trees/2020/03/04/pears.html', '/club/away.html': 'https://elsewhere.example/' },
    ...{
      '/club/docs/care/water.html': 200,
      '/club/feed.xml': 200,
      '/club/files/a.txt': 200,
      '/club/page2/': '/club/page/2/',
    },
    ...{ '/club/2999/01/01/later.html': 404, '/club/idea.html': 404, '/club/docs/inner/plan.html': 404 },
    ...{ '/club/staff/mia.html': 404, '/club/notes/a.html': 404, '/club/notes/a.txt': 404 },
  };
  expect(await answers(expected)).toEqual(expected);
  expect(await site.text('/club/about.html')).toContain('<p>Costs $5 #1</p>');
  expect(await site.text('/club/')).toContain('<p>Welcome.</p>');
});

test('Liquid and kramdown become Markdown, HTML and shortcodes', async () => {
  const body = [
    '[a]({{ site.url }}{{ site.baseurl }}{% post_url 2020-01-02-a %}) [b]({{ "b.html" | relative_url }}){:target="_blank"}',
    '{% raw %}`{{ kept }}`{% endraw %} {{ site.data.club.size }} {% comment %}Secret{% endcomment %}',
    '{% highlight ruby %}\nputs 1\n{% endhighlight %}',
    'Careful\n{: .note #care}',
    '## Title\n{: #own}',
    '{% include photo.html src="/pear.png" caption=page.title %}',
    '{% box %}Inside{% endbox %}',
    '```\n{: .code}\n```',
  ];
  const { site } = await imported({
    '_config.yml': 'url: https://orchard.example',
    '_data/club.yml': 'size: 42',
    '_includes/photo.html': '<img src="{{ include.src }}">',
    '_posts/2020-01-02-a.md': page(''),
    'b.md': page('title: Pears', body.join('\n\n')),
  });
  const html = await site.text('/b.html');
  for (const part of [
    '<a href="/2020/01/02/a.html">a</a>',
    '<a target="_blank" href="/b.html">b</a>',
    '<code>{{ kept }}</code> 42',
    'language-ruby',
    '<div class="note" id="care">\n<p>Careful</p>',
    'id="own"',
    'src="/pear.png"',
    '<span class="photo">Pears</span>',
    'Inside',
    '{: .code}',
  ])
    expect(html).toContain(part);
  expect(html).not.toMatch(/Secret|\{%/);
});

test('defaults reach a collection whether or not their path names collections_dir', async () => {
  const { answers } = await imported({
    '_config.yml': [
      'collections_dir: all',
      'collections: {notes: {output: true}}',
      'defaults:',
      '  - {scope: {path: _notes/a}, values: {published: false}}',
      '  - {scope: {path: all/_notes/b}, values: {published: false}}',
    ].join('\n'),
    ...Object.fromEntries(['a', 'b', 'c'].map((name) => [`all/_notes/${name}/x.md`, page('title: X')])),
  });
  const expected = { '/notes/a/x.html': 404, '/notes/b/x.html': 404, '/notes/c/x.html': 200 };
  expect(await answers(expected)).toEqual(expected);
});

test('a page whose Liquid cannot be run keeps its plain text, and none that a tag hid', async () => {
  const body = [
    'One {% if a %}Secret{% endif %}two {% if b %}Secret{% endif %}three',
    '{% comment %}{% if c %}{% endif %} Secret {% endif %} Secret{% endcomment %}',
    '{% case d %}{% when 1 %}Secret{% endcase %}{% capture e %}Secret{% endcapture %}',
    '{% raw %}`{% if shown %}`{% endraw %} four {% assign %}',
    '{% unclosed {% comment %}Secret{% endcomment %} five {% unless f %}Secret',
  ];
  const { read } = await imported({ '_config.yml': 'title: Orchard', 'a.md': page('title: A', body.join('\n')) });
  expect(read('content/a.md')).toMatch(/One two three\s+`\{% if shown %\}` four[^]*five/);
  expect(read('content/a.md')).not.toContain('Secret');
});
