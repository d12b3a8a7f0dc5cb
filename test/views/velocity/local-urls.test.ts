import { expect, test } from 'vitest';
import { pageWith, siteWith } from '../../support/site.js';

test.each(['/other.test/a.js', '\\other.test/a.js', '\t/other.test/a.js', 'other.test/a.js'])(
  'data %j after the first slash of a URL names no host',
  async (value) => {
    const site = await siteWith(pageWith('<script src="/$request.getParameter("q")"></script>'));
    expect(await site.text(`/?q=${encodeURIComponent(value)}`)).toBe('<script src="/other.test/a.js"></script>');
  },
);

test('a form that posts to its own URI stays on the site', async () => {
  const site = await siteWith(pageWith('<form action="$request.RequestURI">'));
  expect(await site.text('//other.test/..%2findex.html')).toBe('<form action="/other.test/..%2findex.html">');
});
