// Compares a site of 100 pages with one of 10,000: the time to the first answer, and the rate over all its pages.
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { median, whole } from './measure.js';
import { load, startPagewright } from './servers.js';

function siteOf(pages) {
  const site = mkdtempSync(path.join(tmpdir(), 'pagewright-bench-'));
  process.on('exit', () => rmSync(site, { recursive: true }));
  cpSync(path.join(import.meta.dirname, 'site'), site, { recursive: true });
  for (let page = 0; page < pages; page++) {
    writeFileSync(path.join(site, `pages/p${page}.xml`), `<page><title>Page ${page}</title></page>`);
    writeFileSync(path.join(site, `content/p${page}.html`), `<p>Page ${page} of $page.Title</p>\n`.repeat(20));
  }
  return { pages, site, starts: [], rates: [] };
}

const sites = [siteOf(100), siteOf(10_000)];
for (let round = 0; round < 3; round++) {
  for (const { site, starts } of sites) {
    const server = await startPagewright(site, '/p1.html');
    starts.push(server.startMilliseconds);
    await server.stop();
  }
}
const loadAll = ({ server, pages }, seconds) =>
  load(server.origin, seconds, { script: ['paths.lua', String(pages), '/p%d.html'] });
for (const each of sites) {
  each.server = await startPagewright(each.site, '/p1.html');
  // Long enough to have read and compiled every page once.
  loadAll(each, each.pages > 100 ? 20 : 2);
}
for (let round = 0; round < 5; round++) for (const each of sites) each.rates.push(loadAll(each, 2));
for (const { pages, starts, rates, server } of sites) {
  console.log(
    `${whole(pages)} pages: first answer after ${whole(median(starts))} ms, ${whole(median(rates))} requests a second, ${whole(server.resident())} MB`,
  );
  await server.stop();
}
