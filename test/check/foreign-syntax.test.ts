import { expect, test } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { checkReport } from '../../src/cli/check.js';
import { folderWith } from '../support/folder.js';
import { configWith } from '../support/site.js';

const warningsIn = async (files: Record<string, string>) =>
  (await checkSite(folderWith(files))).filter(({ code }) => code === 'foreign-syntax');

test.each(['\n', '\r\n'])('names each tag outside code at its line (%j)', async (lineBreak) => {
  const lines = [
    ...['---', 'title: "{{ a }}"', '---'],
    '{% highlight ruby %}a{% endhighlight %}',
    '`{{ a }}` {{< ref "b.md" >}}',
    ...['```', '{% a %}', '```', '', '    {{ a }}', '', '<code>{{ a }}</code>', ''],
    '{{ youtube(id="a") }}',
    '{: .wide}',
    '## Title {#id}',
  ];
  const found = await warningsIn({ 'content/a.md': lines.join(lineBreak) });
  expect(found.map(({ line, column, message, hint }) => `${line}:${column} ${message} ${hint}`)).toEqual([
    expect.stringMatching(/^4:1 The Liquid tag .*pagewright import/),
    expect.stringMatching(/^5:11 The Hugo shortcode .*templates\/shortcodes\/ref\.html/),
    expect.stringMatching(/^14:1 The Zola shortcode .*pagewright import/),
    expect.stringMatching(/^15:1 The kramdown .*pagewright import/),
  ]);
});

test('the report has a tag that is used many times once, with a count', async () => {
  const found = await warningsIn({
    'content/a.md': '{{< note a >}} {{< tabs >}} {{< note b >}}',
    'content/b.md': '{{< note c >}} {{< tabs >}} {{<note d >}}',
    'content/c.md': '{: #a} {: #b} {: .c} {: .d}',
  });
  expect(checkReport(found)).toEqual([
    expect.stringMatching(/^content\/a.md:1:1 .*note a/),
    '  and 3 more like it in 2 files, which --json lists',
    expect.stringMatching(/^content\/a.md:1:16 .*tabs/),
    expect.stringMatching(/^content\/b.md:1:16 .*tabs/),
    expect.stringMatching(/^content\/c.md:1:1 .*kramdown/),
    '  and 3 more like it in 1 file, which --json lists',
    '0 errors, 10 warnings.',
  ]);
});

test('leaves out content that is run', async () => {
  const files = {
    'content/merged.md': '---\nmerge: true\n---\n{% if a %}',
    'content/page.html': '{% if a %} {{ b }}',
    'content/plain.md': '{{ a }}',
  };
  const named = async (more = {}) => (await warningsIn({ ...files, ...more })).map(({ file }) => file);
  expect(await named()).toEqual(['content/page.html', 'content/plain.md']);
  expect(await named(configWith('<view-renderer module="liquidjs"/>'))).toEqual(['content/plain.md']);
});
