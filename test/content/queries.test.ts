import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withSite } from '../../src/cli/with-site.js';
import { RenderDependencies } from '../../src/files/render-dependencies.js';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const NEWS = {
  'content/news/a.md': '---\ntitle: Café puppy\ndate: 2024-01-01\ntags: [dogs, food]\n---\nText',
  'content/news/b.md': '---\ntitle: Walk\ndate: 2024-02-01T10:00:00Z\ntags: dogs\n---\nA PUPPY at the cafe',
  'content/news/c.md': '---\ntitle: Nap\ndate: 2024-03-01\ntags: [cats]\n---\nSleep',
};
const WRITABLE = configWith('<repository name="content"><write-allowed>true</write-allowed></repository>');

test.each([
  ['{"search": "cafe Puppy"}', 'ab'],
  ['{"search": "?!"}', ''],
  ['{"sort": "-date", "limit": 2}', 'cb'],
  ['{"sort": "title"}', 'acb'],
  ['{"where": {"date": {"gt": "2024-01-01", "lte": "2024-02-01"}}}', 'b'],
  ['{"where": {"date": "2024-03-01"}}', 'c'],
  ['{"where": {"tags": ["cats", "food"]}}', 'ac'],
  ['{"under": "new"}', ''],
])('%s finds %j', async (query, names) => {
  const site = await siteWith({ ...NEWS, ...pageWith(`#foreach($e in $content.find(${query}))$e.path.charAt(5)#end`) });
  expect(await site.text('/')).toBe(names);
});

test('a declared query pages, counts tags, and takes any parameters', async () => {
  const site = await siteWith({
    ...NEWS,
    ...pageWith('$p $p.total $p.pages $p.hasPrevious $p.hasNext $p.tagCounts'),
    'pages/index.xml': `<page><content name="p" under="news/\${request.under}" tag="\${request.tag}" limit="1"
      where="date>=\${request.from}" search="\${request.q}" sort="\${request.sort}" page="\${request.page}"/></page>`,
  });
  expect(await site.text('/')).toBe('[news/a.md] 3 3 false true {dogs=2, cats=1, food=1}');
  expect(await site.text('/?tag=dogs&page=2')).toBe('[news/b.md] 2 2 true false {dogs=2, food=1}');
  for (const value of ['', '-1', '1e999', '../../..', '__proto__', 'constructor', '%00', '(*', 'x'.repeat(2000)]) {
    for (const name of ['under', 'tag', 'from', 'q', 'sort', 'page']) {
      expect((await site.get(`/?${name}=${value}`)).status).toBe(200);
    }
  }
});

test('an unknown key is an error at its line', async () => {
  const site = await siteWith(pageWith('\n$content.find({"limt": 1})'));
  expect((await site.get('/')).status).toBe(500);
  expect(site.logText).toMatch(/basic\.html:2:[^]*Did you mean "limit"/);
});

test('private entries stay out unless they are asked for', async () => {
  const site = await siteWith({
    ...configWith('<repository name="content"><private path="members/*"/></repository>'),
    ...pageWith(
      '$content.list() $content.find({"search": "x"}) $content.find({"under": "members"}).tagCounts ' +
        '$content.find({"private": true}) $content.exists("members/a.html")',
    ),
    'content/members/a.md': '---\ntags: [t]\n---\nx',
  });
  expect(await site.text('/')).toBe('[] [] {} [members/a.md] true');
});

test("each entry shows once, in the visitor's language", async () => {
  const site = await siteWith({
    ...configWith('<locales default="en">fr</locales>'),
    ...pageWith('$content.find({}) $content.get("a.html")'),
    ...{ 'content/a.html': 'en', 'content/a_fr.md': 'fr', 'content/b.md': '', 'content/c_fr.md': '' },
  });
  expect(await site.text('/')).toBe('[a.html, b.md] en');
  expect(await site.text('/index_fr.html')).toBe('[a_fr.md, b.md, c_fr.md] <p>fr</p>\n');
});

test('queries follow the files', async () => {
  const site = await siteWith({ ...NEWS, ...pageWith('$content.find({"search": "puppy", "sort": "path"})') });
  expect(await site.text('/')).toBe('[news/a.md, news/b.md]');
  site.write({ 'content/news/a.md': 'gone', 'content/more/d.md': 'puppy' });
  site.remove('content/news/b.md');
  await expect.poll(() => site.text('/')).toBe('[more/d.md]');
});

test("a query depends on its own repository's entries and nothing else", async () => {
  const writable = (name) => `<repository name="${name}"><write-allowed>true</write-allowed></repository>`;
  const folder = folderWith({ ...NEWS, 'other/a.md': '', ...configWith(writable('content') + writable('other')) });
  await withSite(folder, { production: true }, async ({ environment, container }) => {
    const [content, other] = container.repositories.values();
    const dependencies = Object.assign(new RenderDependencies(), { isRecording: true });
    await content.find({}, { locale: environment.locales.default, dependencies });
    await other.writer.put('b.md', '');
    expect(dependencies.checks.every((check) => check())).toBe(true);
    await content.writer.put('news/a.md', '');
    expect(dependencies.checks.every((check) => check())).toBe(false);
  });
});

test('find agrees with a naive filter while entries change', async () => {
  const some = fc.subarray(['red', 'green', 'blue']);
  const maybe = (arbitrary) => fc.option(arbitrary, { freq: 2 });
  const change = fc.tuple(
    fc.tuple(fc.constantFrom('a/', 'a/b/', 'ab/'), fc.nat(5)).map(([folder, name]) => `${folder}${name}.md`),
    fc.option(fc.record({ tags: some, price: fc.nat(12), body: some.map((words) => words.join(' ')) })),
  );
  const query = fc.record({
    under: maybe(fc.constantFrom('a', 'a/b')),
    operator: fc.constantFrom('any', 'all', 'none'),
    tags: maybe(some.filter((tags) => tags.length > 0)),
    below: maybe(fc.nat(12)),
    search: maybe(fc.constantFrom('red', 'blue')),
    limit: fc.integer({ min: 1, max: 6 }),
    page: fc.integer({ min: 1, max: 2 }),
  });
  await withSite(folderWith(WRITABLE), { production: true }, async ({ container }) => {
    const content = container.site.getRepository('content');
    const model = new Map();
    const agrees = async ([path, entry], queries) => {
      await (entry ? content.put(path, entry) : content.remove(path));
      model.set(path, entry);
      for (const { operator, tags, below, ...rest } of queries) {
        const expected = [...model]
          .filter(([name, held]) => {
            if (!held || (rest.under && !name.startsWith(`${rest.under}/`))) return false;
            const shared = tags?.filter((tag) => held.tags.includes(tag)).length;
            const fits = !tags || { any: shared > 0, all: shared === tags.length, none: shared === 0 }[operator];
            return fits && held.price < (below ?? 99) && `${held.tags} ${held.body}`.includes(rest.search ?? '');
          })
          .sort(([a, x], [b, y]) => y.price - x.price || a.localeCompare(b, 'en'))
          .map(([name]) => name);
        const where = { tags: { [operator]: tags }, price: { lt: below } };
        const found = await content.find({ ...rest, where, sort: '-price, path' });
        const onPage = expected.slice((rest.page - 1) * rest.limit, rest.page * rest.limit);
        expect([found.total, found.map((entry) => entry.path)]).toEqual([expected.length, onPage]);
      }
    };
    await fc.assert(fc.asyncProperty(change, fc.array(query), agrees), { seed: 5, numRuns: 100, endOnFailure: true });
  });
});
