import { describe, expect, it } from 'vitest';
import { configWith, siteWith } from '../../../support/site.js';
import { linksIn, submit, tagsIn } from './browsing.js';

const show = (expression: string) => `[<i jwcid="@Insert" value="ognl:${expression}"/>]`;
const shown = (html: string) => html.slice(html.indexOf('[') + 1, html.lastIndexOf(']'));

describe('a For in a Form', () => {
  // The list is the other way round by the time that the form comes back.
  const dogs = `class Dog { constructor(id, name) { this.id = id; this.name = name; } key() { return this.id; } }
    export default class {
      all = [new Dog(1, 'Mia'), new Dog(2, 'Bo')];
      spare = new Dog(0, '');
      keys = null;
      converter = { getPrimaryKey: (dog) => dog.id, getValue: (id) => this.all[id - 1] };
      get turned() { return this.request.getMethod() === 'POST' ? this.all.toReversed() : this.all; }
      get fewer() { return this.request.getMethod() === 'POST' ? this.all.slice(1) : this.all; }
      get names() { return this.all.map((dog) => dog.name).join() + (this.keys ?? ''); }
    }`;

  it.each([
    ['source="ognl:turned"', 'a,b'],
    ['source="ognl:turned" keyExpression="id" primaryKeys="ognl:keys"', 'a,b1,2'],
    ['source="ognl:turned" keyExpression="key()"', 'a,b'],
    ['source="ognl:fewer" keyExpression="id" fullSource="ognl:all"', 'a,b'],
    ['source="ognl:fewer" converter="ognl:converter"', 'a,b'],
    ['source="ognl:fewer" keyExpression="id" defaultValue="ognl:spare"', 'Mia,b'],
    ['source="ognl:turned" volatile="true"', 'b,a'],
  ])('with %s writes %s', async (attributes, expected) => {
    const site = await siteWith({
      'pages/Home.ts': dogs,
      'pages/Home.html': `<form jwcid="@Form"><p jwcid="@For" ${attributes} value="ognl:dog"><input jwcid="n@TextField" value="ognl:dog.name"/></p></form>${show('names')}`,
    });
    const { body } = await submit(site, await site.text('/Home.html'), { n: 'a', n_0: 'b' });
    expect(shown(body)).toBe(expected);
  });
});

it('each Form of a loop has its own id, and an If in one tells its outcome once a walk', async () => {
  const site = await siteWith({
    'pages/Home.ts': 'export default class { told = []; outcome = null; tell() { this.told.push(this.outcome); } }',
    'pages/Home.html': `<p jwcid="@For" source="ognl:{1,2}"><form jwcid="f@Form"><b jwcid="@If" condition="ognl:request.method == 'GET'" conditionValue="ognl:outcome" listener="listener:tell"/></form></p>${show('told')}`,
  });
  const html = await site.text('/Home.html');
  expect(tagsIn(html, 'form').map(({ id }) => id)).toEqual(['f', 'f_0']);
  expect(shown((await submit(site, html.slice(html.lastIndexOf('<form')))).body)).toBe('[true, false, false]');
});

it.each([
  ['cancel="listener:c" refresh="listener:r"', 'cancel', 'new', 'c false old'],
  ['cancel="listener:c" refresh="listener:r"', 'refresh', 'new', 'r false new'],
  ['cancel="listener:c" refresh="listener:r"', 'refresh', '', 'r false old'],
  ['', 'cancel', 'new', 'l true old'],
  ['', 'refresh', 'new', 'l false new'],
  ['', 'refresh', '', 'l true old'],
])('a Form with %j, on %s with %j, calls %s', async (listeners, submitmode, name, expected) => {
  const methods = [...'crls'].map(
    (id) => `${id}() { this.called += '${id} ' + this.components.f.delegate.hasErrors + ' ' + this.name; }`,
  );
  const site = await siteWith({
    'pages/Home.ts': `export default class { name = 'old'; called = ''; ${methods.join(' ')} }`,
    'pages/Home.html': `<form jwcid="f@Form" success="listener:s" listener="listener:l" ${listeners}><input jwcid="name@TextField" value="ognl:name" validators="validators:required"/></form>${show('called')}`,
  });
  expect(shown((await submit(site, await site.text('/Home.html'), { submitmode, name })).body)).toBe(expected);
});

it('a name in `listeners` is a method, or null with a warning', async () => {
  const site = await siteWith({
    'pages/Home.ts': 'export default class { n = 0; add() { this.n++; } }',
    'pages/Home.html': `<a jwcid="@DirectLink" listener="ognl:listeners.add"/>${show('n')}`,
    'pages/Misspelt.html': '<a jwcid="@DirectLink" listener="ognl:listeners.ad"/>',
  });
  const [right] = linksIn(await site.text('/Home.html'));
  expect(shown(await site.text(right))).toBe('1');
  expect((await site.get('/Misspelt.html')).status).toBe(200);
  expect(site.logText).toContain('Misspelt has no listener method "ad"');
});

