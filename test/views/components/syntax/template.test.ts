import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SiteError } from '../../../../src/errors/site-error.js';
import { positionOf } from '../../../../src/errors/source.js';
import { scanComponentTemplate } from '../../../../src/views/components/syntax/scan-template.js';

const owner = { idAttribute: 'jwcid', keepsBody: (_id, type) => type !== 'Insert' };
const scan = (text) => scanComponentTemplate({ name: 'T.html', text }, owner);
const outline = (nodes) => nodes.map((n) => n.text ?? (n.key ? `{${n.key}}` : `[${n.id}:${outline(n.body)}]`)).join('');

function failureOf(text) {
  try {
    scan(text);
  } catch (error) {
    return error;
  }
}

test.each([
  ['<P>a<SPAN JWCID="@Insert" value=bare>x</span> <i jwcid=@Insert />', '<P>a[$Insert:] [$Insert_0:]'],
  ['<a jwcid="@ui:forms/Row"><li>b<i jwcid="c"/></a\n>', '[$forms$Row:<li>b[c:]]'],
  ['<!-- <i jwcid="@X"/> -->', '<!-- <i jwcid="@X"/> -->'],
  ['a <i jwcid="$REMOVE$"><b jwcid="$remove$"/></i>\n b<i jwcid="$remove$"/> c', 'a b c'],
  ['<span key="k">x</span> a<span key="j"/> <b key="i"></b>', '{k}a{j} <b key="i"></b>'],
  ['<i jwcid="a">x<b jwcid="$content$"> <i jwcid="a"/> </b></nothing>', ' [a:] '],
  ['<b jwcid="$content$">a<i jwcid="$content$">b', 'b'],
])('scans %j', (text, expected) => expect(outline(scan(text))).toBe(expected));

test('decodes attribute values once, trims them and forgets those without a value', () => {
  const [{ attributes }] = scan('<i jwcid="a" checked b = " &amp;lt; &quot;&nbsp; "/>');
  expect(attributes.map(({ name, value }) => [name, value])).toEqual([['b', '&lt; "&nbsp;']]);
});

test.each([
  ['\n<!-- a', 'unclosed-comment'],
  ['\n<a b="c>', 'unclosed-tag'],
  ['<a>\n</a', 'unclosed-tag'],
  ['<a\nhref=/x>', 'missing-attribute-value'],
  ['<a b=1\nb=2>', 'duplicate-attribute'],
  ['<script>\n"</div>"</script>', 'unmatched-end-tag'],
  ['<p><i jwcid="a">\n</p>', 'crossed-tags'],
  ['\n<i jwcid="a-b"/>', 'invalid-component-id'],
  ['<i jwcid="@Insert">\n<span key="k"/></i>', 'inside-discarded-text'],
  ['<i jwcid="$remove$">\n<b jwcid="$remove$"></b></i>', 'inside-discarded-text'],
  ['\n<i jwcid="$content$"/>', 'empty-content'],
  ['\n<i jwcid="a">', 'unclosed-component'],
  ['<i jwcid="a"/>\n<i jwcid="a@If"/>', 'duplicate-component-id'],
  ['\n' + '<i jwcid="@If">'.repeat(201), 'nesting-too-deep'],
])('locates mistake %#', (text, code) => {
  const error = failureOf(text);
  expect([error.code, positionOf(error.place).line]).toEqual([code, 2]);
});

test('any text gives a tree or a located error, and unmarked text is kept as it is', () => {
  const pieces =
    '<|>|</|/>|<i|<span|</i>|</span>| |=|"|a|<!--|-->| key="k"| jwcid="@If"| jwcid=$remove$| jwcid=$content$';
  const texts = fc.array(fc.constantFrom(...pieces.split('|')), { maxLength: 20 }).map((parts) => parts.join(''));
  const property = fc.property(texts, (text) => {
    const error = failureOf(text);
    if (error) return error instanceof SiteError && error.place.offset < text.length;
    return /jwcid|key/.test(text) || outline(scan(text)) === text;
  });
  expect(fc.check(property, { seed: 7, numRuns: 3000 }).counterexample).toBeNull();
});
