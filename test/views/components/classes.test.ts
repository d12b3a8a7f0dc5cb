import { expect, test } from 'vitest';
import { checkSite } from '../../../src/check/check-site.js';
import { folderWith } from '../../support/folder.js';
import { configWith, pageWith, siteWith } from '../../support/site.js';
import { submit } from './interaction/browsing.js';

const insert = (expression: string) => `<span jwcid="@Insert" value="ognl:${expression}"/>`;
const classWith = (members: string) => `export default class {\n${members}\n}`;
const component = (parameters: string[], members: string) => ({
  'components/Own.jwc': `<component-specification>${parameters.map((name) => `<parameter name="${name}"/>`).join('')}</component-specification>`,
  'components/Own.ts': classWith(members),
});
const SETTING = configWith('<setting key="visit-class" value="shop.Visit"/>');

test('each visitor has one visit object, which keeps its class', async () => {
  const site = await siteWith(
    {
      ...SETTING,
      ...pageWith('#component("Views")'),
      'components/Views.html': insert('page.visit.views'),
      'Visit.ts': classWith('views = 0; count() { return ++this.views; }'),
      'pages/Home.html': insert('visit.count()'),
      'pages/State.page': `<page-specification><inject property="mine" type="state" object="visit"/>
        <inject property="has" type="state-flag" object="visit"/></page-specification>`,
      'pages/State.html': `${insert('has')} ${insert('mine.views')}`,
    },
    { production: true },
  );
  expect(await site.text('/State.html')).toBe('false 0');
  expect(site.cookies.size).toBe(0);
  expect([await site.text('/Home.html'), await site.text('/Home.html')]).toEqual(['1', '2']);
  expect([await site.text('/State.html'), await site.text('/index.html')]).toEqual(['true 2', '2']);
  expect(await site.visitor().text('/Home.html')).toBe('1');
});

test('without the class, visit is the session, and check says so', async () => {
  const files = { ...SETTING, 'pages/Home.html': insert('visit == session') };
  expect(await (await siteWith(files)).text('/Home.html')).toBe('true');
  expect((await checkSite(folderWith(files))).map(({ code }) => code)).toContain('class-not-found');
});

test('renderComponent writes in order around an asynchronous body, and escapes data', async () => {
  const site = await siteWith({
    ...component(
      ['to'],
      `renderComponent(writer) {
        writer.begin('p'); writer.begin('a'); writer.attribute('href', this.to); this.renderInformalParameters();
        this.renderBody(); writer.end('a'); writer.beginEmpty('br'); writer.print('<'); writer.printRaw('<hr>');
      }`,
    ),
    'pages/Home.html': `<i jwcid="@Own" to="ognl:to" class="x">${insert('late')}</i>`,
    'pages/Home.ts': classWith(`to = 'javascript:go()'; get late() { return Promise.resolve('body'); }`),
  });
  const html = await site.text('/Home.html');
  expect(html).toMatch(/^<p><a href="[^"]*" class="x">body<\/a><br\/>&lt;<hr><\/p>$/);
  expect(html).not.toContain('"javascript:');
});

test('a class can wrap its template', async () => {
  const site = await siteWith({
    ...component(
      [],
      `prepareForRender() { this.tag = 'b'; } renderComponent(writer) { writer.begin(this.tag); this.renderTemplate(); }`,
    ),
    'components/Own.html': 'inside',
    'pages/Home.html': '<i jwcid="@Own"/>',
  });
  expect(await site.text('/Home.html')).toBe('<b>inside</b>');
});

test.each([
  ['', 'template-not-found'],
  ['renderComponent(writer) { writer.end(); }', 'element-not-open'],
  [`renderComponent(writer) { writer.attribute('a', 1); }`, 'element-not-open'],
  [`renderComponent(writer) { writer.begin('p'); writer.attribute('a b', 1); }`, 'invalid-value'],
  [`renderComponent(writer) { writer.begin('p>'); }`, 'invalid-element'],
])('a class with "%s" and no template fails with %s', async (members, code) => {
  const site = await siteWith({ ...component([], members), 'pages/Home.html': '<i jwcid="@Own"/>' });
  expect(await site.text('/Home.html')).toContain(code);
});

test('a class uses its bindings, and calls its listener once when a form is sent', async () => {
  const site = await siteWith({
    ...component(
      ['listener', 'value', 'unbound'],
      `renderComponent(writer, { isRewinding }) {
        if (isRewinding) return this.listener.actionTriggered(this, 2);
        const value = this.getBinding('value');
        value.setObject(value.getInt() + 10);
        writer.print(String(this.getBinding('unbound')));
      }`,
    ),
    'pages/Home.html': `<form jwcid="@Form"><i jwcid="@Own" listener="listener:add" value="ognl:n"/></form>=${insert('n')}`,
    'pages/Home.ts': classWith('n = 0; add(amount) { this.n += amount; }'),
  });
  const html = await site.text('/Home.html');
  expect(html).toContain('null</form>=10');
  expect((await submit(site, html)).body).toContain('</form>=12');
});

test('getBinding does not hide a variable named binding', async () => {
  const site = await siteWith({
    'pages/Home.html': insert('binding'),
    'pages/Home.ts': classWith(`pageBeginRender({ context }) { context.put('binding', 'cloth'); }`),
  });
  expect(await site.text('/Home.html')).toBe('cloth');
});

test('a flash property lasts until a later request has read it', async () => {
  const site = await siteWith({
    'pages/Home.page': '<page-specification><property name="note" persist="flash"/></page-specification>',
    'pages/Home.html': `<form jwcid="@Form" listener="listener:save"></form>[${insert('note')}]`,
    'pages/Home.ts': classWith(`save() { this.note = 'Saved'; return 'Home'; }`),
  });
  expect((await submit(site, await site.text('/Home.html'))).status).toBe(303);
  await site.request('/Home.html', { method: 'HEAD' });
  expect(await site.text('/Home.html')).toContain('[Saved]');
  expect(await site.text('/Home.html')).toContain('[]');
});
