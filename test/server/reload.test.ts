import { renameSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { runNode } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith, serveFolder, siteWith } from '../support/site.js';

const patiently = { timeout: 5000, interval: 20 };
const shown = (site, path = '/') =>
  expect.poll(async () => {
    const { status, body } = await site.get(path);
    return status === 200 ? body : status;
  }, patiently);
const move = (site, from, to) => renameSync(path.join(site.folder, from), path.join(site.folder, to));

const filesSaying = (word) => ({
  ...configWith(`<name>${word}</name>`),
  'pages/index.xml': `<page><title>${word}</title><page-action name="Act"/></page>`,
  'templates/basic.html': `${word} $site.name $page.title $content.get("a.html") $own $imported #macroSays()`,
  'templates/VM_global_library.vm': `#macro(macroSays)${word}#end`,
  'content/a.html': word,
  'actions/Act.ts': `import { imported } from './lib/middle'; export default () => ({ own: '${word}', imported });`,
  'lib/inner.ts': `export const imported = '${word}';`,
});
const whole = { ...filesSaying('old'), 'actions/lib/middle.ts': `export * from '../../lib/inner';` };

describe.each([false, true])('production: %s', (production) => {
  test.each(Object.keys(filesSaying('')))('an edit of %s shows, in place or saved by rename', async (name) => {
    const site = await siteWith(whole, { production });
    expect(await site.text('/')).toBe('old old old old old old old');
    for (const word of ['one', 'two']) {
      site.write({ [`${name}.tmp`]: filesSaying(word)[name] });
      move(site, `${name}.tmp`, name);
      await shown(site).toEqual(expect.stringContaining(word));
    }
    site.write({ [name]: filesSaying('new')[name] });
    await shown(site).toEqual(expect.stringContaining('new'));
  });

  test('a page is added in a new folder, renamed and deleted', async () => {
    const site = await siteWith({ 'templates/basic.html': '$page.path' }, { production });
    await shown(site, '/a/b.html').toBe(404);
    site.write({ 'pages/a/b.xml': '<page/>' });
    await shown(site, '/a/b.html').toBe('/a/b.html');
    move(site, 'pages/a', 'pages/c');
    await shown(site, '/c/b.html').toBe('/c/b.html');
    await shown(site, '/a/b.html').toBe(404);
    site.remove('pages/c/b.xml');
    await shown(site, '/c/b.html').toBe(404);
  });
});

test.each(['templates/basic.html', 'content/a.html', 'actions/Act.ts', 'lib/inner.ts', 'actions', 'lib'])(
  '%s is missed when it goes, and found when it comes back',
  async (name) => {
    const site = await siteWith(whole);
    const usual = await site.text('/');
    move(site, name, 'aside');
    await shown(site).toBe(500);
    move(site, 'aside', name);
    await shown(site).toBe(usual);
  },
);

test('a static file that appears takes over from the page, until it is deleted', async () => {
  const site = await siteWith(pageWith('page'));
  await shown(site).toBe('page');
  site.write({ 'static/index.html': 'file' });
  await shown(site).toBe('file');
  site.remove('static');
  await shown(site).toBe('page');
});

test('an imported module that is ported from .js to .ts is found again', async () => {
  const site = await siteWith({
    ...pageWith('$word'),
    'pages/index.xml': '<page><page-action name="Act"/></page>',
    'actions/Act.ts': `import word from './word'; export default () => ({ word });`,
    'actions/word.js': `export default 'old';`,
  });
  await shown(site).toBe('old');
  site.write({ 'actions/word.ts': `export default 'new';` });
  site.remove('actions/word.js');
  await shown(site).toBe('new');
});

test('a root that is a link follows the link when it is switched', async () => {
  const folder = folderWith({ 'one/a.txt': 'one', 'two/a.txt': 'two' });
  symlinkSync('one', path.join(folder, 'static'));
  const site = await serveFolder(folder);
  await shown(site, '/a.txt').toBe('one');
  symlinkSync('two', path.join(folder, 'next'));
  move(site, 'next', 'static');
  await shown(site, '/a.txt').toBe('two');
});

