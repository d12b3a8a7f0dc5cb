// Each kind of query right after a write, in each kind of store. A member asks, and one entry in ten is protected.
import pg from 'pg';
import { numberedFiles, postText, writeFiles } from './sites.js';

const FILLED_AT_ONCE = 250;
const NEWEST = '$notes.find({"sort": "-date", "limit": 20';

/** Each template, and what it prints when `last` is the highest number that is stored. */
const QUERIES = {
  'the newest 20': [`${NEWEST}}).get(0).title;`, (last) => `Post ${last};`],
  'page 30': [`${NEWEST}, "page": 30}).get(0).title;`, (last) => `Post ${last - 29 * 20};`],
  '`where`': [`${NEWEST}, "where": {"tags": "news", "date": {"lt": "now"}}}).get(0).title;`, (last) => `Post ${last};`],
  'tag counts': ['$notes.find({"limit": 1}).tagCounts.get("news");', (last) => `${last + 1};`],
  neighbours: [`#set($all = ${NEWEST}}))$all.after($all.get(0)).title;`, (last) => `Post ${last - 1};`],
  'the tree': ['$notes.tree().pageCount;', (last) => `${last + 1};`],
  'a search': ['$notes.find({"search": "river", "limit": 10}).total;', (last) => `${last + 1};`],
};

const pathOf = (number) => `${number % 10 === 0 ? 'members' : 'posts'}/post-${number}.md`;
const notesFrom = (start, count) => numberedFiles(count, (n) => [pathOf(start + n), postText(start + n)]);

const filesWith = (repository) => ({
  'config.xml': `<jpublish>${repository}<protect path="/members/*"/>
    <route path="/log-in" method="POST" action="LogIn"/><route path="/write" method="POST" action="Write"/></jpublish>`,
  'actions/LogIn.js': `export default ({ session }) => session.logIn({ id: 'ada' });`,
  'actions/Write.js': `export default async ({ site, request }) => {
    const notes = site.getRepository('notes');
    const writes = Object.entries(JSON.parse(request.getParameter('notes')));
    await Promise.all(writes.map(([path, text]) => (text ? notes.put(path, text) : notes.remove(path))));
  };`,
  'pages/default.xml': '<page/>',
  'templates/basic.html': '',
  ...Object.fromEntries(
    Object.values(QUERIES).flatMap(([template], number) => [
      [`pages/q${number}.xml`, `<page><template>q${number}</template></page>`],
      [`templates/q${number}.html`, template],
    ]),
  ),
});

async function timeQueries({ visitor, size, time }, write) {
  await visitor.post('/log-in', {}, 204);
  // Adds the newest entry and removes it again, in turn.
  let last = size - 1;
  const change = () => write(last < size ? notesFrom(++last, 1) : { [pathOf(last--)]: null });
  for (const [number, [name, [, expected]]] of Object.entries(QUERIES).entries()) {
    const ask = () => visitor.expect(`/q${number}.html`, expected(last));
    await ask();
    await time(`${name}, after a write`, ask, change);
  }
  await time('the write itself', change);
}

const WRITABLE = '<write-allowed>true</write-allowed>';
const writerFor = (visitor) => (notes) => visitor.post('/write', { notes: JSON.stringify(notes) }, 204);

const folder = {
  name: 'writes to a folder',
  unit: 'entries',
  size: 1000,
  write(site, size) {
    writeFiles(site, filesWith(`<repository name="notes"><root>notes</root>${WRITABLE}<urls/></repository>`));
    writeFiles(`${site}/notes`, notesFrom(0, size));
  },
  visit: (run) => timeQueries(run, writerFor(run.visitor)),
};

const inDatabase = (name, newUrl) => ({
  name: `writes to ${name}`,
  unit: 'rows',
  size: 1000,
  async write(site) {
    const url = await newUrl();
    writeFiles(site, filesWith(`<repository name="notes" type="sql"><url>${url}</url>${WRITABLE}</repository>`));
  },
  async visit(run) {
    const write = writerFor(run.visitor);
    const batches = Array.from({ length: run.size / FILLED_AT_ONCE }, (_, n) => n * FILLED_AT_ONCE);
    for (const start of batches) await write(notesFrom(start, FILLED_AT_ONCE));
    await timeQueries(run, write);
  },
});

const { POSTGRES_URL } = process.env;

/** Each run gets a schema of its own. */
async function newPostgresUrl() {
  const schema = `bench_${Date.now()}`;
  const client = new pg.Client(POSTGRES_URL);
  await client.connect();
  await client.query(`CREATE SCHEMA ${schema}`);
  await client.end();
  return `${POSTGRES_URL}?options=${encodeURIComponent(`-c search_path=${schema}`)}`;
}

export const WRITES = [
  folder,
  inDatabase('SQLite', () => ''),
  ...(POSTGRES_URL ? [inDatabase('PostgreSQL', newPostgresUrl)] : []),
];
