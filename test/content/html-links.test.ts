import fc from 'fast-check';
import { parseFragment } from 'parse5';
import { expect, test } from 'vitest';
import { localLinksIn, localPicturesIn } from '../../src/content/links/html-links.js';
import { attributeOf, tagsOf } from '../../src/content/links/html-tags.js';
import { Markup } from '../../src/views/escaping/markup.js';

test.each([
  ['<img srcset="a.png 1x,b.png 2x">', ['a.png', 'b.png']],
  ['<img srcset="w_1,h_2/a.png 100w,\n b.png, c.png">', ['w_1,h_2/a.png', 'b.png', 'c.png']],
  ['<img srcset="data:image/png;base64,AAAA 1x, b.png 2x">', ['b.png']],
  ['<A title="a > b" HREF=a?b&amp;c href=d>', ['a?b&c']],
  ['<!-- <a href=a> --><script src=b>"<a href=c>"</script><textarea><a href=d></textarea>', ['b']],
  ['<object data=\'a.pdf\'></object><p data="b" title=\'<a href="c">\'>', ['a.pdf']],
])('the links of %j', (html, urls) => {
  expect(localLinksIn(new Markup(html)).map(({ url }) => url)).toEqual(urls);
});

test.each(['alt=""', "alt='a'", 'alt=a', 'hidden'])('attributes can be added to a picture after %s', (last) => {
  const start = `<img src="a.png" ${last}`;
  expect(localPicturesIn(new Markup(`${start} />`))).toMatchObject([{ url: 'a.png', end: start.length }]);
});

test('a very long attribute is read', () => {
  expect(localLinksIn(new Markup(`<img src=${'a'.repeat(9_000_000)}><a href="b">`))).toHaveLength(2);
});

test('attributes are read as the HTML standard says', () => {
  const unit = fc.constantFrom(' href=', ' SRC', '=', '"', "'", ' ', '/', 'a', '&amp;', '&copy', '<', '>');
  const agrees = fc.property(fc.string({ unit }), (text) => {
    const html = `<img ${text}>`;
    const [tag] = tagsOf(html);
    const attributes = tag && [...tag.attributes.keys()].map((name) => ({ name, value: attributeOf(tag, name) }));
    expect(attributes).toEqual(parseFragment(html).childNodes[0]?.attrs);
  });
  fc.assert(agrees, { seed: 1, numRuns: 2000 });
});
