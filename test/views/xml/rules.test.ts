import { scryptSync } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readXml } from '../../../src/xml/read-xml.js';
import { writeXml } from '../../../src/xml/write-xml.js';
import { XmlElement } from '../../../src/xml/xml-element.js';
import { Document } from '../../../src/content/entries/document.js';
import { contentsOf } from '../../../src/views/xml/rules/object-parts.js';
import { configWith, siteWith } from '../../support/site.js';

const PAGE = '<page><rules>a.xml</rules><stylesheet type="xml"/></page>';
const entry = (fields, body = 'A puppy.') => `---\n${fields}\n---\n${body}`;
const publishing = (rules, files = {}, root = '') =>
  siteWith(
    {
      ...configWith(`<repository name="content"><private path="/news/hidden/*"/></repository>
      <repository name="members"><write-allowed>true</write-allowed></repository>
      <path-action path="/news/staff/*" name="Staff"/><publishable name="Weather" module="Weather"/>`),
      'actions/Staff.ts': `export default ({ request, response }) => request.getCookie('staff') ?? response.sendError(403);`,
      'pages/a.xml': PAGE,
      'rules/a.xml': `<HarmonisePage ${root}>\n${rules}</HarmonisePage>`,
      'rules/objects/10.xml': '<Template><Section><Name/></Section><Document><Name/></Document></Template>',
      'content/about.html': entry('title: About\ntags: [dogs]', '<p>One<br>two &nbsp;$x <b a"b=1>three<o:p>four'),
      'content/news/index.md': entry('title: The news', 'Latest.'),
      'content/news/a.md': entry('title: A\nid: 7\ntags: [dogs, cats]\ndate: 2020-01-01\napiToken: x'),
      'content/news/b.md': entry('title: B\ntags: [dogs]\ndate: 2021-01-01'),
      'content/news/old/c.md': entry('title: C\ntags: [fish]', 'A carp.'),
      'content/news/draft.md': entry('title: Draft\nid: 8\ndraft: true\ntags: [dogs]'),
      'content/news/hidden/h.md': entry('title: Hidden\ntags: [dogs]'),
      'content/news/staff/s.md': entry('title: Staff\nid: 9\ntags: [dogs]'),
      'content/news/staff/plan.pdf': 'x',
      'content/news/map.png': 'x',
      'members/readme.txt': 'Members',
      ...files,
    },
    { production: true },
  );
const namesIn = (xml) => [...xml.replace(/<state.*/s, '').matchAll(/<Name[^>/]*>([^<]*)</g)].map(([, name]) => name);
const storedIn = (site, folder) =>
  readdirSync(`${site.folder}/members/${folder}`).map((name) =>
    readFileSync(`${site.folder}/members/${folder}/${name}`, 'utf8'),
  );

