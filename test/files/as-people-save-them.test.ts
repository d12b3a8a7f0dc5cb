import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { parseEntry } from '../../src/content/entries/front-matter.js';
import { storedTextOf } from '../../src/content/writing/stored-text.js';
import { runCommand } from '../support/command.js';
import { folderWith, type Files } from '../support/folder.js';
import { pageWith, serveFolder, siteWith } from '../support/site.js';

const xml = (text: string) => `<?xml version="1.0"?>\n${text}\n`;

// ¦ stands where a path has a separator, and · where a stray space may be.
const SITE: Record<string, string> = {
  'config.xml': xml(`<jpublish>
<name>·Café „Gruß“·</name>
<template-root>·look¦templates·</template-root>
<auto-escape>·true·</auto-escape>
<repository ·name="·content·"><root>·texts¦all·</root><private path="·news¦members*·"/></repository>
<library id="·ui·" specification-path="·libraries¦ui¦Ui.library·"/>
</jpublish>`),
  'velocity.properties': '# Réglages\n·velocimacro.library·=·macros¦note.vm·\ndirective.set.null.allowed·=·true·\n',
  'log.properties': '# Réglages\nlog4j.rootLogger·=·INFO, F·\nlog4j.appender.F.File·=·logs¦used.log·\n',
  'messages/messages.properties': '# Réglages\n·welcome·=·Bienvenue, \\\n  chère {0}\n',
  'pages/index.xml': xml(`<page>
<title>·Thé\u00a0vert·</title>
<template>·main¦wide·</template>
<property name="·motto·">·Déjà vu·</property>
<page-action name="·dogs¦Name·"/>
<content name="·story·" path="·news¦a.html·"/>
<content name="all" under="·news¦·" private="·true·" sort="·title·"/>
<form name="·people¦contact·"/>
</page>·`),
  'forms/people/contact.xml': xml(`<form>
<element name="·age·" type="·integer·" min="·18·" label="·Âge·"/>
<element name="note" optional="·true·"/>
</form>`),
  'actions/dogs/Name.ts': "// Rex\nexport default ({ context }) => {\n  context.put('dog', 'Zoé');\n};\n",
  'look/templates/macros/note.vm': '## Notes\n#macro(note $text)\n«$text»\n#end\n',
  'look/templates/main/wide.html': `## Wide
$site.name; $page.title; $page.motto; $messages.get("welcome", $dog); #note("où")
#set($gone = 1)#set($gone = $nothing)[$!gone]
$story $content.get("news¦b.html") $content.entry("dogs.json").name $content.entry("cats.yaml").names
#foreach($entry in $content.find({"under": "news"}))($entry.title: $entry.summary)#end
#foreach($entry in $all)/$entry.title#end
$content.list("") merged=$content.entry("news/a.md").merge
#field("age")
`,
  'texts/all/news/a.md': '---·\ntitle·: ·Été·\nmerge: ·true·\ntags:\n  - dogs\n---·\n\n## Voilà\n\nHi $dog\n\nMore\n',
  'texts/all/news/b.html': '---\ntitle: Bébé\n---\n<p>Crème</p>\n',
  'texts/all/news/c.txt': '---\ntitle: Coda\n---\nFirst\n\nSecond\n',
  'texts/all/news/draft.md': '---\ntitle: Draft\ndraft: ·true·\n---\nSoon\n',
  'texts/all/news/members.md': '---\ntitle: Members\n---\nOurs\n',
  'texts/all/people/ann.md': '---\ntitle: Ann\nprivate: ·true·\n---\n',
  'texts/all/dogs.json': '{\n  "name": "Médor"\n}\n',
  'texts/all/cats.yaml': '# Cats\nnames·:·\n  - Félix\n  - Tom\n',
  'static/film.swf': 'film',
  'pages/Shop.html':
    '<p>Marché\n<span key="hello">x</span> <span jwcid="badge"/>\n<span jwcid="@ui:Badge" label="two"/></p>\n',
  'pages/Shop.properties': '·hello·=·Allô\n',
  'pages/Shop.page': xml(`<page-specification>
<component id="·badge·" type="·ui:Badge·"><binding name="·label·" value="literal:Prêt"/></component>
</page-specification>`),
  'libraries/ui/Ui.library': xml(`<library-specification>
<component-type type="·Badge·" specification-path="·parts¦Badge.jwc·"/>
</library-specification>`),
  'libraries/ui/parts/Badge.jwc': xml(`<component-specification allow-body="·false·">
<parameter name="·label·" required="·true·"/>
</component-specification>`),
  'libraries/ui/parts/Badge.html': '<b><span key="unit"/>\n<span jwcid="@Insert" value="ognl:label"/></b>\n',
  'libraries/ui/parts/Badge.properties': 'unit·=·pièce\n',
  'pages/feed.xml': xml('<page><rules>·news¦feed.xml·</rules><stylesheet type="·xml·"/></page>'),
  'rules/news/feed.xml': xml(`<HarmonisePage>
<PageTitle>Dépêches</PageTitle>
<Template id="·10·"><Document><Path>·news¦b.html·</Path></Document></Template>
<List><Section id="·people·"/><Template><Document><Name/></Document></Template></List>
</HarmonisePage>`),
  'rules/objects/10.xml': xml('<Template>\n<Document><Name/><Summary/></Document>\n</Template>'),
};

