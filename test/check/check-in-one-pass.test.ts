import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkSite } from '../../src/check/check-site.js';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith } from '../support/site.js';

const found = async (files) =>
  (await checkSite(folderWith(files))).map(({ file, line, severity, code }) => `${file}:${line} ${severity} ${code}`);
const lines = (...all) => all.join('\n');
const stylesheet = (body) =>
  `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">\n${body}\n</xsl:stylesheet>`;

test.each([
  [
    'a component template',
    {
      'components/Broken.html': '<p jwcid="@Nowhere"/>',
      'pages/Home.html': lines(
        '<div jwcid="@Gone">',
        '<p jwcid="@Insert" value="ognl:a +"',
        '   title="asset:none">text</p>',
        '<p jwcid="undeclared"/>',
        '<p jwcid="@Broken"/>',
        '<p jwcid="@For"/>',
        '<a jwcid="@PageLink" page="Lost">a</a><a jwcid="@PageLink" page="Home">b</a>',
        '</div>',
      ),
    },
    [
      'components/Broken.html:1 error component-not-found',
      'pages/Home.html:1 error component-not-found',
      'pages/Home.html:2 error invalid-expression',
      'pages/Home.html:3 error asset-not-found',
      'pages/Home.html:4 error component-not-declared',
      'pages/Home.html:6 error parameter-required',
      'pages/Home.html:7 error page-not-known',
    ],
  ],
  [
    'a specification, without blaming the template for them',
    {
      'pages/Home.page': lines(
        '<page-specification class="com.acme.Home">',
        '<propery name="a"/>',
        '<component id="one" type="Gone"/>',
        '<component id="two" type="For"><binding name="source" value="a +"/></component>',
        '<component id="three" copy-of="one"/>',
        '<component id="four" type="If"/>',
        '</page-specification>',
      ),
      'pages/Home.html': lines(
        '<p jwcid="one"/><p jwcid="two"/><p jwcid="three"/>',
        '<p jwcid="four"/>',
        '<p jwcid="@Lost"/>',
      ),
    },
    [
      'pages/Home.html:2 error parameter-required',
      'pages/Home.html:3 error component-not-found',
      'pages/Home.page:1 error class-not-found',
      'pages/Home.page:2 error unknown-element',
      'pages/Home.page:3 error component-not-found',
      'pages/Home.page:4 error invalid-expression',
    ],
  ],
  [
    'a library',
    {
      ...configWith('<library id="ui" specification-path="ui/Ui.library"/>'),
      'ui/Ui.library': lines('<library-specification>', '<pgae/>', '<page name="A"/>', '</library-specification>'),
    },
    ['ui/Ui.library:2 error unknown-element', 'ui/Ui.library:3 error missing-attribute'],
  ],
  [
    'a template, up to bad syntax',
    { 'pages/Home.html': lines('<p jwcid="@Gone"/>', '<b><p jwcid="@Any"></b>', '<p jwcid="@Lost"/>') },
    ['pages/Home.html:1 error component-not-found', 'pages/Home.html:2 error crossed-tags'],
  ],
  [
    'rules and what they include',
    {
      'pages/a.xml': '<page><rules>a.xml</rules><stylesheet type="xml"/></page>',
      'rules/a.xml': lines(
        '<Page>',
        '<xi:include href="gone.xml"/>',
        '<List><Section id="/"/><Template id="7"/></List>',
        '<Document repository="none"',
        '  colour="red"><Name/></Document>',
        '<xi:include href="part.xml"/>',
        '<Submit/>',
        '</Page>',
      ),
      'rules/part.xml': '<Part>\n<List/></Part>',
    },
    [
      'rules/a.xml:2 error rules-not-found',
      'rules/a.xml:3 error rules-not-found',
      'rules/a.xml:4 error invalid-rules',
      'rules/a.xml:5 error unknown-attribute',
      'rules/a.xml:7 error invalid-rules',
      'rules/part.xml:2 error invalid-rules',
      'rules/part.xml:2 error invalid-rules',
    ],
  ],
  [
    'stylesheets, which are compiled and not run',
    {
      'pages/a.xml': `<page><rules>a.xml</rules><stylesheet>a.xsl</stylesheet>
        <stylesheet type="txt">b.xsl</stylesheet></page>`,
      'rules/a.xml': '<Page/>',
      'stylesheets/a.xsl': stylesheet('<xsl:template match="/"><xsl:value-of select="$none"/></xsl:template>'),
      'stylesheets/b.xsl': stylesheet('<xsl:template match="/"><xsl:message terminate="yes"/></xsl:template>'),
    },
    ['stylesheets/a.xsl:2 error xslt-invalid'],
  ],
  [
    'calls of macros and fields',
    {
      ...pageWith(
        lines(
          '#crad($a)',
          '#if($a)#@box()x#end#end',
          '#card(word)',
          '#field("emial")',
          '#field("gone", "email")',
          '#card(1) #field("email") #field("join", "email") #field($a) #field($a, "email")',
        ),
      ),
      'templates/VM_global_library.vm': '#macro(card $a)#end',
      'forms/join.xml': '<form><element name="email"/></form>',
    },
    [
      'templates/basic.html:1 warning macro-not-found',
      'templates/basic.html:2 warning macro-not-found',
      'templates/basic.html:3 error template-syntax',
      'templates/basic.html:4 error field-not-found',
      'templates/basic.html:5 error form-not-found',
    ],
  ],
  [
    'a strict template',
    {
      ...configWith('<velocity-properties>v.properties</velocity-properties>'),
      'v.properties': 'runtime.references.strict=true',
      ...pageWith('#a()\n#b()'),
    },
    ['templates/basic.html:1 error macro-not-found', 'templates/basic.html:2 error macro-not-found'],
  ],
  [
    'the folders that a configuration names',
    configWith(
      lines(
        '<static-root>pubilc</static-root>',
        '<repository name="a"><root>gone</root></repository>',
        '<repository name="b"><root>new</root><write-allowed>true</write-allowed></repository>',
      ),
    ),
    ['config.xml:2 warning folder-not-found', 'config.xml:3 warning folder-not-found'],
  ],
  [
    'a JPublish site, whose redirecting pages need no content',
    {
      ...configWith('<define-action name="J" classname="a.J"/>\n<global-action name="Called.js"/>'),
      'templates/basic.html': '$content.get($page.Path)',
      'pages/a.xml': '<page><page-action name="Move.bsh"/></page>',
      'pages/b.xml': '<page><page-action name="J"/></page>',
      'actions/Move.bsh': 'context.put("redirect", "/");',
      'actions/Called.js': 'context.put("a", 1);',
      'actions/Spare.js': 'importPackage(java.util);',
    },
    [
      'actions/Called.js:1 error action-not-ported',
      'actions/Spare.js:1 warning script-not-ported',
      'config.xml:2 error action-not-ported',
      'pages/a.xml:1 error action-not-ported',
    ],
  ],
])('lists each mistake of %s', async (_name, files, expected) => expect(await found(files)).toEqual(expected));

