import { expect, test } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { runCommand } from '../support/command.js';
import { configWith, siteWith } from '../support/site.js';

const PAGES = {
  'pages/default.xml': '<page><title>General</title></page>',
  'pages/404.xml': '<page><title>Lost</title></page>',
  'pages/part.html': '<span jwcid="@Unknown"/>',
  'templates/basic.html': '$page.title',
};

const jpublishSite = (config: string) =>
  siteWith({
    ...PAGES,
    'WEB-INF/jpublish.xml': `<jpublish>${config}</jpublish>`,
    'WEB-INF/web.xml': `<web-app><servlet><servlet-class>org.jpublish.servlet.JPublishServlet</servlet-class>
      <init-param><param-name>config</param-name><param-value>WEB-INF/jpublish.xml</param-value></init-param></servlet></web-app>`,
  });

test('a JPublish site has no default.xml and no bare component pages, and explain says so', async () => {
  const site = await jpublishSite('');
  expect([(await site.get('/a.html')).status, (await site.get('/part.html')).status]).toEqual([404, 404]);
  expect(await checkSite(site.folder)).toEqual([]);
  expect((await runCommand(['explain', '/a.html', '--site', site.folder])).stdout).toContain("JPublish's rules apply");
});

test('only on a JPublish site does the error page answer its own path', async () => {
  const site = await jpublishSite('<page-manager classname="FileSystemPageManagerWithDefault"/>');
  expect([await site.text('/404.html'), await site.text('/a.html')]).toEqual(['Lost', 'General']);
  expect(await (await siteWith(PAGES)).text('/404.html')).toBe('General');
});

test("the servlet context's page manager reads the folder, without default.xml", async () => {
  const manager = '<page-manager classname="org.jpublish.page.servletcontext.ServletContextPageManager"/>';
  const site = await siteWith({ ...PAGES, ...configWith(manager), 'pages/a.xml': '<page><title>A</title></page>' });
  expect([await site.text('/a.html'), (await site.get('/b.html')).status]).toEqual(['A', 404]);
});