type Save = (text: string, name: string) => string | Buffer;

const clean = (text: string) => text.replaceAll('¦', '/').replaceAll('·', '');
const savedWith = (save: Save): Files =>
  Object.fromEntries(Object.entries(SITE).map(([name, text]) => [name, save(text, name)]));
const asText =
  (save: Save): Save =>
  (text, name) =>
    name.startsWith('static/') ? text : save(clean(text), name);
const encoded = (encoding: string, addBOM: boolean) => asText((text) => iconv.encode(text, encoding, { addBOM }));
const flags = (on: string, off: string) => asText((text) => text.replaceAll('true', on).replaceAll('false', off));
const isXml = (text: string) => text.startsWith('<?xml');

const WAYS: Record<string, Save> = {
  'a byte order mark': encoded('utf-8', true),
  'UTF-16 LE': encoded('utf-16le', true),
  'UTF-16 BE': encoded('utf-16be', true),
  CRLF: asText((text) => text.replaceAll('\n', '\r\n')),
  CR: asText((text) => text.replaceAll('\n', '\r')),
  'blank lines first': asText((text) => `\n \r\n${text}`),
  'HTML entities': asText((text) =>
    isXml(text) ? text.replaceAll('é', '&eacute;').replaceAll('\u00a0', '&nbsp;').replaceAll('„', '&bdquo;') : text,
  ),
  TRUE: flags('TRUE', 'FALSE'),
  yes: flags('yes', 'no'),
  Yes: flags('Yes', 'No'),
  backslashes: (text) => clean(text.replaceAll('¦', '\\')),
  'stray spaces': (text) => clean(text.replaceAll('·', ' ')),
  'stray no-break spaces': (text) => clean(text.replace(/(?<=:) ·|·/g, '\u00a0')),
};

const squeezed = (text: string) => text.replace(/[ \r\n]+/g, ' ').trim();

