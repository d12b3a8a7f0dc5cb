// Run by limits.test.ts in a process with a small heap. Sends generated text down each path that takes a visitor's.
import process from 'node:process';
import fc from 'fast-check';
import { Document } from '../../dist/content/entries/document.js';
import { SearchIndex } from '../../dist/content/search/search-index.js';
import { Table } from '../../dist/content/queries/table.js';
import { Locales } from '../../dist/locales/locales.js';
import { checkQuery } from '../../dist/content/queries/query.js';
import { stateFromDocument } from '../../dist/views/xml/state/request-state.js';
import { stateFromPairs } from '../../dist/views/xml/state/pairs.js';

const PIECES = [
  ...'[]{}()<>*_`|#$&!"\\\n\r a漢\ufdfa',
  ...['|a', '|-', '\na', '> ', '- ', '![', '](a)', '[a]', '\n\n[a]: /', '# a\n', '~~', '\u0301\u0316', '<!--', '<p>'],
  ...['a: ', '? ', '&a ', '*a,', '\n---\n', '<a>', '</a>', '<a/>', 'a/', 'a[4000]'],
];
const run = fc.tuple(
  fc.array(fc.constantFrom(...PIECES), { minLength: 1, maxLength: 3 }),
  fc.constantFrom(1, 90, 2000),
);
const texts = fc
  .array(run, { minLength: 1, maxLength: 4 })
  .map((runs) => runs.map(([pieces, times]) => pieces.join('').repeat(times)).join(''));

const locales = new Locales(null);
const index = new SearchIndex(locales);
const outcomes = new Set();

async function attempt(read) {
  try {
    await read();
    outcomes.add('read');
  } catch (error) {
    if (error.name !== 'SiteError' || error.code === 'markdown-plugin-failed') throw error;
    outcomes.add(error.code);
  }
}

async function readEntry(name, text) {
  const document = new Document(name, { source: { name, text }, lastModified: new Date(0) }, false);
  const words = checkQuery({ search: text }).selection.words ?? [];
  const documents = new Table().with(new Map([[0, document]]));
  const found = await index.search(words, locales.default, documents, documents);
  await found.hitIn(document, '/');
  return [document.summary, document.printable, JSON.stringify(document.data)];
}

for (const text of fc.sample(texts, { seed: 1, numRuns: 25 })) {
  for (const name of ['a.md', 'a.html', 'a.txt', 'a.json']) await attempt(() => readEntry(name, text));
  await attempt(() => readEntry('a.md', `---\na: ${text}\n---\n`));
  await attempt(() => stateFromDocument(`<state>${text}</state>`));
  await attempt(() => stateFromPairs([[`a/${text}`, text]]));
}

const page = 'A plain paragraph, with *some* stress and a few more words than most.\n\n'.repeat(72_000);
process.stdout.write(JSON.stringify({ outcomes: [...outcomes], summary: (await readEntry('a.md', page))[0] }));
