import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { browserPage } from '../../support/browser.js';
import { siteWith } from '../../support/site.js';

const use = (parameters = '') => `<i jwcid="@Script" script="a.script" ${parameters}/>`;
const siteOf = (script: string, content = use(), files = {}) =>
  siteWith({
    'pages/Home.html': `<body jwcid="@Body"><p>text</p>${content}</body>`,
    'pages/a.script': `<script>${script}</script>`,
    ...files,
  });

/** What the page's inline scripts pass to `say`. */
function said(html: string): unknown {
  const values: unknown[] = [];
  const code = [...html.matchAll(/<script>([^]*?)<\/script>/g)].map(([, text]) => text).join(';');
  runInNewContext(code, { say: (value: unknown) => values.push(value), dogs: { rex: 7 } });
  return JSON.parse(JSON.stringify(values));
}

test('Body puts includes and bodies before its content, and initializations after it', async () => {
  const site = await siteOf(
    `<include-script resource-path="lib.js"/><let key="f" unique="yes"> greet </let>
     <body><unique>var shared;</unique>function \${f}() {}</body><initialization>\${f}();</initialization>`,
    use() + use(),
    { 'pages/lib.js': 'var lib;' },
  );
  const html = await site.text('/Home.html');
  const [, url = ''] = /src="(.*?)"/.exec(html) ?? [];
  expect(html.replaceAll('\n', '')).toBe(
    `<body><script src="${url}"></script><script>var shared;function greet() {}</script>` +
      '<script>function greet_0() {}</script><p>text</p><script>greet();</script><script>greet_0();</script></body>',
  );
  expect(await site.text(url)).toBe('var lib;');
});

test('symbols, conditions and loops shape the code', async () => {
  const site = await siteOf(
    `<set key="n" expression="list.size() + extra"/><let key="dog">dogs.\${name}</let>
     <body><foreach key="x" index="i" expression="list">\${call}([\${i}, \${x}]);</foreach>
     <if expression="n == 3">say(\${dog});</if><if-not expression="n == 3">say(0);</if-not>
     say(<insert property-path="list"/>); say(\${absent}); say("&lt;/script>");</body>`,
    use(`call="say" list="ognl:{'a','b'}" symbols="ognl:#{'extra': 1, 'name': 'rex'}"`),
  );
  expect(said(await site.text('/Home.html'))).toEqual([[0, 'a'], [1, 'b'], 7, ['a', 'b'], null, '</script>']);
});

test("a visitor's text stays data in code, strings and comments, also through let", async () => {
  const site = await siteOf(
    `<let key="l">\${v}</let><body>say(\${v}); say('\${v}'); say("\${l}"); say(\${l}); /* \${v} */ // Done.\n\${v};</body>`,
    use(`v="ognl:request.getParameter('v')"`),
  );
  const parts = fc.constantFrom('"', "'", '\\', '\n', '</script>', '<!--', '*/', 'say(1)', ';', '`', 'é', 'x');
  await fc.assert(
    fc.asyncProperty(fc.array(parts, { minLength: 1, maxLength: 5 }), async (chosen) => {
      const text = chosen.join('');
      expect(said(await site.text(`/Home.html?v=${encodeURIComponent(text)}`))).toEqual([text, text, text, text]);
    }),
    { seed: 1, numRuns: 40, examples: [[['x']]] },
  );
});

test('without a Body, a script is written in place', async () => {
  const site = await siteOf('<initialization>go();</initialization>', '', { 'pages/Bare.html': `a${use()}b` });
  expect(await site.text('/Bare.html')).toBe('a<script>\ngo();\n</script>\nb');
});

test.each([
  ['<input-symbol key="dog" required="yes"/>', use()],
  ['<bdy/>', use()],
  ['<let key="a-b"/>', use()],
  ['<body>${a +}</body>', use()],
  ['', '<i jwcid="@Script" script="absent.script"/>'],
  ['', `<i jwcid="@Script" script="ognl:{'../pages/a.script'}[0]"/>`],
])('a mistake fails the page: %s %s', async (script, content) => {
  expect((await (await siteOf(script, content)).get('/Home.html')).status).toBe(500);
});

test('in a browser, a script runs after its include, and a Rollover follows the pointer', async (context) => {
  const site = await siteOf(
    '<include-script resource-path="lib.js"/><initialization>entitle(${name});</initialization>',
    use(`name="ognl:{'Mia'}[0]"`) +
      '<img jwcid="@Rollover" image="/a.svg" mouseOver="/b.svg" width="40" height="40" alt="Go"/>',
    { 'pages/lib.js': 'function entitle(text) { document.title = text; }' },
  );
  const page = await browserPage(context);
  await page.goto(`${site.origin}/Home.html`);
  expect(await page.title()).toBe('Mia');
  await page.hover('img');
  await page.waitForSelector('img[src="/b.svg"]');
  await page.hover('p');
  await page.waitForSelector('img[src="/a.svg"]');
});

test('a script finds a field and its form by their names, and reads a static member', async () => {
  const site = await siteOf(
    `<initialization>say([\${field.form.name}, \${field.name}, \${field.clientId}, \${@shop.Limits@MOST}]);</initialization>`,
    `<form jwcid="order@Form"><p jwcid="@For" source="ognl:{1, 2}" value="ognl:n">
      <input jwcid="count@TextField" value="ognl:n" id="pots"/>${use('field="component:count"')}</p></form>`,
    { 'pages/Limits.ts': 'export const MOST = 9;' },
  );
  expect(said(await site.text('/Home.html'))).toEqual([
    ['order', 'count', 'pots', 9],
    ['order', 'count_0', 'pots_0', 9],
  ]);
});

const injecting = (members: string) =>
  siteOf('<let key="f" unique="yes">go</let><initialization>say(${text});</initialization>', '<b jwcid="@Hello"/>', {
    'components/Hello.jwc':
      '<component-specification><inject property="script" type="script" object="../pages/a.script"/></component-specification>',
    'components/Hello.html': '',
    'components/Hello.ts': `export default class { ${members} }`,
  });

test('a class executes an injected script, awaited or not, and its symbols stay data', async () => {
  const site = await injecting(`
    prepareForRender(cycle) { this.script.execute(cycle, null, { text: '</script>' }); }
    async renderComponent(writer) { writer.print((await this.script.execute(new Map([['text', 'a()']]))).f); }`);
  const html = await site.text('/Home.html');
  expect(said(html)).toEqual(['</script>', 'a()']);
  expect(html).toContain('<p>text</p>go_0<script>');
});

test('an injected script cannot be executed before its component renders', async () => {
  const site = await injecting('pageBeginRender() { this.script.execute({}); }');
  expect((await site.get('/Home.html')).status).toBe(500);
  expect(site.logText).toContain('script-outside-render');
});
