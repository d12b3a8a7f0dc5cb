import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { runCommand } from '../support/command.js';
import { folderWith, project } from '../support/folder.js';
import { configWith, pageWith } from '../support/site.js';

const ACTION = 'export default () => {};';
const pageOf = (elements: string) => ({ ...pageWith('hi'), 'pages/index.xml': `<page>\n${elements}\n</page>` });
const found = async (files: Record<string, string>) =>
  (await checkSite(folderWith(files))).map(({ file, line, severity, code }) => `${file}:${line} ${severity} ${code}`);

test.each([
  'config.xml',
  'starters/basic',
  'tools/bench/site',
  'tools/bench/component-site',
  'test/fixtures/components-site',
])('%s is clean', async (site) => expect(await checkSite(path.join(project, site))).toEqual([]));

test('a ported JPublish site has no error', async () => {
  const findings = await checkSite(path.join(project, 'test/fixtures/jpublish-site'));
  expect(findings).toMatchObject([
    { severity: 'warning', message: 'the page has no property "nothing"' },
    { severity: 'warning', code: 'page-hidden' },
  ]);
});

test.each<[string, Record<string, string>, string[]]>([
  [
    'settings that keep a site from starting hide nothing else',
    {
      ...configWith('<nmae>x</nmae>\n<repository name="a" classname="x.Y"/>\n<page-manager classname="Z"/>'),
      ...pageOf('<content name="c" repository="a" path="x.html"/>\n<template>gone</template>'),
    },
    [
      'config.xml:2 error unknown-element',
      'config.xml:3 error unknown-repository-type',
      'config.xml:4 error unknown-page-manager',
      'pages/index.xml:3 error template-not-found',
    ],
  ],
  [
    'a malformed configuration does not hide bad syntax',
    { 'config.xml': '<jpublish>', ...pageWith('#if($a)'), 'pages/a.xml': '<page><template>x</template></page>' },
    ['config.xml:1 error malformed-xml', 'templates/basic.html:1 error template-syntax'],
  ],
  [
    'every mistake of one page',
    pageOf(
      '<titel/>\n<cache/>\n<page-action name="A"/>\n<form name="f" action="B"/>\n<service name="s"/>\n<content name="c" path="x.html"/>',
    ),
    [
      'pages/index.xml:2 error unknown-element',
      'pages/index.xml:3 error missing-attribute',
      'pages/index.xml:4 error action-not-found',
      'pages/index.xml:5 error form-not-found',
      'pages/index.xml:5 error action-not-found',
      'pages/index.xml:6 error service-not-found',
      'pages/index.xml:7 error content-not-found',
    ],
  ],
  [
    'modules and their imports',
    {
      ...pageOf('<page-action name="A"/><page-action name="B"/><page-action name="C"/>'),
      'actions/A.ts': 'export const a = 1;',
      'actions/B.ts': `import './gone.js';${ACTION}`,
      'actions/C.ts': `import '../lib/c.js';${ACTION}`,
      'lib/c.ts': '\nconst = ;',
    },
    [
      'actions/A.ts:1 error not-an-action',
      'actions/B.ts:1 error module-not-compiled',
      'lib/c.ts:2 error module-not-compiled',
    ],
  ],
  [
    'what a template names',
    pageWith(
      '#parse("a.vm")\n$content.get("b.html")\n#component("C")\n#if($content.exists("d.html"))$content.get("d.html")#end',
    ),
    [
      'templates/basic.html:1 error template-not-found',
      'templates/basic.html:2 error content-not-found',
      'templates/basic.html:3 error component-not-found',
    ],
  ],
  [
    'a page whose own content no type or language has',
    {
      ...configWith('<locales default="en">en fr</locales>'),
      ...pageWith('#parse("main.vm")'),
      'templates/main.vm': '$content.get($page.Path)',
      'pages/default.xml': '<page/>',
      'pages/a.xml': '<page/>',
      'content/a_fr.md': 'Salut',
      'pages/moved.xml': '<page><page-action name="Move"/></page>',
      'actions/Move.ts': "export default () => ({ redirect: '/a' });",
    },
    ['content/a_fr.md:1 warning translation-without-original', 'pages/index.xml:1 error content-not-found'],
  ],
  [
    'content and messages',
    {
      'content/a.md': '---\ntitle: a\n',
      'content/b.html': '---\na: b\n---\n#if(',
      'content/c.md': '#if(',
      'messages/messages.properties': '\na=\\u12',
    },
    [
      'content/a.md:1 error invalid-front-matter',
      'content/b.html:4 error template-syntax',
      'messages/messages.properties:2 error invalid-unicode-escape',
    ],
  ],
  [
    'each field of a form',
    {
      'forms/f.xml': `<form>\n<element name="a" tpye="x"/>\n<element name="b"><validator type="odd"/></element>
        <element name="c"><validator type="rule"><rule>com.acme.Zip</rule></validator></element></form>`,
    },
    [
      'forms/f.xml:2 error unknown-attribute',
      'forms/f.xml:3 error invalid-validator',
      'forms/f.xml:4 error validator-not-ported',
    ],
  ],
  [
    'components, used or not',
    {
      ...configWith('<engine-service name="e" module="E"/>\n<library id="ui" specification-path="ui/Ui.library"/>'),
      'pages/Home.html': '<p jwcid="@Gone"/>',
      'components/Box.html': '\n<p jwcid="undeclared"/>',
    },
    [
      'components/Box.html:2 error component-not-declared',
      'config.xml:2 error engine-service-not-found',
      'config.xml:3 error specification-not-found',
      'pages/Home.html:1 error component-not-found',
    ],
  ],
  [
    'XML pages, and pages that claim the same',
    {
      'templates/basic.html': '',
      'pages/a.xml': '<page id="1">\n<rules>gone.xml</rules>\n<stylesheet>gone.xsl</stylesheet></page>',
      'pages/b.xml': '<page id="1"/>',
      'pages/[x].xml': '<page/>',
      'pages/[y].xml': '<page/>',
    },
    [
      'pages/[y].xml:1 error ambiguous-page',
      'pages/a.xml:2 error rules-not-found',
      'pages/a.xml:3 error stylesheet-not-found',
      'pages/b.xml:1 error ambiguous-page',
    ],
  ],
  [
    'links to actions',
    {
      ...configWith('<action-identifier>do</action-identifier>'),
      ...pageWith(`<a href="/a.html?x=1&amp;do=Gone">\n<input value="Shut" type="hidden" name="do">\n<a href="?do=Post">
        <form action="?do=Post"><a href="?action=X"><a href="https://example.com/?do=X"><a href="?do=$x"><!-- "?do=X" -->`),
      'actions/Shut.ts': ACTION,
      'actions/Post.ts': `export const allow = ['POST'];${ACTION}`,
    },
    [
      'templates/basic.html:1 error action-not-found',
      'templates/basic.html:2 error action-not-allowed',
      'templates/basic.html:3 error action-not-allowed',
      'templates/basic.html:4 warning variable-not-found',
    ],
  ],
  ['a hidden page', { ...pageWith(''), 'static/index.html': '' }, ['pages/index.xml:1 warning page-hidden']],
  [
    'what is still to be ported',
    {
      ...configWith(
        '<define-action name="J" classname="a.J"/>\n<module classname="a.M"/>\n<global-action name="A.bsh"/>',
      ),
      'actions/A.bsh': '',
      'actions/B.py': '',
      'actions/C.py': '',
      'actions/C.ts': ACTION,
    },
    [
      'actions/B.py:1 warning script-not-ported',
      'config.xml:2 error action-not-ported',
      'config.xml:3 warning java-setting-ignored',
      'config.xml:4 error action-not-ported',
    ],
  ],
])('finds %s', async (_name, files, expected) => expect(await found(files)).toEqual(expected));

