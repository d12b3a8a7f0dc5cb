import { expect, test } from 'vitest';
import { configWith, siteWith } from '../../support/site.js';
import { page, root } from './stylesheet-pages.js';

const publishing = (rules: string) => ({
  'pages/a.xml': '<page><rules>a.xml</rules><stylesheet type="xml"/></page>',
  'rules/a.xml': `<R>${rules}</R>`,
});
const CHOSEN = publishing('<Template><Document><Name/><Contents/></Document></Template>');
const SOUP = '<recipe xmlns="urn:food"><title>Soupe à l’ail</title><step>Stir</step></recipe>';

test('an XML file is a Document, unless it is closed to the visitor', async () => {
  const site = await siteWith(
    {
      ...CHOSEN,
      ...configWith('<path-action path="/members/*" name="Refuse"/>'),
      'actions/Refuse.ts': 'export default ({ response }) => response.sendError(403);',
      'content/soup.xml': Buffer.from(`\ufeff${SOUP}`, 'utf16le'),
      'content/draft.xml': '<r draft="true"/>',
      'content/private.xml': '<r private="true"/>',
      'content/members/broken.xml': '<r',
      'content/WEB-INF/web.xml': '<r/>',
    },
    { production: true },
  );
  expect(await site.text('/a.xml?Document/Path=soup.xml')).toContain(
    `<Name>Soupe à l’ail</Name><Contents>${SOUP}</Contents>`,
  );
  for (const path of ['draft', 'private', 'members/broken', 'WEB-INF/web', '../config', 'none'])
    expect((await site.get(`/a.xml?Document/Path=${path}.xml`)).status).toBe(404);
});

test('where content shares the site’s folder, the state chooses no XML file', async () => {
  const site = await siteWith({
    ...CHOSEN,
    ...configWith('<repository name="content"><root>.</root></repository>'),
    'note.md': 'Hello',
    'pom.xml': '<r/>',
  });
  expect(await site.text('/a.xml?Document/Path=note.md')).toContain('Hello');
  for (const path of ['config.xml', 'rules/a.xml', 'pom.xml'])
    expect((await site.get(`/a.xml?Document/Path=${path}`)).status).toBe(404);
});

test('a list shows an XML file as an Asset only', async () => {
  const templates = '<Template><Document><Contents/></Document></Template><Template><Asset><Name/></Asset></Template>';
  const site = await siteWith({
    ...publishing(`<List><Section id="/"/>${templates}</List>`),
    'content/soup.xml': SOUP,
  });
  const text = await site.text('/a.xml');
  expect(text).toContain('<Name>soup.xml</Name></Asset>');
  expect(text).not.toContain('Stir');
});

test('untrusted XML stays text, and no form changes it', async () => {
  const form = '<Document id="soup.xml"><Name/><Submit/></Document>';
  const site = await siteWith({
    ...publishing(`<Template><Document id="soup.xml"><Contents/></Document>${form}</Template>`),
    ...configWith('<repository name="content"><write-allowed>true</write-allowed></repository>'),
    'content/soup.xml': SOUP,
  });
  expect(await site.text('/a.xml')).toContain('&lt;step&gt;Stir');
  expect((await site.post('/a.xml', { 'Document/Name': 'x' })).status).toBe(403);
});

test('a search form stands without a list', async () => {
  const site = await siteWith(publishing('<Search label="Find"/>'));
  expect(await site.text('/a.xml?Search/Query=%3Cb')).toContain(
    '<Search field="Search/Query" label="Find">&lt;b</Search>',
  );
});

test('<User> is whoever has logged in, except in a form', async () => {
  const site = await siteWith({
    ...publishing('<User><Name/><Profile/></User><User><Name/><Submit/></User>'),
    ...configWith('<route path="/in" action="In"/>'),
    'actions/In.ts': `export default ({ session }) => void session.logIn({ id: 7, name: 'Ada', roles: ['board'], token: 'hush' });`,
  });
  await site.get('/in');
  const text = await site.text('/a.xml');
  expect(text).toMatch(/<User id="7"><Name>Ada<.*<Property name="roles">board<.*<User new="true">/);
  expect(text).not.toContain('hush');
  expect(await site.visitor().text('/a.xml')).not.toContain('Ada');
});

test('an XML draft is not published where the rules name it', async () => {
  const files = {
    ...publishing('<Document id="b.xml"><Contents/></Document>'),
    'content/b.xml': '<r draft="true">Soon</r>',
  };
  expect(await (await siteWith(files)).text('/a.xml')).toContain('Soon');
  expect(await (await siteWith(files, { production: true })).text('/a.xml')).not.toContain('Soon');
});

test('a stylesheet reads only the content that its visitor may have', async () => {
  const closed = [
    'draft.md',
    'draft.xml',
    '_drafts/a.xml',
    'members/a.md',
    'members/a.xml',
    'staff/a.md',
    'staff/a.xml',
  ];
  const site = await siteWith(
    {
      ...page('a', root(`<xsl:value-of select="unparsed-text('../content/' || //state/file)"/>`)),
      ...configWith(
        `<protect path="/members/*"/><path-action path="/staff/*" name="Staff"/><route path="/in" action="In"/>`,
      ),
      'actions/In.ts': `export default ({ session }) => void session.logIn({ id: 'ada' });`,
      'actions/Staff.ts': 'export default ({ user, response }) => void (user ?? response.sendError(403));',
      ...Object.fromEntries([...closed, 'open.md', 'open.xml'].map((name) => [`content/${name}`, '<r>Leeks</r>'])),
      'content/draft.md': '---\ndraft: true\n---\nLeeks',
      'content/draft.xml': '<r draft="true">Leeks</r>',
    },
    { production: true },
  );
  const readable = async () => {
    const names = [];
    for (const name of ['open.md', 'open.xml', ...closed])
      if ((await site.text(`/a.html?file[1]=${name}`)).includes('Leeks')) names.push(name);
    return names;
  };
  expect(await readable()).toEqual(['open.md', 'open.xml']);
  await site.get('/in');
  expect(await readable()).toEqual(['open.md', 'open.xml', ...closed.slice(3)]);
});
