import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Document } from '../../src/content/entries/document.js';
import { Sequence } from '../../src/content/queries/table.js';
import { SearchIndex } from '../../src/content/search/search-index.js';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith, serveFolder } from '../support/site.js';
import { WRITABLE } from './contract-site.js';

const WRITE = `export default async ({ site, request }) => {
  const book = site.getRepository('book');
  const writes = JSON.parse(request.getParameter('writes'));
  await Promise.all(writes.map(([path, content]) => (content ? book.put(path, content) : book.remove(path))));
};`;

const filesFor = (type, template) => ({
  ...configWith(`<locales default="en">fr</locales><repository name="book" type="${type}">${WRITABLE}</repository>
    <protect path="/members/*"/><route method="POST" path="/write" action="Write"/>`),
  ...pageWith(template),
  'actions/Write.ts': WRITE,
});

const write = async (site, writes) =>
  expect((await site.post('/write', { writes: JSON.stringify(writes) })).status).toBe(204);

test.for(['sql', 'filesystem'])(
  'lists that follow writes to %s are the same as new ones',
  { timeout: 60_000 },
  async (type) => {
    const template = `#set($all = $book.find({"sort": "-rank, title"}))$all $all.tagCounts $all.counts("rank")
    $book.find({"under": "n", "limit": 2}) $book.find({"tag": "x"}) $book.find({"where": {"rank": $request.getParameter("rank")}})
    $book.find({"search": "fox", "sort": "path"}) $book.find({"private": true}) $book.list("n") $book.list()
    #macro(nodes $node)$node.name $!node.entry {#foreach($child in $node.children)#nodes($child)#end }#end
    #set($tree = $book.tree())#nodes($tree) $tree.pageCount #nodes($book.tree("n"))`;
    const folder = folderWith(filesFor(type, template));
    const followed = await serveFolder(folder, { production: true });
    const path = fc.constantFrom(
      'a.md',
      'a.html',
      'a_fr.md',
      'n/b.md',
      'n/b_fr.md',
      'n/m/c.md',
      'n/d.md',
      'n.md',
      'n/index.md',
      'n/README.md',
      'n/index/f.md',
      'members/e.md',
    );
    const fields = {
      rank: fc.nat(2),
      weight: fc.nat(2),
      title: fc.constantFrom('fox', 'hen'),
      tags: fc.subarray(['x', 'y']),
      draft: fc.boolean(),
      private: fc.boolean(),
    };
    const content = fc.option(fc.record(fields, { requiredKeys: [] }), { freq: 4 });
    for (const [step, writes] of fc
      .sample(fc.array(fc.tuple(path, content), { minLength: 1, maxLength: 3 }), { seed: 3, numRuns: 40 })
      .entries()) {
      await write(followed, writes);
      const fresh = await serveFolder(folder);
      const lists = (site) =>
        Promise.all(
          ['/index.html', '/index_fr.html'].map((page) =>
            site.text(`${page}?rank=${step % 3}`, { 'x-forwarded-for': '192.0.2.1' }),
          ),
        );
      expect(await lists(followed), `step ${step}`).toEqual(await lists(fresh));
    }
    expect(await followed.text('/')).toContain('.md');
  },
);

test.for(['sql', 'filesystem'])(
  'after a write to %s, a list looks at few of the other entries',
  { timeout: 60_000 },
  async (type) => {
    const template =
      '#set($all = $book.find({"under": "n", "sort": "-rank", "limit": 2}))$all $all.total $all.tagCounts';
    const site = await serveFolder(folderWith(filesFor(type, template)));
    await write(
      site,
      Array.from({ length: 400 }, (_, rank) => [`n/${rank}.json`, { rank, tags: ['x'] }]),
    );
    await site.text('/');
    const reads = vi.spyOn(Document.prototype, 'fields', 'get');
    onTestFinished(() => reads.mockRestore());
    await write(site, [
      ['n/new.json', { rank: 398.5 }],
      ['n/7.json', null],
    ]);
    expect(await site.text('/')).toBe('[n/399.json, n/new.json] 400 {x=399}');
    expect(new Set(reads.mock.contexts).size).toBeGreaterThan(0);
    expect(new Set(reads.mock.contexts).size).toBeLessThan(40);
  },
);

test('after a write, a tree and a search look at few of the other entries', async () => {
  const template = `#set($tree = $book.tree("n"))$tree.pageCount $tree.childrenNear(2)
#set($found = $book.find({"search": "fox", "limit": 2}))$found.total $found`;
  const site = await serveFolder(folderWith(filesFor('sql', template)));
  const page = (number, body) => [`n/${number}.md`, { title: `T${number}`, body }];
  await write(site, [
    ...Array.from({ length: 500 }, (_, number) => page(number, 'A fox and a hen')),
    ...Array.from({ length: 600 }, (_, number) => page(1000 + number, 'Only a hen')),
  ]);
  expect(await site.text('/')).toBe('1100 [T0, T1]\n500 [n/0.md, n/1.md]');
  const reads = vi.spyOn(Document.prototype, 'fields', 'get');
  const scoring = vi.spyOn(SearchIndex.prototype, 'search');
  onTestFinished(() => vi.restoreAllMocks());
  await write(site, [page(1599, 'Fox, fox and fox'), page(1, 'Only a hen'), ['n/0.md', null]]);
  expect(await site.text('/')).toBe('1099 [T1, T2]\n499 [n/1599.md, n/10.md]');
  expect(new Set(reads.mock.contexts).size).toBeLessThan(40);
  expect((await scoring.mock.results[0].value).scores.size).toBe(1);

  // Once the word has become rarer, all are scored again.
  await write(
    site,
    Array.from({ length: 99 }, (_, number) => page(2 + number, 'Only a hen')),
  );
  expect(await site.text('/')).toBe('1099 [T1, T2]\n400 [n/1599.md, n/101.md]');
  expect((await scoring.mock.results.at(-1).value).scores.size).toBe(400);
});

test('a sequence stays sorted as ids come and go, and its earlier copies stay as they were', () => {
  const start = Array.from({ length: 600 }, (_, index) => index * 4);
  const property = fc.property(
    fc.array(fc.nat(1100), { minLength: 700, maxLength: 900 }),
    fc.nat(700),
    (toggles, from) => {
      const first = Sequence.of(start);
      const wanted = new Set(start);
      let sequence = first;
      for (const id of toggles) {
        sequence = sequence[wanted.has(id) ? 'without' : 'with'](id, (other) => other < id);
        if (!wanted.delete(id)) wanted.add(id);
      }
      const sorted = [...wanted].sort((a, b) => a - b);
      expect([sequence.slice(), sequence.slice(from, from + 300), first.slice()]).toEqual([
        sorted,
        sorted.slice(from, from + 300),
        start,
      ]);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 20 });
});

test('visitors who overlap each get their own declared query, and see their own write', async () => {
  const site = await serveFolder(
    folderWith({
      ...filesFor('sql', ''),
      'pages/mine.xml': `<page><template>mine</template><content name="all" repository="book" sort="path"/>
        <content name="own" repository="book" where="owner=\${request.name}"/></page>`,
      'templates/mine.html': '$own in $all',
    }),
    { production: true },
  );
  const visit = async (name) => {
    await write(site, [[`${name}.json`, { owner: name }]]);
    expect(await site.text(`/mine.html?name=${name}`)).toMatch(new RegExp(`^\\[${name}.json] in .*${name}.json`));
  };
  await Promise.all([...'abcdefghijklmnop'].map(visit));
});
