import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const SITE = {
  ...pageWith(`<script src="$urlUtilities.asset('/app.js')"></script><link href="$urlUtilities.asset('/site.css')">`),
  'assets/app.ts': `import { shout } from 'loud';\nimport { word } from '../lib/word';\nconst message: string = shout(word);\nconsole.log(message);`,
  'lib/word.ts': `export const word = 'hello';`,
  'assets/site.css': `@import './_base.css';\n@import 'loud';\nh1 { background: url(./img/dot.svg), url(/logo.png?a#b) }`,
  'assets/_base.css': 'body { color: red }',
  'assets/img/dot.svg': '<svg xmlns="http://www.w3.org/2000/svg"/>',
  'assets/parts/menu.ts': 'console.log(1);',
  'assets/app.test.ts': 'console.log(1);',
  'static/logo.png': 'png',
  'node_modules/loud/package.json': '{ "name": "loud", "main": "index.js", "style": "loud.css" }',
  'node_modules/loud/index.js': 'exports.shout = (text) => text.toUpperCase();',
  'node_modules/loud/loud.css': '.loud { font-weight: 900 }',
};

function printedBy(script: string): unknown[] {
  const printed: unknown[] = [];
  new Function('console', script)({ log: (value) => printed.push(value) });
  return printed;
}

