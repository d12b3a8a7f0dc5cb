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

test('check names each file that is not UTF-8 and declares nothing, with its line', async () => {
  const files = russianSite(false);
  const findings = await checkSite(folderWith({ ...files, 'static/a.html': Buffer.from([0xe9]) }));
  expect(findings.map(({ file, line, severity, code }) => [file, line, severity, code])).toEqual(
    Object.keys(files).map((name) => [name, 2, 'warning', 'encoding-not-declared']),
  );
});

test('the development log names each such file once, and the production log none', async () => {
  for (const production of [false, true]) {
    const site = await siteWith(russianSite(false), { production });
    await site.text('/');
    await site.text('/');
    const named = site.log.filter(({ code }) => code === 'encoding-not-declared').map(({ file }) => file);
    const read = Object.keys(russianSite(false)).filter((name) => name !== 'forms/f.xml');
    expect(named.sort()).toEqual(production ? [] : read);
  }
});

test('every kind of file can declare its encoding', async () => {
  const site = await siteWith(russianSite(true));
  expect((await site.text('/')).trim().split(/\s+/)).toEqual(['Раз', 'Два', 'Три', 'Четыре', 'Пять']);
  expect(site.logText).not.toContain('encoding-not-declared');
  expect(await checkSite(site.folder)).toEqual([]);
});