test('a module keeps its state when another file changes', async () => {
  const site = await siteWith({
    ...pageWith('old'),
    'pages/count.xml': '<page><page-action name="Count"/></page>',
    'actions/Count.ts': 'let count = 0; export default ({ response }) => response.send(++count);',
  });
  expect([await site.text('/count'), await site.text('/')]).toEqual(['1', 'old']);
  site.write(pageWith('new'));
  await shown(site).toBe('new');
  expect(await site.text('/count')).toBe('2');
});

describe('config.xml', () => {
  test('it is picked up when it is added, and deleting it is a broken edit', async () => {
    const site = await siteWith(pageWith('[$!site.name]'));
    await shown(site).toBe('[]');
    site.write(configWith('<name>Club</name>'));
    await shown(site).toBe('[Club]');
    site.remove('config.xml');
    await expect.poll(() => site.logText, patiently).toContain('config.xml is gone');
    expect(await site.text('/')).toBe('[Club]');
    site.write(configWith(''));
    await shown(site).toBe('[]');
  });

  test.each([
    ['<name>new</nam>', 'not well formed'],
    ['<name>new</name><path-acton/>', 'path-acton'],
    ['<name>new</name><startup-action name="Missing"/>', '"Missing" was not found'],
  ])('the broken edit %s keeps the last good site, and is logged', async (elements, message) => {
    const site = await siteWith({ ...pageWith('$site.name'), ...configWith('<name>old</name>') });
    site.write(configWith(elements));
    await expect.poll(() => site.logText, patiently).toContain(message);
    expect(await site.text('/')).toBe('old');
    site.write(pageWith('still $site.name'));
    await shown(site).toBe('still old');
    site.write(configWith('<name>mended</name>'));
    await shown(site).toBe('still mended');
  });

  test('sessions outlast a reload', async () => {
    const site = await siteWith({
      ...configWith('<name>old</name>'),
      ...pageWith(
        '#if($request.getParameter("set"))$session.setAttribute("a", 1)#end$site.name $session.getAttribute("a")',
      ),
    });
    await site.get('/?set=1');
    site.write(configWith('<name>new</name>'));
    await shown(site).toBe('new 1');
  });
});

test('memory stays flat over 1,000 reloads', { timeout: 600_000 }, async () => {
  const script = path.join(import.meta.dirname, 'reload-many-times.js');
  const { code, stdout, stderr } = await runNode(['--expose-gc', script, folderWith({}), '1000']);
  expect(code, stderr).toBe(0);
  const lines = stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  // A page that is asked for between a new configuration and its start is refused, and that is logged.
  expect(lines.slice(0, -1).filter((entry) => entry.code !== 'deploy-in-progress')).toEqual([]);
  // Each round replaces some 100 KB, so keeping old versions would cost 100 MB.
  expect(lines.at(-1).grownBytes).toBeLessThan(10_000_000);
});

test('edits show in a folder that is too large to watch file by file', async () => {
  const others = Object.fromEntries(Array.from({ length: 1100 }, (_, index) => [`static/${index}.txt`, 'old']));
  const site = await siteWith(others);
  expect(await site.text('/7.txt')).toBe('old');
  // The folder is listed again once its watcher is up, which would hide a watcher that tells nothing.
  await new Promise((done) => setTimeout(done, 500));
  site.write({ 'static/7.txt': 'new', 'static/added.txt': 'added' });
  await expect.poll(async () => (await site.text('/7.txt')) + (await site.text('/added.txt'))).toBe('newadded');
});

test.each(['0', '1'])('an edit shows in a folder of over a thousand files, with polling at %s', async (polling) => {
  vi.stubEnv('CHOKIDAR_USEPOLLING', polling);
  onTestFinished(() => void vi.unstubAllEnvs());
  const many = Object.fromEntries(Array.from({ length: 1001 }, (_unused, index) => [`content/${index}.html`, 'old']));
  const site = await siteWith({ ...pageWith('$content.get("7.html")'), ...many });
  // The first edit may be found by the look that follows the watcher's start.
  for (const text of ['old', 'new', 'newer', 'newest']) {
    site.write({ 'content/7.html': text });
    await shown(site).toBe(text);
    await sleep(300);
  }
});
