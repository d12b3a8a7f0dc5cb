// Times a page of ten results at 1,000 and 10,000 Markdown entries: as a query is repeated, and when it is new.
import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { withSite } from '../../dist/cli/with-site.js';
import { ratesOf, whole } from './measure.js';

const WORDS = 'the dog ran over a field of barley while its owner read about gardens and rain in spring'.split(' ');
const QUERIES = {
  plain: {},
  'by tag': { where: { tags: 'tag3' } },
  under: { under: 'part2' },
  sorted: { sort: '-date' },
  searched: { search: 'barley topic7' },
};

const top = mkdtempSync(path.join(tmpdir(), 'pagewright-bench-'));

function withEntries(count, work) {
  const folder = path.join(top, String(count));
  for (let entry = 0; entry < count; entry++) {
    const file = path.join(folder, `content/part${entry % 5}/${entry}.md`);
    const date = new Date(((entry * 7919) % 20_000) * 86_400_000).toISOString().slice(0, 10);
    const text = Array.from({ length: 100 }, (_, index) => WORDS[(entry + index * 7) % WORDS.length]).join(' ');
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(
      file,
      `---\ntitle: Post ${entry}\ndate: ${date}\ntags: [tag${entry % 10}]\n---\n${text} topic${entry % 20}\n`,
    );
  }
  mkdirSync(path.join(folder, 'pages'));
  return withSite(folder, { production: true }, async ({ container }) => {
    const content = container.site.getRepository('content');
    const start = performance.now();
    assert.equal((await content.find({ limit: 10 })).total, count);
    const indexed = performance.now();
    await content.find({ search: 'barley', limit: 10 });
    const times = `${whole(indexed - start)} ms, first search ${whole(performance.now() - indexed)} ms`;
    console.log(`${whole(count)} entries: first query ${times}`);
    await work(content);
  });
}

async function compare(small, large) {
  let turn = 0;
  for (const [name, query] of Object.entries(QUERIES)) {
    const repeated = (content) => () => content.find({ ...query, limit: 10, page: 1 + (turn++ % 5) });
    // A condition that excludes nothing makes it a query that has not been seen before.
    const fresh = (content) => () =>
      content.find({ ...query, where: { ...query.where, id: { none: turn++ } }, limit: 10 });
    assert.equal((await repeated(small)()).length, 10);
    for (const [kind, workOn] of Object.entries({ repeated, new: fresh })) {
      const rates = await ratesOf({ small: workOn(small), large: workOn(large) }, { rounds: 3, milliseconds: 100 });
      const times = `${whole(1e6 / rates.small)} µs and ${whole(1e6 / rates.large)} µs`;
      console.log(`${name}, ${kind}: ${times}, ratio ${(rates.small / rates.large).toFixed(1)}`);
    }
  }
}

try {
  await withEntries(1000, (small) => withEntries(10_000, (large) => compare(small, large)));
} finally {
  rmSync(top, { recursive: true });
}
