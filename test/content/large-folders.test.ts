import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { withSite } from '../../src/cli/with-site.js';
import { forEachInTurns, repeatInTurns } from '../../src/content/turns.js';
import { folderWith, writeFiles } from '../support/folder.js';
import { configWith, siteWith } from '../support/site.js';

/** Goes on until it is told to stop, so it takes more than one batch on any machine. */
function* until(isDone: () => boolean) {
  while (!isDone()) yield;
}

test('long work lets other work run, and its failure reaches the caller', async () => {
  let isDone = false;
  const waiting = repeatInTurns(() => !isDone || expect.unreachable('broken'));
  await setImmediate();
  isDone = true;
  await expect(waiting).rejects.toThrow('broken');
});

test('a lookup that cannot wait finishes the addresses that another has begun, and a page of its own needs none', async () => {
  const folder = folderWith({
    ...configWith('<repository name="content"><urls/></repository>'),
    ...Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`content/${n}.md`, ''])),
    'pages/default.xml': '<page/>',
    'pages/small.xml': '<page/>',
  });
  await withSite(folder, {}, async ({ container: { routes, repositories } }) => {
    let now = performance.now();
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 100));
    const waiting = routes.find('/7/');
    const small = await routes.find('/small.html');
    clock.mockRestore();
    expect([small.pagePath, repositories.get('content').catalog.hasCurrentAddresses]).toEqual(['/small.html', false]);
    expect(routes.findNow('/0/').pagePath).toBe('/0.html');
    expect((await waiting).pagePath).toBe('/7.html');
  });
});

test('requests that come while addresses are built get the right answers and guards, and lists follow changes', async () => {
  const posts = Array.from({ length: 1000 }, (_, n) => [`content/p/${n}.md`, `---\ntitle: Post ${n}\n---\nText`]);
  const site = await siteWith({
    ...configWith('<repository name="content"><urls/></repository><path-action path="/secret/*" name="Deny"/>'),
    ...(Object.fromEntries(posts) as Record<string, string>),
    'actions/Deny.ts': `export default () => ({ redirect: '/login.html' });`,
    'content/own.md': '---\npermalink: /secret/own/\n---\n',
    'pages/own.xml': '<page/>',
    'pages/default.xml': '<page/>',
    'pages/list.xml':
      '<page><template>list</template><content name="found" search="post" sort="-title" limit="1"/></page>',
    'templates/basic.html': '$!page.title',
    'templates/list.html': '$found.total $found.get(0).title',
  });
  const list = async (): Promise<string> => (await site.get('/list.html')).body;
  const [own, post, first] = await Promise.all([site.get('/own.html'), site.get('/p/7/'), list()]);
  expect([own.headers.get('location'), post.body, first]).toEqual(['/login.html', 'Post 7', '1000 Post 999']);
  site.write({ 'content/p/3.md': '---\ntitle: Post 5000\n---\n' });
  await expect.poll(list, { timeout: 10_000 }).toBe('1000 Post 5000');
  site.write({ 'content/new/a.md': '---\ntitle: Post 6000\n---\n' });
  await expect.poll(list, { timeout: 10_000 }).toBe('1001 Post 6000');
  site.remove('content/p');
  await expect.poll(list, { timeout: 10_000 }).toBe('1 Post 6000');
});

test('each of many pictures with one name is found beside its entry, until the entry expires', async () => {
  const bundles = Array.from({ length: 200 }, (_, n) => [
    [`content/old/${n}/index.md`, '![](cover.svg)'],
    [`content/old/${n}/cover.svg`, `<svg id="${n}"/>`],
  ]);
  const site = await siteWith({
    ...configWith('<repository name="content"><urls pattern="/new/:slug/"/></repository>'),
    ...(Object.fromEntries(bundles.flat()) as Record<string, string>),
  });
  const pictures = () => Promise.all([7, 199].map((n) => site.get(`/new/${n}/cover.svg`)));
  expect((await pictures()).map(({ body }) => body)).toEqual(['<svg id="7"/>', '<svg id="199"/>']);
  site.writeNow({ 'content/old/7/index.md': '---\nexpiryDate: 2020-01-01\n---\n![](cover.svg)' });
  expect((await pictures()).map(({ status }) => status)).toEqual([404, 200]);
});

test('a loop that only awaits what is ready still lets other work run', async () => {
  let hasRun = false;
  void setImmediate().then(() => (hasRun = true));
  await forEachInTurns(
    until(() => hasRun),
    () => Promise.resolve(),
  );
  expect(hasRun).toBe(true);
});

test('while a change is taken in, an entry is found at its address without waiting, unless it has moved', async () => {
  const posts = (count: number) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`content/${n}.md`, '']));
  const folder = folderWith({
    ...configWith('<repository name="content"><urls/></repository>'),
    ...posts(2),
    'pages/default.xml': '<page/>',
  });
  await withSite(folder, {}, async ({ container: { routes, repositories }, environment: { files } }) => {
    expect((await routes.find('/0/')).pagePath).toBe('/0.html');
    const changes = { ...posts(200), 'content/1.md': '---\npermalink: /moved/\n---\n' };
    writeFiles(folder, changes);
    for (const name of Object.keys(changes)) files.wrote(path.join(folder, name));
    // Each look at the clock ends a batch.
    let now = performance.now();
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 100));
    const { catalog } = repositories.get('content');
    const [stayed, moved] = ['/0/', '/1/'].map(async (url) => [
      (await routes.find(url)).pagePath,
      catalog.hasCurrentAddresses,
    ]);
    expect(await stayed).toEqual(['/0.html', false]);
    clock.mockRestore();
    expect(await moved).toEqual(['/1/index.html', true]);
  });
});
