import fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Document } from '../../src/content/entries/document.js';
import { Collections } from '../../src/content/queries/collections.js';
import { checkQuery } from '../../src/content/queries/query.js';
import { Snapshots } from '../../src/content/queries/snapshot.js';
import { Table } from '../../src/content/queries/table.js';
import { SearchIndex } from '../../src/content/search/search-index.js';
import { pagePathOf } from '../../src/content/entries/kinds.js';
import { Tree } from '../../src/content/tree/tree.js';
import { Locales } from '../../src/locales/locales.js';

const locales = new Locales(null);

/** A repository's entries, as a stranger and a member are shown them. */
class Book {
  readonly documents = new Map();
  readonly #snapshots = new Snapshots(pagePathOf);
  readonly #collections = new Collections(locales, undefined, pagePathOf);

  write(changes) {
    this.#snapshots.apply(new Map(changes));
    for (const [path, document] of changes) this.documents.set(path, document);
    return this;
  }

  ask(method, query, kind) {
    const { latest } = this.#snapshots;
    const seen = Array.from(latest.documents.entries(), ([id, { fields }]) => [
      id,
      fields.private && kind === 'stranger' ? 'unlisted' : 'listed',
    ]);
    const shown = { visibility: new Table().with(new Map(seen)), admittedCount: 0, kind };
    return this.#collections.of(locales.default, shown)[method](checkQuery(query).selection, latest, shown);
  }
}

const writeOf = (paths, fields, body = fc.constant('')) =>
  fc.tuple(paths, fc.option(fc.record(fields, { requiredKeys: [] }), { freq: 5 }), body).map(([name, values, rest]) => {
    const lines = Object.entries(values ?? {}).map(([key, value]) => `${key}: ${value}\n`);
    const source = { name, text: `---\n${lines.join('')}---\n${rest}` };
    return [name, values ? new Document(name, { source, lastModified: new Date(0) }, true) : undefined];
  });

/** Asks after each batch of writes, and expects the answer of a book that has not been written to since. */
async function expectSameAsNew(write, size, answerOf) {
  const book = new Book().write(fc.sample(write, { seed: 1, numRuns: size }));
  const batches = fc.sample(fc.array(write, { minLength: 1, maxLength: 2 }), { seed: 2, numRuns: 80 });
  for (const [step, batch] of batches.entries()) {
    const kind = step % 3 ? 'stranger' : 'member';
    book.write(batch);
    expect(await answerOf(book, kind), `step ${step}`).toEqual(
      await answerOf(new Book().write([...book.documents]), kind),
    );
  }
}

test('a search that follows writes has the hits, order and total of a new one', async () => {
  const text = (maxLength) =>
    fc
      .array(fc.constantFrom('fox', 'foxes', 'hen', 'owl', 'bee'), { maxLength, size: 'max' })
      .map((all) => all.join(' '));
  const fields = { title: text(2), rank: fc.constantFrom(1, 2, '.nan'), private: fc.constantFrom(true, false, false) };
  const paths = fc.noBias(fc.nat(600)).map((number) => `${number % 2 ? 'n/' : ''}${number}.txt`);
  const queries = [{ search: 'fox' }, { search: 'fox hen' }, { search: 'hen the fox', under: 'n', sort: '-rank' }];
  const searches = vi.spyOn(SearchIndex.prototype, 'search');
  onTestFinished(() => searches.mockRestore());
  await expectSameAsNew(fc.noBias(writeOf(paths, fields, text(20))), 600, (book, kind) =>
    Promise.all(
      queries.map(async (query) => {
        const matches = await book.ask('select', query, kind);
        return [matches.length, matches.slice().map(({ path }) => path), matches.counts('rank')];
      }),
    ),
  );
  // The new books account for 240 whole searches, so most of the others scored only what was written.
  expect(searches.mock.calls.filter((args) => args.at(-1) === undefined).length).toBeLessThan(240 + 120);
});

test('a tree that follows writes has the branches, order and neighbours of a new one', async () => {
  const name = fc.constantFrom('a', 'A', 'b', 'index', '_index', 'README');
  const paths = fc
    .tuple(fc.array(fc.constantFrom('a', 'index'), { maxLength: 2 }), name, fc.constantFrom('md', 'html', 'htm'))
    .map(([folders, stem, suffix]) => [...folders, `${stem}.${suffix}`].join('/'));
  const shapeOf = (node) => [node.name, node.url, node.children.map(shapeOf)];
  await expectSameAsNew(writeOf(paths, { weight: fc.nat(2), private: fc.boolean() }), 10, (book, kind) =>
    Promise.all(
      ['', 'a'].map(async (under) => {
        const outline = await book.ask('outline', { under, kind: 'page' }, kind);
        const treeAt = (trail = []) => new Tree(outline, { trail, urlOf: ({ path }) => path });
        const pages = treeAt().pages.map(({ url }) => url);
        const neighbours = pages.map((path) => treeAt(outline.trailTo(`/${path}`)));
        return [
          shapeOf(treeAt()),
          treeAt().pageCount,
          neighbours.map(({ previous, next }) => [previous?.url, next?.url]),
        ];
      }),
    ),
  );
});