it('scheme and port make a URL absolute', async () => {
  const link = (attributes: string) => `<a jwcid="@PageLink" page="Home" ${attributes}/>`;
  const site = await siteWith({
    'pages/Home.html': ['scheme="https"', 'scheme="https" port="8443"', 'scheme="http"'].map(link).join(''),
  });
  expect(linksIn(await site.text('/Home.html'))).toEqual([
    'https://127.0.0.1/Home.html',
    'https://127.0.0.1:8443/Home.html',
    '/Home.html',
  ]);
});

it('a listener sets up an injected page and returns it, and a broken one does no harm until it is used', async () => {
  const inject = (name: string) => `<inject property="${name.toLowerCase()}" type="page" object="${name}"/>`;
  const site = await siteWith({
    'pages/Home.page': `<page-specification>${inject('Details')}${inject('Broken')}</page-specification>`,
    'pages/Home.ts': 'export default class { open(id) { this.details.dog = id; return this.details; } }',
    'pages/Home.html': '<a jwcid="@DirectLink" listener="listener:open" parameters="ognl:7"/>',
    'pages/Details.page': `<page-specification>${inject('Home')}</page-specification>`,
    'pages/Details.ts': 'export default class { dog = 0; }',
    'pages/Details.html': `Dog ${show('dog')}`,
    'pages/Broken.html': 'x',
    'pages/Broken.ts': 'export default class {',
  });
  expect(await site.text(linksIn(await site.text('/Home.html'))[0])).toBe('Dog [7]');
});

it('an injected page is handed over with its initial values settled', async () => {
  const site = await siteWith({
    'pages/Home.page': '<page-specification><inject property="other" type="page" object="Other"/></page-specification>',
    'pages/Home.html': show('other.shout()'),
    'pages/Other.page': '<page-specification><property name="word" initial-value="slowly()"/></page-specification>',
    'pages/Other.ts': `export default class { async slowly() { return 'late'; } shout() { return this.word.toUpperCase(); } }`,
    'pages/Other.html': '',
  });
  expect(shown(await site.text('/Home.html'))).toBe('LATE');
});

it('a class can ask the RenderBlock that runs a Block for a binding', async () => {
  const site = await siteWith({
    'pages/Home.html': `<b jwcid="b@Block">${show('given')}</b><b jwcid="@RenderBlock" block="component:b" word="hello"/>`,
    'pages/Home.ts': `export default class { get given() { return this.components.b.inserter.getBinding('word').getObject(); } }`,
  });
  expect(shown(await site.text('/Home.html'))).toBe('hello');
});

describe('the restart service', () => {
  const files = {
    ...configWith('<base-path>/shop</base-path>'),
    'pages/In.html': `<b jwcid="@For" source="ognl:{'Ada'}" value="state:member"/><a jwcid="@ServiceLink" service="restart"/>`,
    'pages/Home.html': '[<b jwcid="@Insert" value="state:member"/>]<a jwcid="@ServiceLink" service="restart"/>',
  };

  it('ends the session and goes home', async () => {
    const site = await siteWith(files, { production: true });
    const [link] = linksIn(await site.text('/shop/In.html'));
    await site.request(link, { method: 'HEAD' });
    expect(shown(await site.text('/shop/'))).toBe('Ada');
    expect((await site.get(link)).headers.get('location')).toBe('/shop/');
    expect(shown(await site.text('/shop/'))).toBe('');
    expect((await site.get(link)).headers.get('location')).toBe('/shop/');
  });

  it("asks first if the link is another visitor's, or has no signature", async () => {
    const site = await siteWith(files, { production: true });
    const [foreign] = linksIn(await site.visitor().text('/shop/In.html'));
    await site.get('/shop/In.html');
    await site.get(foreign, { 'sec-fetch-site': 'cross-site' });
    const question = await site.get('/shop/_service/restart');
    expect(question.headers.get('content-type')).toContain('text/html');
    expect(shown(await site.text('/shop/'))).toBe('Ada');
    await site.get(linksIn(question.body)[0]);
    expect(shown(await site.text('/shop/'))).toBe('');
  });

  it('takes a link from before the session began, if the browser vouches for it', async () => {
    const site = await siteWith(files);
    const [link] = linksIn(await site.text('/shop/'));
    expect(site.cookies.size).toBe(0);
    await site.get('/shop/In.html');
    await site.get(link, { 'sec-fetch-site': 'same-origin', 'sec-fetch-dest': 'image' });
    expect(shown(await site.text('/shop/'))).toBe('Ada');
    await site.get(link, { 'sec-fetch-site': 'same-origin', 'sec-fetch-dest': 'document' });
    expect(shown(await site.text('/shop/'))).toBe('');
  });

  it("gives way to a page of the site's own", async () => {
    const site = await siteWith({ 'pages/_service/restart.xml': '<page/>', 'templates/basic.html': 'ours' });
    expect(await site.text('/_service/restart')).toBe('ours');
  });

  it("can be linked to from the site's Exception page", async () => {
    const site = await siteWith({
      'pages/Home.html': show('missing'),
      'pages/Exception.html': `${show('exception.status')}<a jwcid="@ServiceLink" service="restart">again</a>`,
    });
    expect(await site.text('/')).toBe('[500]<a href="/_service/restart">again</a>');
  });
});
