import { describe, expect, test } from 'vitest';
import { configWith, pageWith, siteWith } from '../../support/site.js';

const insert = (value: string) => `<i jwcid="@Insert" value="${value}"/>`;
const page = (body: string) => `<page-specification>${body}</page-specification>`;
const jwc = (body: string) => `<component-specification>${body}</component-specification>`;
const putting = (values: string) => ({
  ...configWith('<global-action name="Put"/>'),
  'actions/Put.ts': `export default ({ context }) => { for (const [k, v] of Object.entries(${values})) context.put(k, v); }`,
});
const home = async (template: string, files = {}) =>
  (await siteWith({ 'pages/Home.html': template, ...files })).text('/Home.html');

describe('framework components', () => {
  test.each([
    ['<b jwcid="@If" condition="ognl:0">a</b>-<b jwcid="@Else" element="u" id="x">b</b>', '-<u id="x">b</u>'],
    ['<b jwcid="@Else">b</b>', ''],
    [`<b jwcid="l@For" source="ognl:{5,6}" value="ognl:n">${insert('ognl:n + components.l.index')}</b>`, '57'],
    ['<img jwcid="@Any" alt="it\'s" onclick="go(1)"/>', '<img alt="it\'s" onclick="go(1)"/>'],
    ['<b jwcid="@InsertText" value="a<\nb"/>', 'a&lt;<br/>b'],
    ['<b jwcid="@InsertText" value="a\nb" mode="paragraph"/>', '<p>a</p><p>b</p>'],
    ['<b jwcid="@Insert" value="<u>" raw="true"/>', '<u>'],
    [
      `<b jwcid="b@Block">${insert("ognl:components.b.getParameter('n')")}</b><b jwcid="@RenderBlock" block="component:b" n="7"/>`,
      '7',
    ],
    [
      '<html jwcid="@Shell" title="A&amp;B" renderContentType="false"><body jwcid="@Body">x</body></html>',
      '<!DOCTYPE html>\n<html>\n<head>\n<title>A&amp;B</title>\n</head>\n<body>\nx</body></html>\n',
    ],
  ])('%s', async (template, expected) => expect(await home(template)).toBe(expected));

  test("a visitor's text stays text in pages, attributes, URLs, scripts and element names", async () => {
    const text = await home(
      `${insert('ognl:t')}<a jwcid="@Any" title="ognl:t" href="ognl:u"/><script>x=${insert('ognl:t')}</script><a jwcid="@Any" element="ognl:e"/>`,
      putting(`{ t: '"<', u: 'javascript:x', e: 'script' }`),
    );
    expect(text).toBe(
      '&quot;&lt;<a title="&quot;&lt;" href="about:invalid"></a><script>x="\\u0022\\u003c"</script><invalid></invalid>',
    );
  });

  test('promises are awaited in order', async () => {
    const template = `<b jwcid="@For" source="ognl:list" value="ognl:n" element="p" id="ognl:one">${insert('ognl:n')}${insert('ognl:one')}</b>.`;
    const files = putting('{ list: Promise.resolve([2, Promise.resolve(3)]), one: Promise.resolve(1) }');
    expect(await home(template, files)).toBe('<p id="1">21</p><p id="1">31</p>.');
  });
});

describe('parameters, properties and classes', () => {
  test('a parameter has aliases, a default and a type, and writes through', async () => {
    const text = await home(`<b jwcid="@a/C" size="4" out="ognl:x"/>${insert('ognl:x')}`, {
      'components/a/C.jwc': jwc(
        '<parameter name="n" aliases="size" type="int"/><parameter name="d" default-value="n + 1"/><parameter name="out"/>',
      ),
      'components/a/C.html': '<b jwcid="@For" source="ognl:d" value="ognl:out"/>',
    });
    expect(text).toBe('5');
  });

  test('a component that is only a template reads its attributes', async () => {
    expect(await home('<b jwcid="@C" title="Hi"/>', { 'components/C.html': insert('ognl:title') })).toBe('Hi');
  });

  test("a class is new for each request, and a persistent property is one visitor's", async () => {
    const site = await siteWith({
      'pages/Home.page': page('<property name="kept" persist="session" initial-value="0"/>'),
      'pages/Home.html': insert('ognl:summary'),
      'pages/Home.ts': `export default class {
        kept!: number; seen = 0;
        pageBeginRender({ request }) { this.seen++; if (request.getParameter('up')) this.kept++; }
        get summary() { return Promise.resolve(this.seen + '/' + this.kept); }
      }`,
    });
    expect((await fetch(`${site.origin}/Home.html`)).headers.get('set-cookie')).toBeNull();
    await site.text('/Home.html?up=1');
    expect(await site.text('/Home.html')).toBe('1/1');
    expect(await site.visitor().text('/Home.html')).toBe('1/0');
  });

  test('beans last as their lifecycle says', async () => {
    const bean = (name: string, lifecycle: string) =>
      `<bean name="${name}" class="Counter,n=5" lifecycle="${lifecycle}"/>`;
    const text = await home(insert('ognl:{beans.a.next(), beans.a.next(), beans.b.next(), beans.b.next()}'), {
      'pages/Home.page': page(bean('a', 'request') + bean('b', 'none')),
      'pages/Counter.ts': 'export default class { n = 0; next() { return this.n += 1; } }',
    });
    expect(text).toBe('[6, 7, 6, 6]');
  });

  test('a service is bound and injected by name', async () => {
    const text = await home(insert('service:clock') + insert('ognl:c.hour'), {
      ...configWith('<service name="clock" module="Clock"/>'),
      'services/Clock.ts': 'export default class { hour = 3; toString() { return "tick"; } }',
      'pages/Home.page': page('<inject property="c" object="service:clock"/>'),
    });
    expect(text).toBe('tick3');
  });
});

test.each([
  ['<b jwcid="@Nope"/>', 'component-not-found'],
  ['<b jwcid="nope"/>', 'component-not-declared'],
  ['<b jwcid="@no:C"/>', 'library-not-found'],
  ['<b jwcid="@If"/>', 'parameter-required'],
  ['<b jwcid="a@Any"/><b jwcid="a@Any"/>', 'duplicate-component-id'],
  ['<b jwcid="@Insert" Value="ognl:1"/>', 'parameter-reserved'],
  ['<b jwcid="@RenderBody" x="ognl:1"/>', 'parameter-not-allowed'],
  [insert('hivemind:x'), 'hivemind-binding'],
  ['<b jwcid="@Loop"/>', 'component-recursion'],
  [
    '<b jwcid="b@Block"><b jwcid="@RenderBlock" block="component:b"/></b><b jwcid="@RenderBlock" block="component:b"/>',
    'component-recursion',
  ],
])('%s is a located %s', async (template, code) => {
  const site = await siteWith({ 'pages/Home.html': `\n${template}`, 'components/Loop.html': '<b jwcid="@Loop"/>' });
  expect((await site.get('/Home.html')).status).toBe(500);
  expect(site.logText).toContain(`(${code})`);
  expect(site.logText).toContain('pages/Home.html:2:');
});

test('Velocity calls components, whose parameters are data', async () => {
  const site = await siteWith({
    ...pageWith('#component("Insert", {"value": "ognl:1<"})#@component("Box", {"title": "Hi"})<u>$page.locale</u>#end'),
    'components/Box.html': `${insert('ognl:title')}[<b jwcid="@RenderBody"/>]`,
  });
  expect(await site.text('/')).toBe('ognl:1&lt;Hi[<u>en</u>]');
});
