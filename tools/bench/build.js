// Exports the same real posts with the blog starter and with Hugo, each in a new process and a new folder.
//
//   node tools/bench/build.js [--rounds 3] [--copies 5] [--keep folder] <content folder of blog.rust-lang.org>
//
// Both sites have paged lists, tags, neighbours, coloured code, feeds and a sitemap. Hugo and GNU time must be
// installed. --keep leaves the sites in a folder, to be profiled.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { parse } from 'smol-toml';
import { median, whole } from './measure.js';

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: 'string', default: '3' },
    copies: { type: 'string', default: '5' },
    keep: { type: 'string' },
  },
});
const [source] = positionals;
assert.ok(source, 'Name the content folder of a checkout of github.com/rust-lang/blog.rust-lang.org.');

/** Front matter is written anew, since each tool reads other keys as addresses and layouts. */
function postOf(text) {
  const [frontMatter, toml] = /^\+\+\+\r?\n([^]*?)^\+\+\+\s*$/m.exec(text);
  const { title = 'Untitled', path: address, authors = [], extra = {} } = parse(toml);
  const date = /\d{4}\/\d\d\/\d\d/.exec(address)?.[0].replaceAll('/', '-') ?? '2014-01-01';
  const tags = [date.slice(0, 4), extra.release ? 'Releases' : extra.team ? 'Teams' : 'News'];
  const fields = Object.entries({ title, author: authors.join(', '), tags });
  const lines = fields.map(([name, value]) => `${name}: ${JSON.stringify(value)}\n`).join('');
  // Hugo would run `{{<` and `{{%` as shortcodes.
  return `---\ndate: ${date}\n${lines}---\n${text.slice(frontMatter.length).replace(/\{\{(?=[<%])/g, '{ {')}`;
}

const originals = readdirSync(source, { recursive: true })
  .filter((name) => name.endsWith('.md'))
  .sort()
  .map((name) => postOf(readFileSync(path.join(source, name), 'utf8')));
const posts = Array.from({ length: Number(options.copies) }, () => originals).flat();

const folder = path.resolve(options.keep ?? mkdtempSync(path.join(tmpdir(), 'pagewright-bench-')));
const root = path.join(import.meta.dirname, '../..');

function siteFrom(name, parts, command) {
  const site = path.join(folder, name);
  const postsFolder = path.join(site, 'content/posts');
  for (const part of parts) cpSync(path.join(root, part), site, { recursive: true });
  rmSync(postsFolder, { recursive: true, force: true });
  mkdirSync(postsFolder, { recursive: true });
  posts.forEach((text, post) => writeFileSync(path.join(postsFolder, `post-${post}.md`), text));
  return { site, command, runs: [] };
}

/** Adds the elapsed and CPU seconds and the peak megabytes of one export to the site's runs. */
function exportOnce({ site, command, runs }) {
  // Each export stays until the end, since deleting one slows the next one's writes.
  const [out, usage] = [`${site}-out-${runs.length}`, `${site}-usage.txt`];
  const { status, error, stderr } = spawnSync('time', ['-f', '%e %U %S %M', '-o', usage, ...command, out], {
    cwd: site,
    stdio: ['ignore', 'ignore', 'pipe'],
    maxBuffer: Infinity,
  });
  assert.equal(status, 0, `${command[0]} failed: ${error ?? stderr}`);

  const files = readdirSync(out, { recursive: true }).filter((file) => file.endsWith('.html'));
  const pages = files.filter((file) => /post-\d+/.test(file)).map((file) => readFileSync(path.join(out, file)));
  assert.equal(pages.length, posts.length);
  for (const part of [/rel="next"/, /class="(hljs-keyword|k)"/, /href="\/tags\/releases\/"/]) {
    assert.ok(
      pages.some((page) => part.test(page)),
      `No post of ${site} has ${part}.`,
    );
  }
  const [elapsed, user, system, kilobytes] = readFileSync(usage, 'utf8').split(' ').map(Number);
  runs.push({ elapsed, cpu: user + system, megabytes: kilobytes / 1024, pages: files.length });
}

const pagewright = [process.execPath, path.join(root, 'dist/cli/main.js'), 'build', '--out'];
const blog = ['starters/shared', 'starters/blog'];
const sites = {
  Pagewright: siteFrom('pagewright', blog, pagewright),
  Hugo: siteFrom('hugo', ['tools/bench/peers/hugo'], ['hugo', '--quiet', '--destination']),
  'Pagewright with <search>': siteFrom('search', blog, pagewright),
};
const config = path.join(sites.Pagewright.site, 'config.xml');
writeFileSync(config, readFileSync(config, 'utf8').replace('<search/>', ''));

try {
  for (let round = 0; round < Number(options.rounds); round++) Object.values(sites).forEach(exportOnce);
} finally {
  if (!options.keep) rmSync(folder, { recursive: true });
}

const megabytes = posts.reduce((sum, text) => sum + Buffer.byteLength(text), 0) / 1e6;
console.log(`${whole(posts.length)} posts, ${megabytes.toFixed(1)} MB, ${availableParallelism()} cores`);
const middle = ({ runs }, figure) => median(runs.map((run) => run[figure]));
for (const [name, site] of Object.entries(sites).filter(([, { runs }]) => runs.length > 0)) {
  const [elapsed, cpu, peak, pages] = ['elapsed', 'cpu', 'megabytes', 'pages'].map((figure) => middle(site, figure));
  const speed = (middle(sites.Hugo, 'elapsed') / elapsed).toFixed(2);
  console.log(
    `${name}: ${elapsed.toFixed(2)} s, ${cpu.toFixed(2)} s of CPU, ${whole(peak)} MB at the peak, ` +
      `${whole(pages)} pages, ${speed} of Hugo's speed`,
  );
}
