import { expect, test } from 'vitest';
import { configWith, pageWith, siteWith } from '../support/site.js';

const rendered = async (text: string, config: string) =>
  (await siteWith({ ...configWith(config), ...pageWith('$content.get("a.md")'), 'content/a.md': text })).text('/');

test('typographer curls quotes and joins dashes, but not in code, addresses or ids', async () => {
  const text = '## A -- B\n\n"It\'s 9--5..." (c) `"a--b"` https://a.example/x--y';
  const html = await rendered(text, '<markdown typographer="true"/>');
  expect(html).toContain('<h2 id="a----b">A – B</h2>');
  expect(html).toContain('“It’s 9–5…” (c) <code>&quot;a--b&quot;</code>');
  expect(html).toContain('>https://a.example/x--y</a>');
  expect(await rendered(text, '')).toContain('9--5...');
});
