import { expect, test } from 'vitest';
import { siteWith } from '../../support/site.js';

const siteOf = (template: string, files = {}) => siteWith({ 'pages/Home.html': template, ...files });

test.each([
  ['<link jwcid="@Any">/a</link>', '<link>/a</link>'],
  [`<i jwcid="@Any" element="ognl:{'source'}[0]">a</i>`, '<source>a</source>'],
  ['<input jwcid="@Any"> </input>', '<input/> '],
  ['<img jwcid="@Rollover" image="/a.gif" disabled="/d.gif" alt="A"/>', '<img src="/a.gif" alt="A"/>'],
  [
    '<img jwcid="@Rollover" image="/a.gif" focus="/b.gif"/>',
    '<img src="/a.gif" data-over-src="/b.gif" data-out-src="/a.gif" onpointerenter="this.src=this.dataset.overSrc"' +
      ' onpointerleave="this.src=this.dataset.outSrc"/>',
  ],
  [
    '<a jwcid="@PageLink" page="Home" disabled="true"><img jwcid="@Rollover" image="/a.gif" disabled="/d.gif"/></a>',
    '<img src="/d.gif"/>',
  ],
  ['<frame jwcid="@Frame" page="Home" name="n"/>', '<frame src="/Home.html" name="n">'],
  ['<iframe jwcid="@Frame" page="Home"/>', '<iframe src="/Home.html"></iframe>'],
  ['<b jwcid="@If" condition="true" renderTag="true" id="x">a</b>', '<b id="x">a</b>'],
  ['<b jwcid="@For" source="ognl:{1,2}" element="u" renderTag="false">a</b>', 'aa'],
  [
    `<b jwcid="@Describe" object="ognl:#{'a&': {1, null}}"/>`,
    '<table class="described-object"><tr><th>a&amp;</th><td><ul><li>1</li><li>null</li></ul></td></tr></table>',
  ],
])('%s', async (template, expected) => {
  expect(await (await siteOf(template)).text('/Home.html')).toBe(expected);
});

test('InvokeListener calls its listener with parameters while the page renders', async () => {
  const site = await siteOf(
    '<i jwcid="@InvokeListener" listener="listener:add" parameters="ognl:{2,3}"/><i jwcid="@Insert" value="ognl:sum"/>',
    { 'pages/Home.ts': 'export default class { sum = 0; add(a, b) { this.sum = a + b; } }' },
  );
  expect(await site.text('/Home.html')).toBe('5');
});

test('an Exception page shows the failure and the request, without credentials', async () => {
  const site = await siteOf('<i jwcid="@Dialog"/>', {
    'pages/Exception.html': '<i jwcid="@ExceptionDisplay" exceptions="ognl:exception"/><i jwcid="@RequestDisplay"/>',
  });
  const response = await site.get('/Home.html?a=1', { cookie: 'key=hush', 'user-agent': '<b>' });
  const html = response.body;
  expect(response.status).toBe(500);
  expect(html).toMatch(/class="exception-message">\w.*<th>Query<\/th><td>a=1<.*&lt;b&gt;/s);
  expect(html).not.toContain('hush');
});
