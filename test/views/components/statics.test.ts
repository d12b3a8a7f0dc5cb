import { expect, test } from 'vitest';
import { checkSite } from '../../../src/check/check-site.js';
import { folderWith } from '../../support/folder.js';
import { siteWith } from '../../support/site.js';

const insert = (expression: string) => `<i jwcid="@Insert" value="ognl:${expression}"/>`;
const CLASSES = {
  'components/Sort.ts': `class Base extends Object { static LIMIT = 10; }
    export const PAGE = 3;
    export default class extends Base {
      static TITLE = '<title>';
      static HOST = process;
      size = 1;
      static twice(n) { return n * this.LIMIT / 5; }
      static async join(list) { return list.join('+'); }
    }`,
  'components/com/shop/Colour.ts': `export default { RED: 'red' };`,
};

test('reads static members, Java constants and new collections', async () => {
  const answers = {
    '@com.shop.Sort@TITLE': '&lt;title&gt;',
    '@Sort@LIMIT + @Sort@PAGE + @Sort@twice(4)': '21',
    '@Sort@join({1, 2}).length()': '3',
    '@Sort@HOST == null': 'true',
    '@com.shop.Colour@RED': 'red',
    '@@max(2, @Math@min(7, 9))': '7',
    '@org.apache.tapestry.Tapestry@RESTART_SERVICE': 'restart',
    "@org.apache.hivemind.HiveMind@isNonBlank(' ')": 'false',
    '@java.util.Locale@getAvailableLocales()': '[en]',
    '@java.util.Locale@UK.country': 'GB',
    'new java.util.HashSet({1, 1, 2})': '[1, 2]',
    'new java.util.Date().after(new Date(0))': 'true',
  };
  const site = await siteWith({ ...CLASSES, 'pages/Home.html': Object.keys(answers).map(insert).join('|') });
  expect((await site.text('/Home.html')).split('|')).toEqual(Object.values(answers));
});

test('each request gets its own new collection', async () => {
  const site = await siteWith({
    'pages/Home.page': `<page-specification><property name="seen" initial-value="new java.util.HashSet()"/></page-specification>`,
    'pages/Home.html': insert('{seen.add(1), seen.add(1)}'),
  });
  expect([await site.text('/Home.html'), await site.text('/Home.html')]).toEqual(['[true, false]', '[true, false]']);
});

test('nothing but the static members is reachable', async () => {
  const members = `size name length prototype constructor __proto__ default twice call() toString() keys({}) TITLE()`;
  const pages = members.split(' ').map((member, index) => [`pages/P${index}.html`, insert(`@Sort@${member}`)]);
  const site = await siteWith({ ...CLASSES, ...Object.fromEntries(pages) });
  for (const index of pages.keys()) expect(await site.text(`/P${index}.html`)).toMatch(/has no static (field|method)/);
});

test('check says what to write for what is missing', async () => {
  const refused = [
    ['@com.shop.Size@LARGE', 'class-not-found', 'Write Size.ts'],
    ['@tool.js@run()', 'class-not-found', 'Write'],
    ['@node_modules.tool.index@run()', 'class-not-found', 'Write'],
    ['@java.lang.System@exit(0)', 'unsupported-expression', 'page or component class'],
    ['@@constructor()', 'unsupported-expression', 'page or component class'],
    ['@@flor(1)', 'unsupported-expression', 'floor'],
    ['new com.shop.Sort()', 'unsupported-expression', '<bean>'],
    ['new int[] {1}', 'unsupported-expression', '{1, 2}'],
  ] as const;
  const tool = 'export const run = () => 1;';
  const template = refused.map(([text]) => insert(text)).join('\n');
  const files = { ...CLASSES, 'tool.js': tool, 'node_modules/tool/index.js': tool, 'pages/Home.html': template };
  expect(await checkSite(folderWith(files))).toMatchObject(
    refused.map(([, code, hint], index) => ({ line: index + 1, code, hint: expect.stringContaining(hint) })),
  );
});

test("a char that is joined to data is code in a style, as any of the expression's strings is", async () => {
  const site = await siteWith({
    'pages/Home.html': `<p jwcid="@Any" style="ognl:'width: ' + (n + '%')">${insert("n + '%'")}</p>`,
    'pages/Home.ts': 'export default class { n = 50; }',
  });
  expect(await site.text('/Home.html')).toBe('<p style="width: 50%">50%</p>');
});
