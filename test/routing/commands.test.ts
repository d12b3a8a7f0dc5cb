import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { runCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { configWith, siteWith } from '../support/site.js';

const FILES = {
  'actions/Dog.ts': 'export default ({ params, response }) => response.send(params);',
  'pages/dog.xml': '<page/>',
  'templates/basic.html': '$params.id',
  'static/a.txt': 'a',
};

test('check finds every mistake in one pass, each on its line', async () => {
  const mistakes = [
    ['<route path="/a/*" action="Dog"/>', 'invalid-route'],
    ['<route path="/a/:" action="Dog"/>', 'invalid-route'],
    ['<route path="/a/{id" action="Dog"/>', 'invalid-route'],
    ['<route path="/a/:id?" action="Dog"/>', 'invalid-route'],
    ['<route path="/:id/:id" action="Dog"/>', 'invalid-route'],
    ['<route path="/:a:b" action="Dog"/>', 'invalid-route'],
    ['<route path="/b" method="GTE" action="Dog"/>', 'invalid-route'],
    ['<route path="/c"/>', 'invalid-route'],
    ['<route path="/d" action="Dgo"/>', 'action-not-found'],
    ['<route path="/e" page="/cat.html"/>', 'page-not-known'],
    ['<redirect from="/f/:id" to="/g/:name"/>', 'invalid-route'],
    ['<redirect from="/f/:id" to="https://:id/"/>', 'invalid-route'],
    ['<redirect from="/f/:id" to="https://example.com{id}"/>', 'invalid-route'],
    ['<redirect from="/f/:id" to="//example.com"/>', 'invalid-route'],
    ['<redirect from="/h" to="/dog" status="200"/>', 'invalid-value'],
    ['<redirect from="/h" to="/dog"/>', 'route-hidden'],
    ['<redirect from="/a.txt" to="/dog"/>', 'route-hidden'],
    ['<redirect from="/x" to="/y"/>', 'redirect-loop'],
    ['<redirect from="/y" to="/x"/>', 'redirect-loop'],
  ];
  const findings = await checkSite(
    folderWith({ ...FILES, 'templates/basic.html': '', ...configWith(mistakes.map(([xml]) => xml).join('\n')) }),
  );
  expect(findings.map(({ line, code }) => [line, code])).toEqual(mistakes.map(([, code], index) => [index + 2, code]));
});

test('a route to a page that does not exist fails alone, and names its line', async () => {
  const site = await siteWith({ ...FILES, ...configWith('<route path="/e" page="/cat.html"/>') });
  expect([(await site.get('/e')).status, (await site.get('/dog.html')).status]).toEqual([500, 200]);
  expect(site.logText).toContain('config.xml:2:24 there is no page "/cat.html"');
});

const SITE = {
  ...FILES,
  ...configWith(`<route path="/api" action="Dog"/><route path="/api/:id" action="Dog"/>
    <route path="/dogs/:id" page="/dog.html"/><route path="/" page="/home.html"/><redirect from="/old" to="/"/>`),
  'pages/home.xml': '<page><template>home</template></page>',
  'templates/home.html': ['/api', '/api/1', '/dogs/1', '/old'].map((url) => `<a href="${url}">a</a>`).join(''),
};

test('explain names the route, its action and its parameters', async () => {
  const { stdout } = await runCommand(['explain', '/api/7', '--site', folderWith(SITE)]);
  expect(stdout).toMatch(/route +\/api\/:id \(route, config.xml:2:34\)\nparameters +id = 7\n[^]*1\. Dog \(route/);
});

test('build writes routes to pages, and lists what needs a server', async () => {
  const folder = folderWith(SITE);
  const { code, stdout, stderr } = await runCommand(['build', '--out', 'dist'], { cwd: folder });
  expect(code).toBe(0);
  const files = readdirSync(path.join(folder, 'dist'), { recursive: true, encoding: 'utf8' }).filter((name) =>
    name.endsWith('.html'),
  );
  expect(files.sort()).toEqual(['dogs/1.html', 'home.html', 'index.html', 'old/index.html']);
  expect(stdout + stderr).toMatch(/\/api\/1 is answered by an action/);
});
