import { describe, expect, test } from 'vitest';
import { postgresForFile } from '../support/postgres.js';
import { pageWith } from '../support/site.js';
import { call, originWith, send, siteOver, WRITABLE } from './contract-site.js';

const postgres = postgresForFile();

const TEXTS = {
  'plain.txt': 'Plain',
  'news/a.md': '---\ntitle: Puppies\ntags: [dogs]\nrank: 2\n---\n## Born\n\nA <b>puppy</b> at the café',
  'news/b.md': '---\ntitle: Kittens\ntags: [cats]\nrank: 1\n---\nA kitten',
  "l'été 100%/a b.txt": 'Été 🌻',
  'visitor.html': '<script>#set($x = 1)$x</script>',
};

const IN_MEMORY = `const texts = new Map();
export default {
  get: (path) => texts.get(path),
  list: () => texts.keys(),
  put: (path, text) => texts.set(path, text),
  remove: (path) => texts.delete(path),
};`;

async function filled(attributes, children, files) {
  const site = await siteOver(`<repository name="r" ${attributes}>${children}${WRITABLE}</repository>`, files);
  for (const [path, text] of Object.entries(TEXTS)) await call(site, 'r', 'put', path, text);
  return site;
}

const WRITABLE_TYPES = {
  filesystem: (_context, files) => filled('', '', files),
  SQLite: (_context, files) => filled('type="sql"', '', files),
  PostgreSQL: async (context, files) => {
    const server = await postgres(context);
    return filled('type="sql"', `<url>${server.urlOf(await server.createDatabase())}</url>`, files);
  },
  module: (_context, files) => filled('module="memory"', '', { 'repositories/memory.ts': IN_MEMORY, ...files }),
};

async function web(_context, files) {
  const origin = await originWith((request, response) => {
    const text = TEXTS[decodeURIComponent(request.url).replace('/base/', '')];
    response.writeHead(text === undefined ? 404 : 200).end(text);
  });
  return siteOver(`<repository name="r" type="web"><url>${origin.url}/base</url></repository>`, files);
}

const bare = (paths) => paths.map((path) => path.replace(/^\//, ''));

describe.each(Object.entries({ ...WRITABLE_TYPES, web }))('reading: %s', (_type, open) => {
  test('get, entry and exists agree on what is there, however the path is written', async (context) => {
    const site = await open(context);
    for (const path of ['plain.txt', '/plain.txt', 'news/../plain.txt']) {
      expect(await call(site, 'r', 'get', path)).toBe('Plain');
      expect(await call(site, 'r', 'exists', path)).toBe(true);
    }
    expect(await call(site, 'r', 'get', "l'été 100%/a b.txt")).toBe('Été 🌻');
    const entry = await call(site, 'r', 'entry', 'news/a.html');
    expect(entry.title).toBe('Puppies');
    expect(Date.parse(entry.lastModified)).toBeGreaterThan(Date.now() - 60_000);
    for (const path of ['none.txt', 'news', '../config.xml', 'plain.txt\0', "' OR ''='", '%', '\ud800']) {
      expect(await call(site, 'r', 'exists', path), path).toBe(false);
      expect(await call(site, 'r', 'entry', path), path).toBe(null);
    }
  });

  test('a template gets the text escaped and not run, and Markdown without raw HTML', async (context) => {
    const site = await open(context, pageWith('$r.get("visitor.html")|$r.get("/news/a.html")'));
    const page = await site.text('/');
    expect(page).toContain('&lt;script&gt;#set($x = 1)$x&lt;/script&gt;|');
    expect(page).toMatch(/<h2[^>]*>.*Born/);
    expect(page).toContain('&lt;b&gt;puppy');
  });
});

describe.each(Object.entries(WRITABLE_TYPES))('listing and writing: %s', (_type, open) => {
  test('list and find follow each put and remove at once', async (context) => {
    const site = await open(context);
    const find = async (query) => bare(await call(site, 'r', 'find', query));
    expect(bare(await call(site, 'r', 'list')).sort()).toEqual(Object.keys(TEXTS).sort());
    expect(await find({ under: 'news', sort: 'rank' })).toEqual(['news/b.md', 'news/a.md']);
    expect(await find({ search: 'CAFE' })).toEqual(['news/a.md']);

    await call(site, 'r', 'put', '/news/b.md', '---\ntags: [dogs]\nrank: 3\n---\nNow a dog');
    expect(await find({ where: { tags: 'dogs' }, sort: 'rank' })).toEqual(['news/a.md', 'news/b.md']);

    expect(await call(site, 'r', 'remove', 'news/a.md')).toBe(true);
    expect(await call(site, 'r', 'remove', 'news/a.md')).toBe(false);
    expect(await call(site, 'r', 'exists', 'news/a.md')).toBe(false);
    expect(await find({ under: 'news' })).toEqual(['news/b.md']);
  });

  test('writes at the same moment all arrive, each whole', async (context) => {
    const site = await open(context);
    const texts = Array.from({ length: 12 }, (_, index) => `${index}x`.repeat(2000));
    const paths = (index) => [`many/${index}.txt`, 'one.txt'];
    await Promise.all(texts.flatMap((text, index) => paths(index).map((path) => call(site, 'r', 'put', path, text))));
    expect(await call(site, 'r', 'find', { under: 'many', limit: 50 })).toHaveLength(12);
    expect(texts).toContain(await call(site, 'r', 'get', 'one.txt'));
  });

  test('an empty text is kept, and a path that climbs out is refused', async (context) => {
    const site = await open(context);
    await call(site, 'r', 'put', 'empty.txt', '');
    expect(await call(site, 'r', 'get', 'empty.txt')).toBe('');
    expect((await send(site, 'r', 'put', '../out.txt', 'x')).status).toBeGreaterThanOrEqual(400);
    expect(await call(site, 'r', 'exists', 'out.txt')).toBe(false);
  });
});

test('a web repository lists nothing, and cannot be written', async (context) => {
  const site = await web(context, {});
  expect(await call(site, 'r', 'list')).toEqual([]);
  expect((await send(site, 'r', 'put', 'plain.txt', 'x')).status).toBeGreaterThanOrEqual(400);
});