test.each([false, true])('scripts and styles are bundled with packages (production: %s)', async (production) => {
  const site = await siteWith(SITE, { production });
  const [script, styles] = [...(await site.text('/')).matchAll(/"(\/\S+\?v=\w+)"/g)].map(([, url]) => url);
  const { body, headers } = await site.get(script);
  expect(printedBy(body)).toEqual(['HELLO']);
  expect(body.includes('message')).toBe(!production);
  expect(headers.get('content-type')).toMatch(/javascript/);
  expect(headers.get('cache-control')).toMatch(/immutable/);
  const css = await site.text(styles);
  expect(css).toMatch(/color: ?red[^]*\.loud[^]*\/logo\.png\?a#b/);
  expect(await site.text(/\/_assets\/dot-\w+\.svg/.exec(css)![0])).toBe(SITE['assets/img/dot.svg']);
});

test('sources are not served', async () => {
  const site = await siteWith(SITE);
  const paths = '/app.ts /assets/app.ts /app.js.map /_base.css /parts/menu.js /app.test.js /img/dot.svg /app.css';
  for (const asked of paths.split(' ')) expect((await site.get(asked)).status, asked).toBe(404);
});

test('an edit to an import changes the bundle and its fingerprint, and a mistake is located until mended', async () => {
  const site = await siteWith(SITE);
  const before = await site.text('/');
  site.write({ 'lib/word.ts': `export const word = 'bye';` });
  await expect.poll(async () => printedBy(await site.text('/app.js'))).toEqual(['BYE']);
  expect(await site.text('/')).not.toBe(before);
  site.write({ 'lib/word.ts': `// é\nexport { word } from './new/word';` });
  await expect.poll(async () => (await site.get('/app.js')).status).toBe(500);
  expect(site.logText).toContain('lib/word.ts:2:22');
  expect((await site.get('/site.css')).status).toBe(200);
  site.write({ 'lib/new/word.ts': `export const word = 'new';` });
  await expect.poll(async () => (await site.get('/app.js')).body).toContain('"new"');
});

test("a script's CSS is served beside it, and is never silently lost", async () => {
  const site = await siteWith({ 'assets/app.ts': `import './_a.css';`, 'assets/_a.css': 'a { top: 0 }' });
  expect(await site.text('/app.css')).toContain('top: 0');
  site.writeNow({ 'assets/app.css': 'b { top: 0 }' });
  expect((await site.get('/app.js')).status).toBe(500);
  expect(site.logText).toContain('imports CSS');
});

test('a large copy is sent whole and in ranges, under the base path and behind guards', async () => {
  const site = await siteWith({
    ...configWith('<base-path>/club</base-path><protect path="/members.js"/>'),
    'assets/members.ts': 'console.log(1);',
    'assets/site.css': 'a { background: url(big.png) }',
    'assets/big.png': 'x'.repeat(700_000) + 'end',
  });
  const [url] = /\/club\/_assets\/big-\w+\.png/.exec(await site.text('/club/site.css'))!;
  expect(await site.text(url)).toHaveLength(700_003);
  expect(await site.request(url, { headers: { range: 'bytes=-3' } })).toMatchObject({ status: 206, body: 'end' });
  expect([302, 303, 401, 403]).toContain((await site.get('/club/members.js')).status);
});

test.each([
  ['<static-root>assets</static-root>', '/old.js', 404],
  ['<static-root>.</static-root>', '/assets/old.js', 404],
  ['<repository name="content"><root>assets</root></repository>', undefined, 404],
])('with %s, a folder named assets stays what it was', async (setting, served, status) => {
  const old = 'var  untouched = 1';
  const site = await siteWith({ ...configWith(setting), 'assets/old.js': old, 'assets/app.ts': 'console.log(1)' });
  if (served) expect(await site.text(served)).toBe(old);
  expect((await site.get('/app.js')).status).toBe(status);
});

test('a static file wins, and a named asset root is private', async () => {
  const site = await siteWith({
    ...configWith('<asset-root>static/src</asset-root>'),
    'static/src/app.js': 'console.log(1)',
    'static/src/site.css': '@tailwind base;',
    'static/site.css': 'built',
  });
  expect(await site.text('/site.css')).toBe('built');
  expect(printedBy(await site.text('/app.js'))).toEqual([1]);
  expect((await site.get('/src/app.js')).status).toBe(404);
});

test('an export has the bundles and no source, and only a mistake in one that is used fails it', async () => {
  const cwd = folderWith({ ...SITE, 'assets/worker.ts': 'console.log(2)', 'assets/unused.js': `import 'gone';` });
  expect(await runCommand(['check'], { cwd })).toMatchObject({ code: 0 });
  expect(await runCommand(['build', '--strict'], { cwd })).toMatchObject({ code: 0 });
  const built = readdirSync(path.join(cwd, 'dist'), { recursive: true }).filter((name) =>
    /\.(js|ts|css|svg)$/.test(name),
  );
  expect(built.sort()).toEqual([expect.stringMatching(/^_assets.dot-/), 'app.js', 'site.css', 'worker.js']);
  expect(printedBy(readFileSync(path.join(cwd, 'dist/app.js'), 'utf8'))).toEqual(['HELLO']);

  const broken = folderWith({ ...SITE, 'assets/app.ts': '\nconst = 1;' });
  for (const command of ['check', 'build']) {
    const { code, stdout, stderr } = await runCommand([command], { cwd: broken });
    expect([code, stdout + stderr]).toEqual([1, expect.stringContaining('assets/app.ts:2')]);
  }
});

test('what goes with a guarded bundle, or comes from a guarded file, is guarded and is not exported', async () => {
  const site = await siteWith({
    ...pageWith('Home'),
    ...configWith('<protect path="/admin.js"/><protect path="/members/*"/><path-action path="/*" name="Pass"/>'),
    'actions/Pass.ts': 'export default () => {};',
    'assets/admin.ts': `import './_admin.css'; import plan from './_plan.svg'; import logo from './_logo.svg'; console.log(plan, logo);`,
    'assets/_admin.css': '.secret {color: red}',
    'assets/_plan.svg': 'secret plan',
    'assets/_logo.svg': 'logo',
    'assets/site.css': 'a { background: url(./_logo.svg), url(../static/members/map.svg?v=1#top) }',
    'assets/list.ts': `import names from '../static/members/names.json'; console.log(names);`,
    'static/members/map.svg': 'secret map',
    'static/members/names.json': '["secret"]',
  });
  const copies = (await site.text('/site.css')).match(/\/_assets\/[\w.-]+/g)!;
  const replies = await Promise.all([...copies, '/admin.css', '/list.js'].map((url) => site.get(url)));
  expect(replies.map(({ status }) => status)).toEqual([200, 401, 401, 401]);
  const out = folderWith({});
  await runCommand(['build', site.folder, '--out', out]);
  expect(readdirSync(path.join(out, '_assets'))).toEqual([path.basename(copies[0])]);
  expect(readdirSync(out).filter((name) => /\.(css|js)$/.test(name))).toEqual(['site.css']);
});

test.each(['content/members/pay.json', 'data/pay.json'])('a bundle cannot import %s', async (name) => {
  const site = await siteWith({
    'assets/app.ts': `import pay from '../${name}'; console.log(pay);`,
    [name]: '["secret"]',
  });
  expect((await site.get('/app.js')).status).toBe(500);
  expect(site.logText).toContain(`imports ${name}, which is content or stored data`);
});
