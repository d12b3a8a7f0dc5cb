import { expect, test } from 'vitest';
import { checkSite } from '../../../src/check/check-site.js';
import { configWith, pageWith, siteWith } from '../../support/site.js';
import { tagsIn } from './interaction/browsing.js';

const PROLOGUE = '<?xml version="1.0"?><!-- <b> --><!DOCTYPE wml PUBLIC "-//WAPFORUM//DTD WML 1.2//EN" "wml12.dtd">';
const WML = '<setting key="template-extension" value="wml"/>';
const PRICE = `?price=${encodeURIComponent('$(pin) <$5')}`;

test("a dollar in data is doubled, and the template's own is left as a variable", async () => {
  const price = `ognl:request.getParameter('price')`;
  const site = await siteWith({
    ...configWith(WML),
    'pages/Home.wml': `${PROLOGUE}<wml><p jwcid="@Any" title="${price}" id="$(a)">$(b) <b jwcid="@Insert" value="${price}"/></p></wml>`,
  });
  expect(await site.text(`/Home.wml${PRICE}`)).toBe(
    `${PROLOGUE}<wml><p title="$$(pin) &lt;$$5" id="$(a)">$(b) $$(pin) &lt;$$5</p></wml>`,
  );
});

test.each([
  ['wml', 'wml', '$$(pin) &lt;$$5'],
  ['xml', 'feed', '$(pin) &lt;$5'],
])("in Velocity's %s, data with a dollar is printed for <%s>", async (type, root, printed) => {
  const body = `#set($price = $request.getParameter('price'))#set($both = "$(b) $price")<p title="$price">$both ]]></p>`;
  const site = await siteWith(pageWith(`${PROLOGUE}<${root}>${body}</${root}>`, type));
  expect(await site.text(`/index.${type}${PRICE}`)).toContain(`<p title="${printed}">$(b) ${printed} ]]&gt;</p>`);
});

const deckWith = (deck: string, members = '') =>
  siteWith({
    ...configWith(`${WML}<library id="w" specification-path="/org/apache/tapestry/wml/WML.library"/>`),
    'pages/Home.wml': `<wml>${deck}</wml>`,
    'pages/Home.ts': `export default class { ${members} }`,
  });

test("the WML library's components write their elements", async () => {
  const renderer = (name: string) => `renderer="ognl:@org.apache.tapestry.wml.${name}@SHARED_INSTANCE"`;
  const pairs = [
    ['<b jwcid="@w:Card" title="ognl:price" id="c">x</b>', '<card title="$$5" id="c">x</card>'],
    ['<b jwcid="@w:Do" type="prev" label="">x</b>', '<do type="prev">x</do>'],
    ['<b jwcid="@w:OnEvent" type="ontimer">x</b>', '<onevent type="ontimer">x</onevent>'],
    ['<b jwcid="@w:Timer" name="t"/>', '<timer name="t" value="0"/>'],
    ['<b jwcid="@w:Setvar" name="v" value="ognl:null"/>', '<setvar name="v" value=""/>'],
    ['<b jwcid="@w:Image" image="a.wbmp" alt=""/>', '<img alt="" src="a.wbmp"/>'],
    [
      '<b jwcid="@w:Input" name="pin" value="" hidden="true" emptyok="true"/>',
      '<input name="pin" emptyok="true" type="password"/>',
    ],
    [
      '<b jwcid="@w:Select" name="s" multiple="false"><i jwcid="@w:Option" value="1">One</i></b>',
      '<select name="s"><option value="1">One</option></select>',
    ],
    [`<b jwcid="@PageLink" page="Home" ${renderer('GoLinkRenderer')}>x</b>`, '<go href="/Home.html"></go>'],
    [
      `<b jwcid="@GenericLink" href="ognl:'/a?&' + price" ${renderer('OptionRenderer')}>x</b>`,
      '<option onpick="/a?&amp;%245">x</option>',
    ],
  ];
  const site = await deckWith(pairs.map(([tag]) => tag).join('\n'), `price = '$5'`);
  expect(await site.text('/Home.wml')).toBe(`<wml>${pairs.map(([, written]) => written).join('\n')}</wml>`);
  expect(await checkSite(site.folder)).toEqual([]);
});

test("a Go sends the browser's variables to their properties, and calls its listener", async () => {
  const site = await deckWith(
    `<b jwcid="who@w:Input" name="user" value="ognl:user"/><b jwcid="pick@w:PropertySelection" name="size" model="ognl:sizes"/>
    <go jwcid="@w:Go" listener="listener:order">
      <b jwcid="a@w:Postfield" name="ognl:components.who.name" value="ognl:user"/>
      <b jwcid="b@w:SelectionField" name="size" model="ognl:components.pick.model" value="ognl:size"/>
    </go>`,
    `user = ''; size = 0; sizes = [10, 12]; order() { this.response.send([this.user, this.size]); }`,
  );
  const deck = await site.text('/Home.wml');
  expect(deck).toContain('<select name="size">\n<option value="10">10</option>');
  const [state, ...fields] = tagsIn(deck, 'postfield');
  expect(fields).toEqual([
    { name: 'a', value: '$(user)' },
    { name: 'b', value: '$(size)' },
  ]);
  const [{ href, method }] = tagsIn(deck, 'go');
  expect(method).toBe('post');
  expect((await site.post(href, { [state.name]: state.value, a: 'Mia', b: '12' })).body).toBe('["Mia",12]');
  expect((await site.post(href, { [state.name]: `${state.value}x`, a: 'Mia' })).status).toBe(400);
});

test.each([
  ['<b jwcid="@w:Cart"/>', /Home.wml:1:\d+ the WML library has no component "Cart"[^]*wml:Card/],
  ['<b jwcid="@w:Go"><b jwcid="@w:Postfield" name="ognl:odd" value="ognl:odd"/></b>', /not the name of a WML variable/],
])('%s is refused', async (deck, message) => {
  const site = await deckWith(deck, `odd = 'a)<b'`);
  expect((await site.get('/Home.wml')).status).toBe(500);
  expect(site.logText).toMatch(message);
});
