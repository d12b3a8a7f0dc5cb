import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { configWith } from '../support/site.js';

const FILES = {
  ...configWith('<locales>en fr</locales><global-action name="Act"/>\n<path-action path="/members/*" name="Guard"/>'),
  'pages/[name].xml': '<page><page-action name="Act"/></page>',
  'templates/basic.html': '$content.get($page.Path)',
  'content/dogs_fr.md': 'Chiens',
  'content/echo.html': '$request.Method',
  'actions/Act.ts': 'export default () => {};',
  'actions/Guard.ts': `export default () => ({ redirect: '/login' });`,
};

const explain = async (path: string) => (await runCommand(['explain', path, '--site', folderWith(FILES)])).stdout;

test('it shows the definition, template, locale, actions in order, content and caching', async () => {
  expect(await explain('/dogs_fr.html')).toBe(`answer       200 OK, text/html; charset=utf-8
path         /dogs.html
definition   pages/[name].xml
parameters   name = dogs
template     templates/basic.html
locale       fr
actions      1. Act (global-action, config.xml:2:25)
             2. Act (page-action, pages/[name].xml:1:7)
also read    content/dogs_fr.md
cached       yes, until one of the files above changes
`);
});

test('it says why a page is not cached, and where a guard sent the visitor', async () => {
  expect(await explain('echo')).toContain('no, because the page read the request');
  expect(await explain('/members/a.html')).toMatch(/302 Found, to \/login.html[^]*2\. Guard \(path-action/);
});

test('it names what lays out a component page and an XML page', async () => {
  const site = folderWith({
    'pages/Home.page': '<page-specification/>',
    'pages/Home.html': 'Home',
    'pages/a.xml': '<page><rules>a.xml</rules><stylesheet type="xml"/></page>',
    'rules/a.xml': '<Page><Document id="b.html"><Name/></Document></Page>',
    'content/b.md': 'B',
  });
  const [home, xml] = await Promise.all(
    ['/Home.html', '/a.xml'].map((path) => runCommand(['explain', path, '--site', site])),
  );
  expect(home!.stdout).toContain('definition   pages/Home.page\ntemplate     pages/Home.html\n');
  expect(xml!.stdout).toMatch(/definition +pages\/a.xml\nrules +rules\/a.xml\n[^]*also read +content\/b.md/);
});