test('no site code runs, and nothing is written', async () => {
  const folder = folderWith({
    ...configWith('<startup-action name="A"/><service name="A"/><repository name="db" type="sql"/>'),
    ...pageWith('$db.get("a.html")'),
    'actions/A.ts': `throw new Error('ran');${ACTION}`,
    'services/A.ts': `throw new Error('ran');${ACTION}`,
  });
  const before = readdirSync(folder, { recursive: true });
  expect(await checkSite(folder)).toEqual([]);
  expect(readdirSync(folder, { recursive: true })).toEqual(before);
});

test('the command prints a line for each finding, or JSON, and exits 1 on errors only', async () => {
  const [broken, doubtful] = [pageOf('<titel/>'), { ...pageWith(''), 'static/index.html': '' }].map((files) =>
    folderWith(files),
  );
  const [text, json, warned] = await Promise.all([
    runCommand(['check', broken!]),
    runCommand(['check', broken!, '--json']),
    runCommand(['check', doubtful!]),
  ]);
  const [message, hint] = ['<titel> is not known in <page>', 'Did you mean "title"?'];
  expect(text).toEqual({
    code: 1,
    stdout: `pages/index.xml:2:1 error: ${message}. ${hint} (unknown-element)\n1 error, 0 warnings.\n`,
    stderr: '',
  });
  expect(json.code).toBe(1);
  expect(JSON.parse(json.stdout)).toEqual([
    { file: 'pages/index.xml', line: 2, column: 1, severity: 'error', code: 'unknown-element', message, hint },
  ]);
  expect(warned).toMatchObject({ code: 0, stdout: expect.stringContaining('0 errors, 1 warning.') });
});
