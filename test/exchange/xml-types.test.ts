import { expect, test } from 'vitest';
import { pageWith, siteWith } from '../support/site.js';

test.each(['opml', 'jnlp', 'asx'])('a .%s page is XML, though its type does not say so', async (type) => {
  const site = await siteWith(pageWith('<p>$request.getParameter("q")</p>', type));
  expect(await site.text(`/index.${type}?q=%3Ca%3E%26`)).toBe('<p>&lt;a&gt;&amp;</p>');
});
