import fc from 'fast-check';
import { expect, test } from 'vitest';
import { configWith, siteWith } from '../support/site.js';

const titled = (title: string) => `<page><title>${title}</title></page>`;

const shop = (files = {}) =>
  siteWith({
    'templates/basic.html': '$page.Title $params',
    'templates/basic.txt': '$params.id',
    'pages/products/[id].xml': titled('product'),
    'pages/products/sale.xml': titled('sale'),
    'pages/products/[id]/reviews.xml': titled('reviews'),
    'pages/docs (old)/[...path].xml': titled('doc'),
    'pages/docs (old)/[page].xml': titled('top'),
    'pages/docs (old)/api/default.xml': titled('api'),
    ...files,
  });

test.each([
  ['/products/7.html', 'product {id=7}'],
  ['/products/7', 'product {id=7}'],
  ['/products/sale.html', 'sale {}'],
  ['/products/7/reviews.html', 'reviews {id=7}'],
  ['/products/%5Bid%5D.html', 'product {id=[id]}'],
  ['/docs%20(old)/a.html', 'top {page=a}'],
  ['/docs%20(old)/a/b/c.html', 'doc {path=a/b/c}'],
  ['/docs%20(old)/', 'doc {path=index}'],
  ['/docs%20(old)/api/a.html', 'api {}'],
])('%s is %s', async (path, expected) => {
  expect(await (await shop()).text(path)).toBe(expected);
});

test('a parameter stands for one segment, and not for the folder’s own page', async () => {
  const site = await shop();
  for (const path of ['/products/', '/products/7/8.html']) expect((await site.get(path)).status).toBe(404);
});

test('a parameter is decoded exactly once', async () => {
  const site = await shop();
  const id = fc.string({ unit: fc.constantFrom(...'ab%25 +é?#:*(&<'), minLength: 1 });
  await fc.assert(
    fc.asyncProperty(id, async (text) => {
      expect(await site.text(`/products/${encodeURIComponent(text)}.txt`)).toBe(text);
    }),
    { seed: 5 },
  );
});

test('an action gets the parameters, and can answer "not found"', async () => {
  const site = await shop({
    'pages/products/[id].xml': '<page><page-action name="Find"/></page>',
    'actions/Find.ts': `export default ({ params, response }) => { if (params.id !== '7') response.notFound(); };`,
  });
  expect([(await site.get('/products/7')).status, (await site.get('/products/8')).status]).toEqual([200, 404]);
});

test('guards cover dynamic pages', async () => {
  const site = await shop({
    ...configWith('<path-action path="/products/7.html" name="Refuse"/>'),
    'actions/Refuse.ts': 'export default ({ response }) => response.sendError(403);',
  });
  expect([(await site.get('/products/7.txt')).status, (await site.get('/products/8.txt')).status]).toEqual([403, 200]);
});

test('two definitions that claim the same paths are a located error, until one is removed', async () => {
  const site = await shop({ 'pages/products/[slug].xml': '<page/>' });
  expect((await site.get('/products/7.html')).status).toBe(500);
  expect(site.logText).toContain('pages/products/[slug].xml:1:1');
  expect(site.logText).toContain('the same paths as pages/products/[id].xml');
  expect((await site.get('/products/sale.html')).status).toBe(200);
  site.remove('pages/products/[slug].xml');
  await expect.poll(() => site.text('/products/7.html')).toBe('product {id=7}');
});
