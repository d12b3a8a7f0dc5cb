import fc from 'fast-check';
import { parseFragment } from 'parse5';
import { expect, test } from 'vitest';
import { renderGuarded } from '../../src/content/markdown/untrusted-html.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const replacing = (from: string, to: string) => `export default (md) => md.core.ruler.after('normalize', 'swap',
  (state) => { state.src = state.src.replaceAll('${from}', ${to}); });`;
const PAGE = { ...pageWith('$content.get("a.html")'), 'content/a.md': 'cat' };

test('plug-ins apply in order, and an edit reaches rendered content, summaries and cached pages', async () => {
  const site = await siteWith({
    ...PAGE,
    ...configWith('<markdown module="First"/><markdown module="Second"/>'),
    'pages/list.xml': '<page><template>list</template></page>',
    'templates/list.html': '#foreach($entry in $content.find({}))$entry.summary#end',
    'services/word.ts': `export default 'dog';`,
    'services/First.ts': `import word from './word.ts'; export default async (md) => { await null; md.renderer.rules.text = () => word; };`,
    'services/Second.ts': `export default (md) => { const { text } = md.renderer.rules; md.renderer.rules.text = (...all) => text(...all) + '!'; };`,
  });
  const both = async () => [await site.text('/'), await site.text('/list.html')];
  expect(await both()).toEqual(['<p>dog!</p>\n', 'dog!']);
  site.writeNow({ 'services/unrelated.ts': '' });
  await both();
  expect(site.log.slice(-2)).toMatchObject([{ cached: true }, { cached: true }]);
  site.writeNow({ 'services/word.ts': `export default 'fox';` });
  expect(await both()).toEqual(['<p>fox!</p>\n', 'fox!']);
});

test('one site’s plug-ins do not reach another', async () => {
  const files = { ...configWith('<markdown module="Swap"/>'), 'services/Swap.ts': replacing('cat', `'dog'`) };
  const sites = [await siteWith({ ...PAGE, ...files }), await siteWith(PAGE)];
  expect(await Promise.all(sites.map((site) => site.text('/')))).toEqual(['<p>dog</p>\n', '<p>cat</p>\n']);
});

test.each([
  ['ESM', { type: 'module', exports: { import: './main.js' } }, 'export default'],
  ['CommonJS', { main: 'main.js' }, 'module.exports ='],
  ['compiled ESM', { main: 'main.js' }, 'exports.__esModule = true; exports.default ='],
])('a package in %s is found in the site’s node_modules', async (_kind, manifest, exporting) => {
  const site = await siteWith({
    ...PAGE,
    ...configWith('<markdown module="@kennel/swap"/>'),
    'node_modules/@kennel/swap/package.json': JSON.stringify(manifest),
    'node_modules/@kennel/swap/main.js': replacing('cat', `'dog'`).replace('export default', exporting),
  });
  expect(await site.text('/')).toBe('<p>dog</p>\n');
});

test.each([
  [undefined, { code: 'markdown-plugin-not-found', file: 'config.xml', line: 2 }],
  ['export default {};', { code: 'not-a-markdown-plugin', file: 'services/Swap.ts' }],
  ['export default () => {\nthrow new Error("no"); };', { code: 'markdown-plugin-failed', line: 2 }],
  [replacing('cat', 'missing'), { code: 'markdown-plugin-failed', file: 'services/Swap.ts', line: 2 }],
])('a broken plug-in fails only pages with Markdown, until it is mended: %s', async (code, logged) => {
  const site = await siteWith({
    ...PAGE,
    ...configWith('<markdown module="Swap"/>'),
    ...(code && { 'services/Swap.ts': code }),
    'pages/plain.xml': '<page><template>plain</template></page>',
    'templates/plain.html': 'plain',
  });
  expect([(await site.get('/')).status, await site.text('/plain.html')]).toEqual([500, 'plain']);
  expect(site.log).toContainEqual(expect.objectContaining(logged));
  site.writeNow({ 'services/Swap.ts': replacing('cat', `'dog'`) });
  expect(await site.text('/')).toBe('<p>dog</p>\n');
});

const untrusted = async (plugin: string, text: string) => {
  const site = await siteWith({
    ...PAGE,
    ...configWith(`<repository name="content" trusted="false"/><markdown module="Plugin"/>`),
    'services/Plugin.ts': plugin,
    'content/a.md': text,
  });
  return site.text('/');
};

test.each([
  `md.set({ html: true }); md.validateLink = () => true;`,
  `md.core.ruler.before('normalize', 'on', () => { md.options.html = true; md.validateLink = () => true; });`,
  `md.renderer.rules.text = md.renderer.rules.fence = (tokens, at) => tokens[at].content;`,
  `md.normalizeLink = () => ' JaVa\\tscript:alert(1)';`,
  `md.render = (text) => text;`,
])('untrusted content stays harmless with: %s', async (body) => {
  const tags = '<script>x()</script> <b>b</b> <img src=x onerror=x()> &lt;iframe&gt; <a href="javascript:x()">a</a>';
  const html = await untrusted(
    `export default (md) => { ${body} };`,
    `${tags} [a](javascript:x()) [b](/b)\n\n~~~\n${tags}\n~~~`,
  );
  expect(html).toContain('&lt;b&gt;');
  expect(html).not.toMatch(/<(script|b>|img|iframe)|<a [^>]*script:/i);
});

test('the filter keeps ordinary Markdown and the markup of plug-ins', async () => {
  const text = `# It's\n\n<https://a.example/?a&b#c> [a](<b c>) ![](a.png) \`<b>\` \\<i> 1 < 2\n\n|a|\n|-:|\n|b|\n\nc[^1]\n\n[^1]: d`;
  const plugin = `export { default } from 'markdown-it-footnote';`;
  const trusted = await siteWith({
    ...PAGE,
    ...configWith('<markdown module="markdown-it-footnote"/>'),
    'content/a.md': text,
  });
  expect((await untrusted(plugin, text)).replaceAll('&#35;', '#')).toBe(await trusted.text('/'));
});

test('no text that a plug-in copies to its output gives a script, a handler or a script URL', () => {
  const pieces = `<|>|"|'|=|/| |\\|\n|<a |<svg |<img |script|<!--|-->|href=|onload=x|javascript:|java&#9;script&colon;`;
  const harmful = (node): boolean =>
    node.tagName === 'script' ||
    node.attrs?.some(
      ({ name, value }) => name.startsWith('on') || (name === 'href' && /^java\s*script:/.test(value)),
    ) ||
    node.childNodes?.some(harmful);
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...pieces.split('|')), { size: 'medium' }), (parts) => {
      expect(harmful(parseFragment(renderGuarded('', () => parts.join(''))))).toBeFalsy();
    }),
    { seed: 1, numRuns: 2000 },
  );
});
