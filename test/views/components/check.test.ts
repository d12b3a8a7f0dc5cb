import { expect, test } from 'vitest';
import { checkSite } from '../../../src/check/check-site.js';
import { folderWith } from '../../support/folder.js';

/** The findings for a page whose declarations start on line 2 of its specification. */
async function found(declarations: string[], template: string[]) {
  const files = {
    'pages/Home.page': ['<page-specification>', ...declarations, '</page-specification>'].join('\n'),
    'pages/Home.html': template.join('\n'),
  };
  return (await checkSite(folderWith(files))).map(({ file, line, code }) => `${file.slice(-4)}:${line} ${code}`);
}

test.each([
  [
    'a misspelt element, and not its copy or its uses',
    ['<componet id="a" type="Any"/>', '<component id="b" copy-of="a"/>', '<aset name="c" path="c.png"/>'],
    ['<p jwcid="a"/><p jwcid="b"/><p jwcid="@Any" title="asset:c"/>', '<p jwcid="other"/>'],
    ['html:2 component-not-declared', 'page:2 unknown-element', 'page:4 unknown-element'],
  ],
  ['a misspelt attribute, once', ['<component id="a" typ="Any"/>'], ['<p jwcid="a"/>'], ['page:2 unknown-attribute']],
  [
    'a broken binding, and not the parameter as unbound',
    ['<component id="a" type="If"><binding name="condition"/></component>'],
    ['<p jwcid="a"/>'],
    ['page:2 missing-attribute'],
  ],
  [
    'a copy of an unknown original, and a use of that original',
    ['<component id="b" copy-of="a"/>'],
    ['<p jwcid="a"/><p jwcid="b"/>'],
    ['html:1 component-not-declared', 'page:2 unknown-original'],
  ],
  [
    'a missing asset, and not its use',
    ['<asset name="a" path="gone.png"/>'],
    ['<p jwcid="@Any" title="asset:a"/>'],
    ['page:2 asset-not-found'],
  ],
  [
    'each duplicate, once',
    [
      '<property name="p"/>',
      '<property name="p"/>',
      '<component id="a" type="Any"/>',
      '<component id="a" type="Any"/>',
    ],
    ['<p jwcid="a" title="ognl:p"/>', '<p jwcid="a" title="ognl:p"/>', '<p id="1" id="2"/>', '<p jwcid="1"/>'],
    [
      'html:2 duplicate-component-id',
      'html:3 duplicate-attribute',
      'html:4 invalid-component-id',
      'page:3 duplicate-name',
      'page:5 duplicate-name',
    ],
  ],
  [
    'an unused component beside another mistake',
    ['<component id="a" type="Any"/>', '<property name="p" initial-value="1 +"/>'],
    ['<p/>'],
    ['page:2 component-unused', 'page:3 invalid-expression'],
  ],
  [
    'a broken tag, and not its component as unused',
    ['<component id="a" type="Any"/>'],
    ['<p jwcid="$remove$"><b jwcid="a"/></p>'],
    ['html:1 inside-discarded-text'],
  ],
  [
    'the parameters that have no effect',
    [],
    [
      '<html jwcid="@Shell" title="T" debugEnabled="ognl:true" DTD="x"><form jwcid="@Form" async="true">',
      '<a jwcid="@DirectLink" listener="listener:a" updateComponents="b"/><b jwcid="@Submit" submitType="cancel"/>',
      '<b jwcid="@DatePicker" value="ognl:a" format="dd" disabled="false" translator="translator:date,pattern=dd"/>',
      '</form></html>',
    ],
    [
      ...Array(3).fill('html:1 parameter-ignored'),
      ...Array(2).fill('html:2 parameter-ignored'),
      'html:3 parameter-ignored',
      'html:3 setting-ignored',
    ],
  ],
  [
    "a validator's or a translator's setting that has no effect",
    [
      '<bean name="a" class="IntValidator,required"><set name="minimum" value="1"/>',
      '<set name="scriptPath" value="1"/></bean>',
      '<bean name="b" class="MinLength,minLength=2,maxLength=3"/>',
    ],
    [
      '<b jwcid="@ValidField" value="ognl:a" validator="validator:date,required,minimun=1"/>',
      '<b jwcid="@TextField" value="ognl:a" translator="translator:date,pattern=dd,lenient"/>',
      '<b jwcid="@TextField" value="ognl:a" translator="translator:date,trim,!lenient"/>',
      '<b jwcid="@Select" validators="validators:required,min=2"/>',
    ],
    [
      'html:1 setting-ignored',
      'html:2 setting-ignored',
      'html:4 setting-ignored',
      'page:3 setting-ignored',
      'page:4 setting-ignored',
    ],
  ],
  [
    'a missing injected script, and a class that a key expression misses',
    ['<inject property="s" type="script" object="gone.script"/>'],
    ['<b jwcid="@For" source="ognl:a" keyExpression="@Gone@of(id)"/>'],
    ['html:1 class-not-found', 'page:2 script-not-found'],
  ],
])('check reports %s', async (_name, declarations, template, expected) => {
  expect(await found(declarations, template)).toEqual(expected);
});
