import { execFile } from 'node:child_process';
import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { createSite } from '../../src/index.js';
import { runCommand, serveCommand } from '../support/command.js';
import { folderWith, type Files } from '../support/folder.js';
import { configWith, pageWith, serveFolder, siteWith } from '../support/site.js';

const patiently = { timeout: 15_000, interval: 20 };
const shell = (cwd, script) => promisify(execFile)('sh', ['-ec', script], { cwd });
const under = (folder, files: Files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));
const serve = (folder, site) => serveCommand([path.join(folder, site), '--production', '--port', '0']);

const release = (name): Files => ({
  ...configWith(`<name>${name}</name><startup-action name="Warm"/><path-action path="/${name}/*" name="Guard"/>`),
  'actions/Guard.ts': 'export default ({ response }) => response.sendError(403);',
  'actions/Warm.ts': 'export default () => new Promise((done) => setTimeout(done, 300));',
  'pages/index.xml': '<page/>',
  'templates/basic.html': `$site.name ${name}`,
  'templates/secret.html': 'SECRET',
  [`pages/${name}/page.xml`]: '<page template="secret"/>',
  [`static/${name}/pay.txt`]: 'SECRET',
});

/** Counts the answers that visitors get while `work` runs. */
async function underLoad(server, paths, work): Promise<Set<string>> {
  const answers = new Set<string>();
  let isDone = false;
  const visitors = paths.map(async (asked) => {
    for (let count = 0; !isDone && count < 3000; count++) {
      const { status, body } = await server.get(asked);
      answers.add(`${status} ${body}`);
      await sleep(3);
    }
  });
  await work().finally(() => (isDone = true));
  await Promise.all(visitors);
  return answers;
}

const git = 'git -C site -c user.name=test -c user.email=test@example.com -c commit.gpgsign=false';
const commit = (name) => `rm -rf site/*; cp -r ${name}/* site; ${git} add -A; ${git} commit -qm ${name}`;

test.each([
  [
    'remove, then copy',
    '',
    'rm site/config.xml; sleep 0.2; rm -r site/*; cp -r two/[!c]* site; sleep 0.4; cp two/c* site',
  ],
  ['removing the whole folder', '', 'rm -r site; sleep 0.3; cp -r two site'],
  ['git checkout', `${git} init -q; ${commit('two')}; ${commit('one')}`, `${git} checkout -q HEAD~`],
  ['rsync', '', 'rsync -ac --delete two/ site/'],
  ['a first configuration', 'rm -r site/config.xml site/*/one', 'cp -r two/* site'],
])('a deploy by %s serves nothing that is guarded', { timeout: 40_000 }, async (_name, prepare, deploy) => {
  const folder = folderWith({ ...under('one', release('one')), ...under('two', release('two')) });
  await shell(folder, `cp -r one site; ${prepare}`);
  const server = await serve(folder, 'site');
  const paths = ['/one/pay.txt', '/two/pay.txt', '/one/page.html', '/two/page.html'];
  const answers = await underLoad(server, paths, async () => {
    await server.get('/');
    await shell(folder, deploy);
    await expect.poll(async () => (await server.get('/')).body, patiently).toBe('two two');
    await expect.poll(async () => (await server.get('/two/pay.txt')).status, patiently).toBe(403);
  });
  expect([...answers].filter((answer) => answer.includes('SECRET'))).toEqual([]);
});

test('under a broken configuration old files are served, and new files and content are not', async () => {
  const files = { ...pageWith('$content.get($page.path)'), 'content/old.html': 'old', 'static/old.txt': 'old' };
  const site = await siteWith({ ...configWith(''), ...files, 'pages/default.xml': '<page/>' }, { production: true });
  // File times move in ticks of up to 10 ms, and a site can start within one.
  await sleep(20);
  site.write({ 'config.xml': '', 'content/new.html': 'SECRET', 'static/new.txt': 'SECRET' });
  const statuses = () =>
    Promise.all(['/old.txt', '/old.html', '/new.txt', '/new.html'].map(async (each) => (await site.get(each)).status));
  expect(await statuses()).toEqual([200, 200, 503, 503]);
  site.write(configWith(''));
  await expect.poll(statuses, patiently).toEqual([200, 200, 200, 200]);
});

test('a page stays closed while a deploy has removed its guard or its definition', async () => {
  const files = {
    ...release('one'),
    ...configWith(''),
    'pages/default.xml': '<page template="secret"/>',
    'pages/pay.xml': '<page template="secret"><page-action name="Guard"/></page>',
  };
  const site = await siteWith(files, { production: true });
  const status = () => expect.poll(async () => (await site.get('/pay.html')).status, patiently);
  await status().toBe(403);
  site.remove('actions/Guard.ts');
  await status().toBe(500);
  site.remove('config.xml');
  site.remove('pages/pay.xml');
  await status().toBe(503);
});

