import { describe, expect, test } from 'vitest';
import { configWith, siteWith } from '../../support/site.js';

const insert = (expression: string) => `<i jwcid="@Insert" value="ognl:${expression}"/>`;
const all = (...expressions: string[]) => expressions.map(insert).join('|');
const current = (root: string, body: string) => `<${root}-specification>${body}</${root}-specification>`;
const old = (root: string, body: string) =>
  `<!DOCTYPE ${root}-specification PUBLIC "-//Apache Software Foundation//Tapestry Specification 3.0//EN" "x.dtd">${current(root, body)}`;
const putting = (values: string) => ({
  ...configWith('<global-action name="Put"/>'),
  'actions/Put.ts': `export default ({ context }) => { for (const [k, v] of Object.entries(${values})) context.put(k, v); }`,
});

async function home(template: string, files = {}) {
  const site = await siteWith({ 'pages/Home.html': template, ...files });
  const { status, body } = await site.get('/Home.html');
  return status === 200 ? body : site.logText;
}

describe('expressions', () => {
  test('reach what an action put through #this, page and container', async () => {
    const files = { ...putting('{ name: "Mia", n: 0 }'), 'components/C.html': all('page.name', 'container.name') };
    const loop = `<b jwcid="@For" source="ognl:{7}" value="ognl:#this.n">${insert('n')}</b>`;
    expect(await home(`${insert('#this.name')} <b jwcid="@C"/> ${loop}`, files)).toBe('Mia Mia|Mia 7');
    expect(await home(insert('#this.other'), files)).toContain('#this has no property "other"');
    expect(await home(insert('#this.constructor'), files)).toContain('has no property "constructor"');
  });

  test('have subscripts and iterators', async () => {
    const text = all(
      '{1,2,3}[^]',
      '{1,2,3}[|]',
      '{1,2,3}[$]',
      '{1,2}[*]',
      '{}[$]',
      '{4}.iterator.next',
      "#{'$': 5}['$']",
    );
    expect(await home(text)).toBe('1|2|3|[1, 2]||4|5');
  });

  test("read a component's bindings", async () => {
    const block = `<b jwcid="b@Block">${all("components.b.inserter.getBinding('n').int + 1", 'components.b.inserter.bindings.n.string')}</b>`;
    const files = {
      'components/C.jwc': old('component', '<parameter name="a"/><parameter name="b"/>'),
      'components/C.html': all('aBinding.object', 'bBinding == null', "getBinding('a').string", 'extendedId'),
    };
    const template = `${block}<b jwcid="@RenderBlock" block="ognl:components.b" n="7"/> <b jwcid="c@C" a="x"/>`;
    expect(await home(template, files)).toBe('8|7 x|true|x|Home/c');
  });
});

describe('escaping', () => {
  test('leaves an apostrophe in a title and a text area', async () => {
    const text = await home(
      `<title>a ${insert('t')}</title><textarea>${insert('t')}</textarea>`,
      putting(`{ t: "'<" }`),
    );
    expect(text).toBe("<title>a '&lt;</title><textarea>'&lt;</textarea>");
  });

  test.each([
    [`style="ognl:'width: ' + n + 'px; color: ' + colour"`, 'style="width: 3px; color: #f00"'],
    [`style="ognl:n > 1 ? 'display: none' : null"`, 'style="display: none"'],
    [`style="ognl:n > 5 ? 'display: none' : null" id="a"`, 'id="a"'],
    [`style="ognl:n + 1 + 'em ' + bad"`, 'style="4em \\27 \\22 \\3b x\\28 "'],
    [`onclick="ognl:'go(' + n + ', ' + later + ')'"`, 'onclick="go(3, &quot;soon&quot;)"'],
    [`onclick="ognl:'go(\\'' + bad + '\\')'"`, `onclick="go('\\u0027\\u0022;x(')"`],
    [`onclick="ognl:'go(&quot;' + bad + '&quot;)'"`, 'onclick="go(&quot;\\u0027\\u0022;x(&quot;)"'],
    ['onclick="ognl:colour"', 'onclick="&quot;#f00&quot;"'],
  ])("keeps an expression's own text as code, and its data as data: %s", async (written, expected) => {
    const files = putting(`{ n: 3, colour: '#f00', bad: '\\'";x(', later: Promise.resolve('soon') }`);
    expect(await home(`<b jwcid="@Any" ${written}/>`, files)).toBe(`<b ${expected}></b>`);
  });

  test("keeps a style that the container's author handed in", async () => {
    const files = {
      ...putting('{ text: "a:b" }'),
      'components/C.jwc': current(
        'component',
        '<parameter name="css"/><component id="c" type="Any" inherit-informal-parameters="yes"/>',
      ),
      'components/C.html': '<b jwcid="c" style="ognl:css"/>',
    };
    expect(
      await home(`<b jwcid="@C" css="a:b" onblur="ognl:'f(' + text + ')'"/><b jwcid="@C" css="ognl:text"/>`, files),
    ).toBe('<b style="a:b" onblur="f(&quot;a:b&quot;)"></b><b style="a\\3a b"></b>');
  });
});