describe('objects', () => {
  test('are named by the rules, else by the state, else new', async () => {
    const site = await publishing(
      '<Template id="10"><Section id="news"/></Template><Template id="10"><Document/></Template>',
    );
    expect(await site.text('/a.xml')).toContain('<Document new="true"><Name/></Document>');
    for (const query of ['document/@id=7', 'DOCUMENT/path=news/a.html', 'Document/@id=news/a.md&Section/@id=news/old'])
      expect(namesIn(await site.text(`/a.xml?${query}`))).toEqual(['The news', 'A']);
  });

  test('publish their profile without secrets, and sloppy HTML as XML', async () => {
    const site = await publishing('<Document><Profile/><Contents/></Document>');
    const profile = await site.text('/a.xml?Document/@id=7&a/password=hunter2');
    expect(profile).toContain(
      '<Property name="tags">cats</Property><Property name="date">2020-01-01</Property></Profile>',
    );
    expect(profile).not.toContain('hunter2');
    expect(await site.text('/a.xml?Document/@id=about')).toContain('<p>One<br/>two \u00a0$x <b>threefour</b></p>');
  });

  test('any HTML gives well-formed contents', async () => {
    const piece = fc.oneof(
      fc.string(),
      fc.constantFrom('<', '>', '<p ', '<a:b', '</', '="', '<svg xmlns=x ', '&#1;', '<!--'),
    );
    await fc.assert(
      fc.asyncProperty(fc.array(piece), async (pieces) => {
        const source = { name: 'a.html', text: `x${pieces.join('')}` };
        const nodes = await contentsOf(new Document('a.html', { source, lastModified: 0 }, true));
        expect(readXml({ name: 'out', text: writeXml(new XmlElement('C', {}, nodes)) }).name).toBe('C');
      }),
      { seed: 1 },
    );
  });

  test('HTML in an untrusted repository stays text', async () => {
    const site = await publishing('<Document repository="members" id="x.html"><Contents/></Document>', {
      'members/x.html': '<b>x</b>',
    });
    expect(await site.text('/a.xml')).toContain('<Contents>&lt;b&gt;x');
  });

  test('the state cannot choose what is closed', async () => {
    const site = await publishing(
      '<Document><Name/></Document><Section><Name/></Section><Asset><Name/></Asset>',
      {},
      'folder="news"',
    );
    const closed = {
      Document: [
        'news/draft.md',
        '8',
        '9',
        'news/hidden/h.md',
        'news/staff/s.html',
        'news/../about.html',
        '../config.xml',
        'no',
        '%00',
      ],
      Section: ['news/staff', 'news/hidden', '/', 'news/none'],
      Asset: ['news/staff/plan.pdf', 'news/a.md'],
    };
    for (const [kind, ids] of Object.entries(closed))
      for (const id of ids) expect((await site.get(`/a.xml?${kind}/@id=${id}`)).status, id).toBe(404);
    expect(namesIn(await site.text('/a.xml?Asset/@id=news/map.png&Section/Path=news/old'))).toEqual(['old', 'map.png']);
  });

  test('a page behind a guard may choose what is behind the same guard', async () => {
    const site = await publishing('<Document><Name/></Document>', { 'pages/news/staff/a.xml': PAGE });
    expect(namesIn(await site.text('/news/staff/a.xml?Document/@id=9', { cookie: 'staff=1' }))).toEqual(['Staff']);
  });

  test('a module adds an object', async () => {
    const site = await publishing('<Weather><Name/><Days/></Weather>', {
      'services/Weather.ts': `export default ({ id }) => id === 'oslo' ? { name: 'Oslo', more: 1, days: [{ '1 a': 2 }, 3] } : null;`,
    });
    expect(await site.text('/a.xml?weather/@id=oslo')).toContain(
      '<Weather id="oslo"><Name>Oslo</Name><Days><Property name="1 a">2</Property></Days><Days>3</Days></Weather>',
    );
    expect((await site.get('/a.xml?weather/@id=x')).status).toBe(404);
  });
});

describe('lists', () => {
  test("hold a section's open children, sorted and paged", async () => {
    const site = await publishing(
      '<List sort="-date" limit="2"><Section><Path>news</Path></Section><Template id="10"/></List>',
    );
    const first = await site.text('/a.xml');
    expect(first).toContain('total="3" page="1" pages="2" page-field="List/@page"');
    expect(namesIn(first)).toEqual(['B', 'A']);
    expect(namesIn(await site.text('/a.xml?List/@page=2'))).toEqual(['old']);
  });

  test('search only what is open, inside the folder', async () => {
    const site = await publishing('<List sort="title"><Search/><Template id="10"/></List>', {}, 'folder="news"');
    expect(await site.text('/a.xml')).toContain('total="0"');
    const found = await site.text('/a.xml?search/query=puppy');
    expect(found).toContain('total="2"');
    expect(found).toContain('<Search field="Search/Query" label="Search">puppy</Search>');
  });

  test("match the state's document, and nothing without one", async () => {
    const site = await publishing(
      '<List sort="title"><Match><Property name="tags" from="Document"/></Match><Template id="10"/></List>',
    );
    expect(namesIn(await site.text('/a.xml?Document/@id=7'))).toEqual(['About', 'B']);
    expect(namesIn(await site.text('/a.xml'))).toEqual([]);
  });
});

