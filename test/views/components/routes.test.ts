import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { configWith, siteWith } from '../../support/site.js';

const library = (folder: string) => ({
  [`${folder}/Ui.library`]: '<library-specification/>',
  [`${folder}/About.page`]: '<page-specification/>',
  [`${folder}/About.html`]: '<b jwcid="@Logo"/>',
  [`${folder}/Logo.jwc`]: '<component-specification><asset name="logo" path="logo.svg"/></component-specification>',
  [`${folder}/Logo.html`]: '<img jwcid="@Image" image="asset:logo"/>',
  [`${folder}/logo.svg`]: '<svg/>',
  [`${folder}/logo_fr.svg`]: '<svg lang="fr"/>',
  [`${folder}/secret.txt`]: 'secret',
});
const withLibrary = (more = '') => ({
  ...library('ui'),
  ...configWith(`<library id="ui" specification-path="ui/Ui.library"/>${more}`),
});
const sourceIn = (html: string) => /src="([^"]+)"/.exec(html)?.[1] ?? '';

test('only the rendered page is served, and Home stands in for the index', async () => {
  const site = await siteWith({
    'pages/Home.html': '<b jwcid="@Insert" value="ognl:pageName"/>',
    'pages/Home_fr.html': 'fr',
    'pages/Home.page': '<page-specification/>',
    'pages/Home.properties': 'a=b',
  });
  for (const path of ['/', '/Home', '/Home.html']) expect(await site.text(path)).toBe('Home');
  for (const path of ['/Home.page', '/Home.properties', '/Home.rss', '/Home_fr.html']) {
    expect((await site.get(path)).status).toBe(404);
  }
});

test("Home's guard also covers the site's root", async () => {
  const site = await siteWith({
    ...configWith('<path-action path="/Home.html" name="Refuse"/>'),
    'actions/Refuse.ts': 'export default () => { throw new Error("no"); }',
    'pages/Home.html': 'in',
  });
  expect((await site.get('/')).status).toBe(500);
});

test('a change to a component shows in a page that was kept', async () => {
  const site = await siteWith({ 'pages/Home.html': '<b jwcid="@C"/>', 'components/C.html': 'one' });
  expect(await site.text('/')).toBe('one');
  site.writeNow({ 'components/C.html': 'two' });
  expect(await site.text('/')).toBe('two');
});

test('a private asset is localized, immutable, and served by a site that has rendered nothing', async () => {
  const files = withLibrary('<locales>en fr</locales><static-root>.</static-root>');
  const url = sourceIn(await (await siteWith(files)).text('/ui/About_fr.html'));
  const other = await siteWith(files);
  expect((await other.get('/ui/secret.txt')).status).toBe(404);
  const response = await fetch(other.origin + url);
  expect(await response.text()).toBe('<svg lang="fr"/>');
  expect(response.headers.get('cache-control')).toContain('immutable');
  expect((await other.get(url.replace('logo_fr.svg', 'secret.txt'))).status).toBe(404);
});

test('asset.dir and asset.URL copy assets for another server', async () => {
  const site = await siteWith(
    withLibrary('<meta key="org.apache.tapestry.asset.dir" value="out"/><setting key="asset.URL" value="/cdn"/>'),
  );
  const url = sourceIn(await site.text('/ui/About.html'));
  expect(url).toBe(`/cdn/${readdirSync(`${site.folder}/out`)[0]}/logo.svg`);
});

test('an .application file names a library in an npm package', async () => {
  const site = await siteWith({
    ...library('node_modules/@acme/ui'),
    'shop.application': '<application><library id="ui" specification-path="@acme/ui/Ui.library"/></application>',
    'pages/Home.html': '<b jwcid="@ui:Logo"/>',
  });
  expect(await site.text(sourceIn(await site.text('/')))).toBe('<svg/>');
});

test('a site overrides a framework component, except in a library, and a broken library fails only its users', async () => {
  const site = await siteWith({
    ...withLibrary('<library id="gone" specification-path="Gone.library"/>'),
    'components/Image.html': 'mine',
    'pages/Home.html': '<b jwcid="@Image"/><b jwcid="@ui:Logo"/>',
  });
  expect(await site.text('/')).toMatch(/^mine<img src=/);
  expect((await site.get('/gone/A.html')).status).toBe(500);
});

test('the template extension and the id attribute are settings', async () => {
  const site = await siteWith({
    ...configWith('<meta key="template-extension" value="tml"/><meta key="jwcid-attribute-name" value="data-c"/>'),
    'pages/Home.tml': '<b data-c="@Insert" value="x"/>',
  });
  expect(await site.text('/Home.html')).toBe('x');
});
