import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { folderWith, type Files } from '../support/folder.js';
import { siteWith } from '../support/site.js';

const XML = '<?xml version="1.0" encoding="windows-1251"?>';
const MAP = `<character-encoding-map path="/*"><template-encoding>windows-1251</template-encoding></character-encoding-map>`;

function russianSite(isDeclared: boolean): Files {
  const file = (declaration: string, text: string) =>
    iconv.encode(`${isDeclared ? declaration : ''}\n${text}`, 'cp1251');
  return {
    'actions/Say.ts': file('// encoding: windows-1251', 'export default () => ({ said: "Два" });'),
    'config.xml': file(XML, `<jpublish><!-- Сайт -->${isDeclared ? MAP : ''}</jpublish>`),
    'content/a.html': file('', 'Три'),
    'forms/f.xml': file(XML, '<form><element name="a" label="Имя"/></form>'),
    'messages/messages.properties': file('# encoding: windows-1251', 'a=Четыре'),
    'pages/index.xml': file(XML, '<page><title>Раз</title><page-action name="Say"/></page>'),
    'templates/basic.html': file('', '$page.Title $said $content.get("a.html") $messages.get("a") Пять'),
  };
}

const UNDECLARED = Object.entries(russianSite(false)).filter(([name]) => !name.endsWith('.properties'));

test.each(UNDECLARED)('check names %s and its line if it is not UTF-8 and declares nothing', async (name, bytes) => {
  const findings = await checkSite(folderWith({ [name]: bytes, 'static/a.html': Buffer.from([0xe9]) }));
  const found = findings.filter(({ code }) => code === 'encoding-not-declared');
  expect(found.map(({ file, line, severity }) => [file, line, severity])).toEqual([[name, 2, 'error']]);
});

test('a page whose template is not UTF-8 fails every time, and the log says what to do', async () => {
  const templates = { 'templates/basic.html': iconv.encode('\nПять', 'cp1251') };
  const site = await siteWith({ 'pages/index.xml': '<page/>', ...templates }, { production: true });
  expect([(await site.get('/')).status, (await site.get('/')).status]).toEqual([500, 500]);
  expect(site.logText).toContain('templates/basic.html is not UTF-8');
  expect(site.logText).toContain('Save it as UTF-8');
});

test('every kind of file can declare its encoding', async () => {
  const site = await siteWith(russianSite(true));
  expect((await site.text('/')).trim().split(/\s+/)).toEqual(['Раз', 'Два', 'Три', 'Четыре', 'Пять']);
  expect(site.logText).not.toContain('encoding-not-declared');
  expect(await checkSite(site.folder)).toEqual([]);
});

const latin = (text: string) => iconv.encode(text, 'latin1');
const utf16 = (text: string, addBOM = true) => iconv.encode(text, 'utf-16le', { addBOM });
const LINKED = {
  'pages/index.xml': '<page/>',
  'templates/basic.html': '<link rel="stylesheet" href="/site.css"><script src="/app.js"></script>',
  'assets/site.css': '@import "./_more.css";',
  'assets/_more.css': '',
  'assets/app.ts': '',
};

test.each([
  ['assets/_more.css', latin('\na::after { content: "Été" }'), 2, '/site.css'],
  ['assets/site.css', utf16('a { color: red }'), 1, '/site.css'],
  ['assets/app.ts', latin('\nalert("Été");'), 2, '/app.js'],
  ['assets/app.ts', utf16('alert(1);'), 1, '/app.js'],
])('%s is not bundled with wrong letters (%#)', async (file, bytes, line, url) => {
  const site = await siteWith({ ...LINKED, [file]: bytes });
  expect((await site.get(url)).status).toBe(500);
  expect(await checkSite(site.folder)).toMatchObject([{ file, line, code: 'not-utf-8' }]);
});

test.each([
  ['UTF-16', utf16('{ "compilerOptions": { "strict": true } }'), [{ file: 'tsconfig.json', code: 'not-utf-8' }]],
  ['empty', '', []],
])('a tsconfig.json that is %s is not blamed on an action', async (_kind, tsconfig, findings) => {
  const folder = folderWith({
    'tsconfig.json': tsconfig,
    'config.xml': '<jpublish><global-action name="A"/></jpublish>',
    'actions/A.ts': 'import { a } from "../lib/a";\nclass B {}\nexport default () => ({ a, B });',
    'lib/a.ts': 'export const a = 1;',
  });
  expect(await checkSite(folder)).toMatchObject(findings);
});

test.each([
  ['messages/messages.properties', utf16('a=Été', false)],
  ['content/soup.xml', latin('<recipe>Crème</recipe>')],
])('check names %s too', async (file, bytes) => {
  expect(await checkSite(folderWith({ [file]: bytes }))).toMatchObject([{ file, code: 'encoding-not-declared' }]);
});