describe('forms', () => {
  const REGISTER = `<User><Name/><Profile><Property name="tags"/><Property name="pin" type="password"/></Profile>
    <Submit repository="members" folder="users"/></User>
    <List><Match><Property name="tags" from="User"/></Match><Template id="10"/></List>`;
  const ANN = { 'User/Name': 'Ann', 'User/Profile/tags': 'fish', 'User/Profile/pin': 'hunter2' };

  test('an invalid one is shown again without its password', async () => {
    const reply = await (await publishing(REGISTER)).post('/a.xml', { ...ANN, 'User/Name': '' });
    expect(reply.status).toBe(422);
    expect(reply.body).toMatch(/<Name [^>]*field="User\/Name"[^>]*error="/);
    expect(reply.body).not.toContain('hunter2');
  });

  test('registration saves the listed fields, hashes the password and signs in', async () => {
    const site = await publishing(REGISTER);
    expect((await site.get(`/a.xml?${new URLSearchParams(ANN)}`)).status).toBe(200);
    expect((await site.post('/a.xml', { ...ANN, 'User/Profile/role': 'admin', 'User/@id': 'readme.txt' })).status).toBe(
      303,
    );
    const page = await site.text('/a.xml');
    expect(page).toContain('>Ann</Name>');
    expect(page).toContain('<Name>C</Name>');
    expect(page).not.toContain('scrypt');
    expect((await site.post('/a.xml', { ...ANN, 'User/Name': 'Anne', 'User/Profile/pin': '' })).status).toBe(303);
    const [stored, ...others] = storedIn(site, 'users');
    expect(others).toEqual([]);
    expect(stored).toContain('Anne');
    expect(stored).not.toMatch(/admin|hunter2/);
    const [, salt, key] = /p=1\$([\w+/]+)\$([\w+/]+)/.exec(stored);
    expect(scryptSync('hunter2', Buffer.from(salt, 'base64'), 32, { N: 2 ** 15, maxmem: 2 ** 26 })).toEqual(
      Buffer.from(key, 'base64'),
    );
    const id = /<User id="([^"]+)"/.exec(page)[1];
    expect(await site.visitor().text(`/a.xml?User/@id=${id}`)).toContain('<User new="true">');
  });

  test.each([
    ['', 403, 'Old'],
    ['edit="true"', 303, 'New'],
  ])('a chosen document with <Submit %s> gives %i', async (edit, status, title) => {
    const site = await publishing(`<Document><Name/><Submit repository="members" ${edit}/></Document>`, {
      'members/notes/n.md': entry('title: Old\nkept: 1', 'Body'),
    });
    expect((await site.post('/a.xml', { 'Document/@id': 'notes/n.md', 'Document/Name': 'New' })).status).toBe(status);
    expect(storedIn(site, 'notes')).toEqual([entry(`title: ${title}\nkept: 1`, 'Body')]);
  });
});

describe('rules files', () => {
  test('include fragments, and are read again when one changes', async () => {
    const site = await publishing('<xi:include href="parts/b.xml"/>', {
      'rules/parts/b.xml': '<B><xi:include href="c.xml"><xi:fallback>none</xi:fallback></xi:include></B>',
    });
    expect(await site.text('/a.xml')).toContain('<B>none</B>');
    site.writeNow({ 'rules/parts/c.xml': '<C/>' });
    expect(await site.text('/a.xml')).toContain('<B><C/></B>');
  });

  test.each([
    ['<xi:include href="a.xml"/>', 'a.xml → a.xml'],
    ['<xi:include href="../config.xml"/>', 'leads out'],
    ['<Template id="99"/>', 'objects/99.xml'],
    ['<Document id="none.md"/>', 'was not found'],
    ['<Document foldr="news"/>', 'foldr'],
    ['<List limit="x"><Search/><Template id="10"/></List>', 'limit'],
    ['<Template><Sectoin/></Template>', 'no object'],
    ['<User id="a"/>', 'current user'],
  ])('%s is a located error', async (rules, message) => {
    const site = await publishing(rules);
    expect((await site.get('/a.xml')).status).toBe(500);
    expect(site.logText).toContain(message);
    expect(site.logText).toContain('rules/a.xml:2');
  });
});
