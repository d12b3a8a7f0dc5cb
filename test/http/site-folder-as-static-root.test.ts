import { expect, test } from 'vitest';
import { configWith, siteWith } from '../support/site.js';

const hidden = ['lib/db.ts', 'site.key', 'log.properties', 'package.json', 'shop.db'];
const files = (folder: string) =>
  Object.fromEntries([...hidden, 'app.js'].map((name) => [folder + name, name === 'package.json' ? '{}' : 'x']));

test("a static root that holds the site does not serve the site's modules, settings or keys", async () => {
  const site = await siteWith({ ...configWith('<static-root>.</static-root><log level="info"/>'), ...files('') });
  for (const name of hidden) expect((await site.get(`/${name}`)).status, name).toBe(404);
  expect(await site.text('/app.js')).toBe('x');
});

test('a static folder of its own serves files of any kind', async () => {
  const site = await siteWith(files('static/'));
  for (const name of hidden) expect((await site.get(`/${name}`)).status, name).toBe(200);
});
