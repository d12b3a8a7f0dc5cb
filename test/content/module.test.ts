import { existsSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { call, send, siteOver, WRITABLE } from './contract-site.js';

const own = (module = 'own', children = '') => `<repository name="r" module="${module}">${children}</repository>`;

test.for([
  'class { constructor(private c) {} get(path: string) { return this.c.getChildValue("greeting") + path; } }',
  'async (c) => ({ get: async (path) => ({ text: c.getChildValue("greeting") + path }) })',
])('a class or a factory is given its element: %s', async (exported) => {
  const site = await siteOver(own('own', '<greeting>Hi:</greeting>'), {
    'repositories/own.ts': `export default ${exported}`,
  });
  expect(await call(site, 'r', 'get', '/a.txt')).toBe('Hi:a.txt');
  expect(await call(site, 'r', 'list')).toEqual([]);
});

test("a module is also found from the site's root", async () => {
  const site = await siteOver(own('./lib/own.ts'), { 'lib/own.ts': 'export default { get: () => "A" }' });
  expect(await call(site, 'r', 'get', 'a.txt')).toBe('A');
});

test('an edit closes the module and replaces it, in queries too', async () => {
  const saying = (word) => ({
    'repositories/own.ts': `import { writeFileSync } from 'node:fs';
      let folder;
      export default {
        get: (path) => (path.startsWith('at/') ? (folder = path.slice(2, -6)) : '${word}'),
        list: () => [{ path: '/a.txt', lastModified: new Date(1000) }],
        close: () => writeFileSync(folder + '/closed-${word}', ''),
      };`,
  });
  const site = await siteOver(own(), saying('apple'));
  const tellFolder = () => call(site, 'r', 'get', `at${site.folder}/x.txt`);
  await tellFolder();
  expect(await call(site, 'r', 'find', { search: 'apple' })).toHaveLength(1);
  site.write(saying('pear'));
  await expect.poll(() => call(site, 'r', 'find', { search: 'pear' }), { timeout: 10_000 }).toHaveLength(1);
  await tellFolder();
  const closed = () => ['apple', 'pear'].map((word) => existsSync(path.join(site.folder, `closed-${word}`)));
  expect(closed()).toEqual([true, false]);
  await site.close();
  expect(closed()).toEqual([true, true]);
});

test.for([
  [undefined, 'get', /config\.xml:2:\d+ repository "own" was not found/],
  ['export const get = 1', 'get', /config\.xml:2:\d+ .*must export by default/],
  ['export default { get: () => 5 }', 'get', /must get\(\) a string/],
  ['export default { get: () => null }', 'put', /has no put/],
  ['export default {\n get() { throw new Error("boom"); } }', 'get', /repositories\/own\.ts:2:\d+ boom/],
])('the fault in %j is named, and other repositories go on', async ([source, method, message]) => {
  const site = await siteOver(own('own', WRITABLE), source ? { 'repositories/own.ts': source } : {});
  expect((await send(site, 'r', method, 'a.txt', 'A')).status).toBe(500);
  expect(site.logText).toMatch(message);
  expect(await call(site, 'content', 'exists', 'a.txt')).toBe(false);
});

test('an unknown Java class is an error that points to module', async () => {
  const error = await siteOver('<repository name="r" classname="com.example.Ldap"/>').catch((thrown) => thrown);
  expect(error.report).toMatch(/config\.xml:2:\d+ .*com\.example\.Ldap[^]*module="/);
});