describe('release 3.0', () => {
  test("an inherited binding gets the container's default value, however deep", async () => {
    const passing = (type: string, name: string, more = '') =>
      old(
        'component',
        `<parameter name="label" direction="in" ${more}/><component id="c" type="${type}"><inherited-binding name="${name}" parameter-name="label"/></component>`,
      );
    const files = {
      'components/Outer.jwc': passing('Inner', 'label', `default-value="'of ' + id"`),
      'components/Inner.jwc': passing('Insert', 'value', 'required="yes"'),
      'components/Outer.html': '<b jwcid="c"/>',
      'components/Inner.html': '<b jwcid="c"/>',
    };
    expect(await home('<b jwcid="one@Outer"/>,<b jwcid="@Outer" label="given"/>', files)).toBe('of one,given');
  });

  test('a typed field starts empty, false or zero', async () => {
    const types = { a: 'java.util.List', b: 'java.lang.Boolean', c: 'boolean', d: 'int', e: 'double' };
    const declare = (tag: string) =>
      Object.entries(types)
        .map(([name, type]) => `<${tag} name="${name}" type="${type}"/>`)
        .join('');
    const shown = all('a.size()', 'b', 'c', 'd', 'e');
    const files = {
      'pages/Home.page': old('page', declare('property-specification')),
      'components/C.jwc': old('component', declare('parameter')),
      'components/C.html': shown,
    };
    expect(await home(`${shown} <b jwcid="@C"/>`, files)).toBe('0|false|false|0|0.0 0|false|false|0|0.0');
  });

  test('a typed list parameter is a copy, so that a change reaches nobody else', async () => {
    const files = {
      'pages/Home.page': old(
        'page',
        '<property-specification name="seen" type="java.util.List">{1}</property-specification>',
      ),
      'components/C.jwc': old('component', '<parameter name="list" type="java.util.List" direction="in"/>'),
      'components/C.html': insert('list.add(2)'),
    };
    expect(await home(`<b jwcid="@C" list="ognl:seen"/>${insert('seen')}`, files)).toBe('true[1]');
  });

  test('bindings, copies, beans and assets', async () => {
    const page = old(
      'page',
      `<description xml:lang="en">All kinds</description>
      <property name="org.apache.tapestry.template-extension" value="htm"/>
      <bean name="d" class="org.apache.tapestry.bean.Default"><set-message-property name="defaultValue" key="k"/></bean>
      <bean name="rows" class="org.apache.tapestry.bean.EvenOdd"><set-property name="even">false</set-property></bean>
      <component id="a" type="Insert"><message-binding name="value" key="k"/><static-binding name="class">c</static-binding></component>
      <component id="b" copy-of="a"/>
      <external-asset name="far" URL="/elsewhere/a.png"/>
      <context-asset name="near" path="/a.png"/>
      <private-asset name="own" resource-path="/org/shop/b.png"/>`,
    );
    const site = await siteWith({
      'pages/Home.page': page,
      'pages/Home.htm': `<b jwcid="a"/><b jwcid="b"/>${all('beans.d.value', 'beans.rows.next', "getString('k')", 'assets.far', 'assets.near', 'assets.own')}`,
      'pages/Home.properties': 'k=Hi',
      'static/a.png': 'a',
      'org/shop/b.png': 'b',
    });
    const parts = (await site.text('/Home.html')).split('|');
    expect(await site.text(parts.pop()!)).toBe('b');
    expect(parts.join('|')).toBe('<span class="c">Hi</span><span class="c">Hi</span>Hi|odd|Hi|/elsewhere/a.png|/a.png');
  });
});

