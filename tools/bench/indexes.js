// Times a site with <urls> while its indexes are built and changed, and the longest wait of a visitor who needs none.
// Usage: node tools/bench/indexes.js [entries ...]. FOLDER_SIZE sets how many entries share a folder.
import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { whole } from './measure.js';
import { startPagewright, textAt } from './servers.js';

const FOLDER_SIZE = Number(process.env.FOLDER_SIZE ?? 500);
const TEMPLATES = {
  list: '${found.total} #foreach($entry in $found)<a href="$entry.url">$entry.title</a>#end',
  neighbours: '#set($all = $content.find({"sort": "title", "limit": 1}))$all.after($all.get(0)).title',
  counts: '$content.find({"limit": 1}).tagCounts.containsKey("w1")',
  tree: '#foreach($node in $content.tree().children)#if($foreach.first)$node.title#end#end',
  paths: '$content.list().size() paths',
  notes: '$notes.find({}).total notes',
};
const FILES = {
  'config.xml':
    '<config><repository name="content"><urls pattern="/posts/:slug/"/></repository>' +
    '<repository name="notes"><root>notes</root></repository></config>',
  'notes/first.md': 'A note',
  'templates/basic.html': '<h1>$page.title</h1>$!page.entry.body',
  'pages/default.xml': '<page/>',
  'pages/small.xml': '<page><title>Small</title></page>',
};
for (const [name, template] of Object.entries(TEMPLATES)) {
  const query = '<content name="found" search="${request.q}" sort="${request.sort}" tag="${request.tag}" limit="10"/>';
  FILES[`templates/${name}.html`] = template;
  FILES[`pages/${name}.xml`] = `<page><template>${name}</template>${name === 'list' ? query : ''}</page>`;
}

let seed = 1;
const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
/** One of 50,000 words, by Zipf's law. */
const word = () => `w${Math.floor(50_000 ** random()).toString(36)}`;
const stemOf = (entry) => `content/part${Math.floor(entry / FOLDER_SIZE)}/post-${entry}`;

function entryText(title, end = '') {
  const date = new Date(Math.floor(random() * 20_000) * 86_400_000).toISOString().slice(0, 10);
  return `---\ntitle: ${title}\ndate: ${date}\ntags: [${word()}]\n---\nthe ${Array.from({ length: 199 }, word).join(' ')}\n${end}`;
}

function write(site, name, text) {
  mkdirSync(path.dirname(path.join(site, name)), { recursive: true });
  writeFileSync(path.join(site, name), text);
}

/** One entry in fifty is a folder with a picture, and all the pictures have the same name. */
function generate(site, count) {
  for (const [name, text] of Object.entries(FILES)) write(site, name, text);
  for (let entry = 0; entry < count; entry++) {
    const title = `${word()} ${word()} post ${entry}`;
    if (entry % 50 === 20) {
      write(site, `${stemOf(entry)}/index.md`, entryText(title, '![](cover.svg) [Next](../post-21/)'));
      write(site, `${stemOf(entry)}/cover.svg`, `<svg id="cover-${entry}"/>`);
    } else write(site, `${stemOf(entry)}.md`, entryText(title));
  }
}

async function measure(count) {
  const site = mkdtempSync(path.join(tmpdir(), 'pagewright-bench-'));
  process.on('exit', () => rmSync(site, { recursive: true }));
  generate(site, count);

  const server = await startPagewright(site, '/small.html');
  console.log(`\n${whole(count)} entries: first answer after ${whole(server.startMilliseconds)} ms`);
  const expect = async (url, text) => {
    const answer = await textAt(server.origin + url);
    assert(answer.includes(text), `${url} lacks "${text}": ${answer}`);
  };

  async function step(name, work) {
    const started = performance.now();
    let took;
    const working = work().finally(() => (took = performance.now() - started));
    let longest = 0;
    while (took === undefined) {
      const asked = performance.now();
      await expect('/small.html', 'Small');
      longest = Math.max(longest, performance.now() - asked);
      await sleep(5);
    }
    await working;
    console.log(`${name.padEnd(36)}${whole(took).padStart(7)} ms, others waited up to ${whole(longest)} ms`);
  }
  const get = (url, text) => () => expect(url, text);
  const list = (query) => get(`/list.html?${query}`, `${count} `);
  const until = async (url, text) => {
    while (!(await textAt(server.origin + url)).includes(text)) await sleep(5);
  };
  const change = (name, title) => () => {
    write(site, name, entryText(title));
    return until(`/list.html?q=${title}`, title);
  };
  const picture = (entry) => get(`/posts/post-${entry}/cover.svg`, `cover-${entry}`);

  await step('first entry at its address', get('/posts/post-7/', 'post 7'));
  await step('first list', list('sort=-date'));
  await step('first search', get('/list.html?q=post+77', 'post 77'));
  await step('a common word', list('q=the'));
  for (const sort of ['-date', 'date', 'title', '-title'])
    await step(`the same, by ${sort}`, list(`q=the&sort=${sort}`));
  await step('the same, with a tag', get('/list.html?q=the&tag=w1', 'href'));
  await step('eight common words', get('/list.html?q=the+post+w1+w2+w3+w4+w5+w6', 'href'));
  await step('first entry with links', get('/posts/post-20/', 'cover.svg'));
  await step('first picture beside an entry', picture(20));
  await step('another picture', picture(70));
  await step('first neighbour by title', get('/neighbours.html', 'post'));
  await step('first tag counts', get('/counts.html', 'true'));
  await step('first tree', get('/tree.html', 'part0'));
  await step('first list of paths', get('/paths.html', ' paths'));
  await step('one edit seen', change(`${stemOf(3)}.md`, 'edited'));
  await step('a common word by title, after it', list('q=the&sort=title'));
  await step('a picture, after it', picture(120));
  await step('a write to another repository seen', () => {
    write(site, 'notes/more/second.md', 'A note');
    return until('/notes.html', '2 notes');
  });
  await step('a common word, after it', list('q=the'));
  await step('a new entry seen', change(`${stemOf(3)}-b.md`, 'added'));
  await step('a new folder seen', change('content/new/index.md', 'bundled'));
  console.log(`memory: ${whole(server.resident())} MB, at most ${whole(server.peakResident())} MB`);
  await server.stop();
}

for (const count of process.argv.length > 2 ? process.argv.slice(2) : [10_000, 50_000]) await measure(Number(count));