test.each([
  ['a variable with a repository’s name', pageWith('#foreach($content in [{}])$content.get("a")#end')],
  ['a variable that is set', pageWith('#set($content = {"a": 1})$content.get("a")')],
  ['text with a # in it', pageWith('C#(a) #tag (b) #fff <script>class A { #b() { this.#b() } }</script> ## #c()')],
  ['a note among the templates', { 'templates/README.md': 'Close each #if( with #end' }],
  ['an example in Markdown', { 'content/a.md': 'Write:\n\n    <a href="?action=A">\n    <a href="?action=B">\n' }],
  ['a link to another program', pageWith('<a href="/wiki/index.php?action=edit">')],
  ['a link that is only for the preview', { 'pages/Home.html': '<p jwcid="$remove$"><a href="Gone.html"/></p>' }],
])('%s is no mistake', async (_name, files) => expect(await found(files)).toEqual([]));

test('exactly the lines of a template that hold a mistake are reported', async () => {
  const right = ['<p>text</p>', '<p jwcid="@Insert" value="ognl:1 < 2"/>', '<!-- <p jwcid="@Gone"> -->', '<br>'];
  const wrong = [
    '<p jwcid="@Gone">a</p>',
    '<p jwcid="none"/>',
    '<p jwcid="@For" source="ognl:("/>',
    '<p jwcid="@If"/>',
  ];
  const rows = fc.array(fc.constantFrom(...right, ...wrong), { maxLength: 12 });
  await fc.assert(
    fc.asyncProperty(rows, fc.constantFrom('\n', '\r\n'), async (all, lineEnd) => {
      const findings = await checkSite(folderWith({ 'pages/Home.html': all.join(lineEnd) }));
      expect(findings.map(({ line }) => line)).toEqual(
        all.flatMap((row, index) => (wrong.includes(row) ? index + 1 : [])),
      );
    }),
    { seed: 9, numRuns: 30 },
  );
});
