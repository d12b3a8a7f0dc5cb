import { expect, test } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { folderWith } from '../support/folder.js';
import { pageWith } from '../support/site.js';

const ACTION = '\nexport default () => {};';
const found = async (files) => (await checkSite(folderWith(files))).map((f) => `${f.file}:${f.line} ${f.code}`);

test.each([
  ["export const allow: string[] = ['POST'];", true],
  ["export const allow = ['POST'] as const;", true],
  ["const allow = [/* 'GET', */ 'POST']; export { allow };", true],
  ["const M = 'POST', all = Object.freeze([M]); export { all as allow };", true],
  ["export const allow = 'POST';", true],
  ["/*\nexport const allow = ['POST'];\n*/ export const allow = ['get'];", false],
  ["const read = ['GET']; export const allow = [...read, 'POST'];", false],
  ["export const allow = ['POST', process.env.METHOD];", false],
])('a link to an action with %s is refused: %s', async (code, isRefused) => {
  const findings = await found({ ...pageWith('<a href="?action=A">'), 'actions/A.ts': code + ACTION });
  expect(findings).toEqual(isRefused ? ['templates/basic.html:1 action-not-allowed'] : []);
});

test.each([
  ["context.put('redirect', '/');", true],
  ["return { redirect: '/' };", true],
  ['res.json({});', true],
  ['// no redirect here', false],
  ["context.put('note', 'We never redirect');", false],
])('an action with %s needs no template: %s', async (code, takesOver) => {
  const findings = await found({
    'pages/a.xml': '<page><page-action name="A"/></page>',
    'actions/A.ts': `export default ({ context, response: res }) => {\n${code}\n};`,
  });
  expect(findings).toEqual(takesOver ? [] : ['pages/a.xml:1 template-not-found']);
});

test('comments neither make nor hide a Rhino script', async () => {
  const findings = await found({
    'actions/Old.js': '// import the list\nfor each (var a in all) context.put("a", a);',
    'actions/Plain.js': '// context.put("a", 1)\nglobalThis.a = 1;',
  });
  expect(findings).toEqual(['actions/Old.js:1 script-not-ported']);
});

test.each(['\n', '\r\n'])('links are found on their lines, which end in %j', async (lineEnd) => {
  const html = [
    '<form action="?action=A"><form action="?x=1&#38;action=B">',
    '<textarea><a href="?action=No"></textarea> Type "?action=No".',
    '<script>// fetch("?action=No")',
    'fetch("/?action=C")</script>',
  ];
  const markdown = ['``[a](?action=No)`` and', '[a](?action=D)', '', '> ```', '> [a](?action=No)', '> ```', ''];
  markdown.push('<div>', '<input type=hidden name=action value=E></div>', '', '[b][c]', '', '[c]: ?action=F');
  expect(await found({ 'static/a.html': html.join(lineEnd), 'content/a.md': markdown.join(lineEnd) })).toEqual(
    [
      'content/a.md:2',
      'content/a.md:9',
      'content/a.md:11',
      'static/a.html:1',
      'static/a.html:1',
      'static/a.html:4',
    ].map((place) => `${place} action-not-found`),
  );
});

test('rules are read past any number of mistakes, without reporting what follows from one', async () => {
  const rules = `<Page><Template><xi:include href="gone.xml"/></Template>${'\n<Submit/>'.repeat(120)}</Page>`;
  const findings = await found({
    'pages/a.xml': '<page><rules>a.xml</rules><stylesheet type="xml"/></page>',
    'rules/a.xml': rules,
  });
  expect(findings).toEqual([
    'rules/a.xml:1 rules-not-found',
    ...Array.from({ length: 120 }, (_, index) => `rules/a.xml:${index + 2} invalid-rules`),
  ]);
});
