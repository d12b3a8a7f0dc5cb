import { expect, test } from 'vitest';
import { pageWith, siteWith } from '../../support/site.js';

test('a control character in data leaves a feed well formed', async () => {
  const site = await siteWith(pageWith('<title>$request.getParameter("q")</title>', 'rss'));
  expect(await site.text('/index.rss?q=a%0Bb%00%09%0A')).toBe('<title>a\ufffdb\ufffd\t\n</title>');
});
