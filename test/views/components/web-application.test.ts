import { expect, test } from 'vitest';
import { checkSite } from '../../../src/check/check-site.js';
import { folderWith } from '../../support/folder.js';
import { configWith, siteWith } from '../../support/site.js';

const insert = (value: string) => `<span jwcid="@Insert" value="${value}"/>`;
const withName = (name: string) => `export default class { name = '${name}' }`;
const application = (...settings: [string, string][]) =>
  `<application>${settings.map(([key, value]) => `<meta key="org.apache.tapestry.${key}" value="${value}"/>`).join('\n')}</application>`;
const found = async (files: Record<string, string>) =>
  (await checkSite(folderWith(files))).map(({ file, severity, code }) => `${file} ${severity} ${code}`);

const SHOP = {
  'WEB-INF/shop.application': application(
    ['page-class-packages', 'none, shop.pages'],
    ['component-class-packages', 'shop'],
  ),
  'WEB-INF/Home.page': '<page-specification><asset name="css" path="context:/css/shop.css"/></page-specification>',
  'Home.html': `<b jwcid="@Border">${insert('asset:css')}</b>`,
  'WEB-INF/Border.jwc': '<component-specification/>',
  'WEB-INF/Border.html': `${insert('ognl:name')}[<i jwcid="@RenderBody"/>]`,
  'WEB-INF/classes/shop/Border.ts': withName('border'),
  'WEB-INF/admin/Stock.page': '<page-specification/>',
  'admin/Stock.html': insert('ognl:name'),
  'WEB-INF/classes/shop/pages/admin/Stock.ts': withName('stock'),
  'Bare.html': insert('ognl:pageName'),
  'Clock.html': '<b jwcid="@Clock"/>',
  'WEB-INF/classes/shop/Clock.ts': `export default class { renderComponent(writer) { writer.print('noon'); } }`,
  'Bare.js': 'document.title = "for the browser";',
  'Loose.page': '<page-specification/>',
  'Loose.html': insert('ognl:name'),
  'Loose.js': withName('loose'),
  'Part.jwc': '<component-specification/>',
  'Part.html': 'part',
  'help.html': '<p>a < b',
  'css/shop.css': 'b {}',
};

test('a web application is served where it lies, and its sources are not', async () => {
  const site = await siteWith(SHOP);
  const served = {
    '/': 'border[/css/shop.css]',
    '/admin/Stock.html': 'stock',
    '/Bare.html': 'Bare',
    '/Clock.html': 'noon',
    '/Loose.html': 'loose',
    '/Bare.js': SHOP['Bare.js'],
    '/help.html': SHOP['help.html'],
    '/css/shop.css': 'b {}',
  };
  for (const [path, text] of Object.entries(served)) expect((await site.get(path)).body, path).toBe(text);
  for (const path of ['/Loose.page', '/Loose.js', '/Part.jwc', '/Part.html', '/Border.html', '/WEB-INF/Border.html'])
    expect((await site.get(path)).status, path).toBe(404);
  expect(await found(SHOP)).toEqual([]);
});

test('a site with a layout of its own keeps its folder private', async () => {
  const site = await siteWith({ ...SHOP, 'pages/Home.html': 'own' });
  expect((await site.get('/')).body).toBe('own');
  for (const path of ['/Bare.html', '/css/shop.css']) expect((await site.get(path)).status).toBe(404);
});

test('a broken application does not give its templates away', async () => {
  const site = await siteWith({ ...SHOP, 'WEB-INF/shop.application': '<application' });
  expect((await site.get('/Bare.html')).status).toBe(500);
  expect((await site.get('/css/shop.css')).status).toBe(200);
});

test("WML is served as WML, from the servlet's own folders", async () => {
  const site = await siteWith({
    'WEB-INF/wap/wap.application': application(['template-extension', 'wml']),
    'WEB-INF/wap/Home.page':
      '<page-specification class="org.apache.tapestry.wml.Deck"><asset name="logo" path="context:a.wbmp"/></page-specification>',
    'wap/Home.wml': `<wml><a jwcid="@PageLink" page="Home">${insert('asset:logo')}</a></wml>`,
    'wap/a.wbmp': '',
  });
  for (const path of ['/', '/Home.wml']) {
    const { body, headers } = await site.get(path);
    expect(body).toBe('<wml><a href="/Home.wml">/wap/a.wbmp</a></wml>');
    expect(headers.get('content-type')).toMatch(/^text\/vnd\.wap\.wml/);
  }
  expect((await site.get('/wap/Home.wml')).status).toBe(404);
});

test('check finds what a binding or a bean names and nothing declares', async () => {
  expect(
    await found({
      'pages/Home.page':
        '<page-specification><bean name="a" class="shop.Till"/><bean name="b" class="EvenOdd"/></page-specification>',
      'pages/Home.html':
        ['bean:b', 'bean:c', 'component:later', 'component:d'].map(insert).join('') + '<p jwcid="later@Any"/>',
    }),
  ).toEqual([
    'pages/Home.html error bean-not-found',
    'pages/Home.html error component-not-found',
    'pages/Home.page error class-not-found',
  ]);
});

test('check warns of a parameter that nothing reads', async () => {
  expect(await found({ 'pages/Home.html': '<form jwcid="@Form" direct="false"></form>' })).toEqual([
    'pages/Home.html warning parameter-ignored',
  ]);
});

test('check warns of a setting that nothing reads', async () => {
  expect(
    await found({
      ...configWith('<setting key="home-pgae" value="A"/><setting key="colour" value="red"/>'),
      'shop.application': application(['global-class', 'shop.Global'], ['home-page', 'Home']),
      'pages/Home.page':
        '<page-specification><inject property="colour" type="meta" object="colour"/></page-specification>',
      'pages/Home.html': '',
    }),
  ).toEqual(['config.xml warning setting-ignored', 'shop.application warning setting-ignored']);
});