test('a swapped link is a new release, and no request fails or mixes two', async () => {
  const folder = folderWith({ ...under('one', release('one')), ...under('two', release('two')) });
  symlinkSync('one', path.join(folder, 'current'));
  const server = await serve(folder, 'current');
  const answers = await underLoad(server, ['/', '/', '/'], async () => {
    await server.get('/');
    await shell(folder, 'ln -s two next; mv -T next current; rm -r one');
    await expect.poll(() => server.text('/'), patiently).toBe('two two');
  });
  expect([...answers].filter((answer) => !/^200 (one one|two two)$/.test(answer))).toEqual([]);
  expect(server.output()).toContain('would change with the release');
  expect((await server.get('/_pagewright/health')).status).toBe(200);
  await shell(folder, 'rm -r two');
  expect((await server.get('/_pagewright/health')).status).toBe(503);
});

test.each([
  ['<accounts/>', 'one/data/accounts.sqlite'],
  ['<repository name="book" type="sql"><write-allowed>true</write-allowed></repository>', 'one/data/content.sqlite'],
  ['<repository name="book"><write-allowed>true</write-allowed></repository>', 'one/book'],
])('with %s, a release does not start in production if it would store in itself', async (element, stored) => {
  const folder = folderWith(under('one', { ...configWith(element), ...pageWith('one') }));
  await shell(folder, 'ln -s one current');
  const start = async (site) =>
    (await createSite(path.join(folder, site), { production: true, logLevel: 'silent' })).close();
  await expect(start('current')).rejects.toThrow(`would lose ${path.join(folder, stored)}`);
  await start('one');
  await shell(folder, 'rm -rf one/data; mkdir shared; ln -s ../shared one/data; ln -s ../shared one/book');
  await start('current');
});

test('a folder above the site that was moved to another disk is no release', async () => {
  const site = configWith('<accounts/>');
  const folder = folderWith({ ...under('disk/www/shop', site), ...under('releases/1/app/shop', site) });
  await shell(folder, 'mkdir var; ln -s ../disk/www ../disk/www/shop var; ln -s releases/1/app app');
  const start = async (site) =>
    (await createSite(path.join(folder, site), { production: true, logLevel: 'silent' })).close();
  await start('var/www/shop');
  await expect(start('var/shop')).rejects.toThrow(`the link ${path.join(folder, 'var/shop')} would lose`);
  await expect(start('app/shop')).rejects.toThrow(`the link ${path.join(folder, 'app')} would lose`);
});

test('a swap that would leave stored files behind is refused, and one that shares them is not', async () => {
  const named = (name) => under(name, { ...pageWith(name), 'data/prices.json': '{}' });
  const stored = { 'one/data/uploads/a.png': '', 'one/data/dogs.db': '', 'one/data/secret.key': '' };
  const folder = folderWith({ ...named('one'), ...named('two'), ...named('three'), ...stored });
  await shell(folder, 'ln -s one current; rm -r three/data; ln -s ../one/data three/data');
  const server = await serve(folder, 'current');
  await shell(folder, 'ln -s two next; mv -T next current');
  await expect.poll(() => server.output(), patiently).toContain('would leave dogs.db, uploads behind');
  expect(await server.text('/')).toBe('one');
  await shell(folder, 'ln -s three next; mv -T next current');
  await expect.poll(() => server.text('/'), patiently).toBe('three');
});

test('files mounted through ..data are served and exported, but dotfiles are not', async () => {
  const folder = folderWith({ ...pageWith('home'), 'static/..v1/a.txt': 'a', 'static/..v1/.env': 'SECRET' });
  await shell(path.join(folder, 'static'), 'ln -s ..v1 ..data; ln -s ..data/a.txt ..data/.env .; ln -s .env b.txt');
  const site = await serveFolder(folder);
  expect(await site.text('/a.txt')).toBe('a');
  for (const hidden of ['/.env', '/b.txt', '/..data/a.txt', '/..v1/a.txt'])
    expect((await site.get(hidden)).status).toBe(404);
  const out = folderWith({});
  await runCommand(['build', folder, '--out', out]);
  expect(readFileSync(path.join(out, 'a.txt'), 'utf8')).toBe('a');
  expect(['.env', 'b.txt', '..data'].filter((name) => existsSync(path.join(out, name)))).toEqual([]);
});