describe('release 4.0', () => {
  test('state, and each kind of injection', async () => {
    const files = {
      'pages/Home.page': current(
        'page',
        `<meta key="tone" value="warm"/><inject property="tone" type="meta" object="tone"/>
        <inject property="cart" type="state" object="cart"/><inject property="hasCart" type="state-flag" object="cart"/>
        <inject property="other" type="page" object="Other"/>`,
      ),
      'pages/Other.html': 'x<b jwcid="note@Block">from afar</b>',
    };
    const template = `${insert('hasCart')}<b jwcid="@For" source="ognl:{4}" value="state:cart"/>|${all('hasCart', 'cart', 'tone')}|<b jwcid="@RenderBlock" block="ognl:other.components.note"/>`;
    expect(await home(template, files)).toBe('false|true|4|warm|from afar');
  });

  test('a $template asset and a template are localized', async () => {
    const site = await siteWith({
      ...configWith('<locales>en fr</locales>'),
      'pages/Home.page': current('page', '<asset name="$template" path="context:/skins/Start.html"/>'),
      'skins/Start.html': 'start <b jwcid="@C"/>',
      'skins/Start_fr.html': 'début <b jwcid="@C"/>',
      'components/C.html': 'one',
      'components/C_fr.html': 'un',
    });
    expect(await site.text('/Home.html', { 'accept-language': 'en' })).toBe('start one');
    expect(await site.text('/Home.html', { 'accept-language': 'fr' })).toBe('début un');
  });

  test("a library has libraries, messages and extensions, whose settings take their fields' types", async () => {
    const files = {
      ...configWith('<library id="ui" specification-path="/ui/Ui.library"/>'),
      'ui/Ui.library': current(
        'library',
        `<library id="in" specification-path="in/In.library"/><component-type type="Box" specification-path="parts/Crate.jwc"/>
        <extension name="rates" class="org.shop.Rates"><configure property="vat" value="20"/><configure property="gap" value="10px"/><configure property="open" value="false"/></extension>`,
      ),
      'ui/Ui.properties': 'k=shared',
      'ui/Rates.ts': 'export default class { vat = 0; gap = 0; open = true; }',
      'ui/parts/Crate.jwc': current('component', ''),
      'ui/parts/Crate.html': `<span key="k"/>|<b jwcid="@in:Dot"/>|${all("namespace.getExtension('rates').vat + 1", "!namespace.getExtension('rates').open", "namespace.getExtension('rates').gap")}`,
      'ui/in/In.library': current('library', ''),
      'ui/in/Dot.html': `${insert('namespace.namespaceId')}<b jwcid="@application:Mine"/>`,
      'components/Mine.html': '!',
    };
    expect(await home('<b jwcid="@ui:Box"/>', files)).toBe('shared|ui.in!|21|true|10px');
  });

  test('a Delegator writes markup, a Block, an object that renders itself, or nothing', async () => {
    const delegator = (expression: string) => `<b jwcid="@Delegator" delegate="ognl:${expression}"/>`;
    const template = `<b jwcid="b@Block">block</b>${['components.b', 'thing', 'null'].map(delegator).join('|')}`;
    expect(await home(template, putting('{ thing: { render: async () => "<" } }'))).toBe('block|&lt;|');
  });
});

test.each([
  ['<!-- open', 'unclosed-comment'],
  ['<a href="x', 'unclosed-tag'],
  ['<a></a', 'unclosed-tag'],
  ['<a href=/x>', 'missing-attribute-value'],
  ['<a id=a id=b>', 'duplicate-attribute'],
  ['</a>', 'unmatched-end-tag'],
  ['<p><b jwcid="@Any"></p></b>', 'crossed-tags'],
  ['<b jwcid="a b"/>', 'invalid-component-id'],
  ['<b jwcid="unknown"/>', 'component-not-declared'],
  ['<b jwcid="@Unknown"/>', 'component-not-found'],
  ['<b jwcid="@no:Any"/>', 'library-not-found'],
  ['<b jwcid="$remove$"><i jwcid="@Any"/></b>', 'inside-discarded-text'],
  ['<b jwcid="@Insert"><span key="k"/></b>', 'inside-discarded-text'],
  ['<span key="k"><b jwcid="$content$"></b></span>', 'inside-discarded-text'],
  ['<b jwcid="$content$"/>', 'empty-content'],
  ['<b jwcid="@Any">', 'unclosed-component'],
  ['<b jwcid="a@Any"/><b jwcid="a@Any"/>', 'duplicate-component-id'],
  ['<b jwcid="declared@Any"/>', 'duplicate-component-id'],
  ['<b jwcid="@If"/>', 'parameter-required'],
  ['<b jwcid="@NoTemplate"/>', 'template-not-found'],
  ['<b jwcid="@Both"/>', 'required-with-default'],
])('%s is the error %s, with its file and line', async (template, code) => {
  const text = await home(`\n${template}`, {
    'pages/Home.page': current('page', '<component id="declared" type="Any"/>'),
    'components/NoTemplate.jwc': `\n${current('component', '')}`,
    'components/Both.jwc': current('component', '\n<parameter name="a" required="yes" default-value="1"/>'),
  });
  expect(text).toMatch(new RegExp(`\\w\\.(html|jwc):2:.*\\(${code}\\)`));
});