async function expectCleanResult(folder: string) {
  const site = await serveFolder(folder, { production: true });
  const [index, shop, feed] = await Promise.all(
    ['/', '/Shop.html', '/feed.xml'].map(async (url) => squeezed(await site.text(url))),
  );
  const errors = (await site.post('/', { age: '3' }, { accept: 'application/json' })).body;
  const film = await site.text('/film.swf');
  await site.close();
  const log = readFileSync(path.join(folder, 'logs/used.log'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(log.filter(({ level }) => level >= 40).map(({ msg }) => msg)).toEqual([]);
  for (const part of [
    'Café „Gruß“; Thé\u00a0vert; Déjà vu; Bienvenue, chère Zoé; «où» []',
    'Voilà</h2> <p>Hi Zoé</p> <p>More</p> <p>Crème</p> Médor [Félix, Tom]',
    '(Été: Hi)(Bébé: Crème)(Coda: First)',
    '/Bébé/Coda/Été/Members',
    '[cats.yaml, dogs.json, news/a.md, news/b.html, news/c.txt] merged=true',
    '>Âge<',
  ]) {
    expect.soft(index).toContain(part);
  }
  expect.soft(shop.replace(/ ?(<\/?b>) ?/g, '$1')).toBe('<p>Marché Allô<b>pièce Prêt</b><b>pièce two</b></p>');
  expect.soft(feed).toMatch(/<PageTitle>Dépêches<.*<Name>Bébé<\/Name> ?<Summary>Crème<.*total="0"/);
  expect(JSON.parse(errors)).toEqual({ errors: { age: expect.stringContaining('18') } });
  expect(film).toBe('film');
}

test('the clean site shows something of every file', () => expectCleanResult(folderWith(savedWith(clean))));

test.each(Object.keys(WAYS))('files saved with %s give the clean result', (way) =>
  expectCleanResult(folderWith(savedWith(WAYS[way]))),
);

const LEFTOVERS = [
  'a.md~',
  '.a.md.swp',
  'a.md.bak',
  'a.xml.orig',
  '#a.html#',
  '._a.md',
  '._a.xml',
  'Thumbs.db',
  '~$a.docx',
  '~$a.md',
  '~$a.xml',
  'desktop.ini',
];

function litteredFolder() {
  const files = savedWith(clean);
  const folders = new Set(Object.keys(files).map((name) => path.dirname(name)));
  for (const folder of folders) for (const name of LEFTOVERS) files[`${folder}/${name}`] = '<page/>';
  const site = folderWith(files);
  for (const folder of folders) symlinkSync('ann@laptop.4242', path.join(site, folder, '.#a.xml'));
  return site;
}

test('swap and backup files are not listed, queried or served', async () => {
  const folder = litteredFolder();
  await expectCleanResult(folder);
  const site = await serveFolder(folder);
  for (const name of [...LEFTOVERS, '.#a.xml']) {
    expect((await site.get(`/${encodeURIComponent(name)}`)).status, name).toBe(404);
  }
});

test('swap and backup files are not built', async () => {
  const folder = litteredFolder();
  const out = path.join(folderWith({}), 'out');
  await runCommand(['build', folder, '--out', out]);
  const built = readdirSync(out, { recursive: true, encoding: 'utf8' });
  expect(built).toEqual(expect.arrayContaining(['index.html', 'Shop.html', 'film.swf']));
  expect(built.filter((name) => /(^|[/$#._])a\.|Thumbs|desktop/.test(name))).toEqual([]);
});

test('a flag that is neither on nor off is refused by name', async () => {
  const site = await siteWith({ ...pageWith(''), 'pages/index.xml': '<page><content name="a" private="ja"/></page>' });
  await site.get('/');
  expect(site.logText).toContain('"private" of <content> must be true or false, not "ja"');
});

test('rules after blank lines are not taken for front matter', () => {
  expect(parseEntry({ name: 'a.md', text: '\n---\n\n---\nText' }, 'markdown').bodyStart).toBe(0);
});

test('stored text comes back untidied', () => {
  const text = fc
    .array(fc.constantFrom('\u00a0', ' ', ':', '-', '\r', '\n', 'yes', 'a'))
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(text, text, (title, merge) => {
      const stored = storedTextOf('a.md', { title, merge, private: 'no' });
      expect(parseEntry({ name: 'a.md', text: stored }, 'markdown').data).toEqual({ title, merge, private: 'no' });
    }),
    { seed: 1, numRuns: 300 },
  );
});
