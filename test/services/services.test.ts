import { expect, test } from 'vitest';
import { pageWith, siteWith } from '../support/site.js';
import { action, COUNTER, eventsOf, siteWithService } from './service-site.js';

const SOON = { timeout: 5000 };

test.each([
  ['an object', 'export default { size: async () => 3 }'],
  [
    'a class',
    `export default class { #c; constructor(c) { this.#c = c; } size() { return this.#c.getChildValue('size'); } }`,
  ],
  ['a factory', `export default (c) => ({ size: async () => c.getChildValue('size') })`],
  ['an async factory', `export default async (c) => ({ size: () => c.getChildValue('size') })`],
])('%s works in a template in every scope', async (_kind, module) => {
  for (const scope of ['application', 'session', 'request']) {
    expect(await (await siteWithService(scope, module, '$it.size()')).text('/')).toBe('3');
  }
});

test('an application service is made on first use, given to actions at once, and closed with the site', async () => {
  const site = await siteWithService('application', COUNTER, '$it.next()', {
    'actions/Use.ts': action(`context.get('it').next()`),
  });
  await site.get('/plain');
  expect(eventsOf(site)).toEqual([]);
  expect([await site.text('/?action=Use'), await site.visitor().text('/')]).toEqual(['2', '3']);
  await site.close();
  expect(eventsOf(site)).toEqual(['made', 'closed 3']);
});

test('startup actions get application services', async () => {
  const files = { 'actions/Use.ts': action(`context.get('it').next()`) };
  const site = await siteWithService('application', COUNTER, '$it.next()', files, '<startup-action name="Use"/>');
  expect(await site.text('/')).toBe('2');
});

test('a request service is closed after each request', async () => {
  const site = await siteWithService('request', COUNTER, '$it.next()$it.next()');
  expect([await site.text('/'), await site.text('/')]).toEqual(['12', '12']);
  await expect.poll(() => eventsOf(site).sort()).toEqual(['closed 2', 'closed 2', 'made', 'made']);
});

test('an edit of an imported file closes the service without waiting for a request', async () => {
  const site = await siteWithService('application', `export { default } from './base.js';`, '$it.next()', {
    'services/base.ts': COUNTER,
  });
  await site.get('/');
  site.write({ 'services/base.ts': COUNTER.replace('= 0', '= 10') });
  await expect.poll(() => eventsOf(site), SOON).toEqual(['made', 'closed 1']);
  expect(await site.text('/')).toBe('11');
});

test('pages that declare a service alike share it, until one of them changes', async () => {
  const page = '<page><service name="it" module="It"/></page>';
  const site = await siteWith({
    ...pageWith('$!it.next()'),
    'services/It.ts': COUNTER,
    'pages/a.xml': page,
    'pages/b.xml': page,
  });
  expect([await site.text('/a'), await site.text('/b'), await site.text('/')]).toEqual(['1', '2', '']);
  site.write({ 'pages/a.xml': '<page/>' });
  await expect.poll(() => eventsOf(site), SOON).toEqual(['made', 'closed 2']);
});

test.each([
  ['a syntax error', '\nexport default {{', 'services/It.ts:2'],
  ['a throw', '\nthrow new Error("no"); export default {}', 'services/It.ts:2'],
  ['a failing factory', 'export default async () => {\nthrow new Error("no"); }', 'services/It.ts:2'],
  ['no export', 'export const a = 1', 'services/It.ts:1'],
  ['a hang', 'await new Promise(() => {}); export default {}', 'services/It.ts:1'],
])('%s fails only the pages that use the service, until it is mended', async (_kind, module, place) => {
  const site = await siteWithService('application', module, '$it.next()', {}, '<limits action-seconds="1"/>');
  expect(await site.text('/plain')).toBe('plain');
  expect((await site.get('/')).status).toBe(500);
  expect(site.logText).toContain(place);
  site.write({ 'services/It.ts': COUNTER });
  await expect.poll(() => site.text('/'), SOON).toBe('1');
});

test('a missing module is reported at its declaration', async () => {
  const site = await siteWithService('request', COUNTER, '$b.next()', {}, '\n<service name="b" module="Its"/>');
  expect((await site.get('/')).status).toBe(500);
  expect(site.logText).toMatch(/config.xml:3.*service "Its" was not found/);
});

test('a factory that failed is tried again', async () => {
  const module = `let tries = 0; export default async () => { if (++tries < 2) throw new Error('no'); return { tries }; }`;
  const site = await siteWithService('application', module, '$it.tries');
  expect([(await site.get('/')).status, await site.text('/'), await site.text('/')]).toEqual([500, '2', '2']);
});

test('a failing close is logged', async () => {
  const site = await siteWithService(
    'request',
    `export default { a: 1, close() { throw new Error('stuck'); } }`,
    '$it.a',
  );
  expect(await site.text('/')).toBe('1');
  await expect.poll(() => site.logText).toContain('stuck');
});

test('a guard still runs before a broken page definition is reported', async () => {
  const files = { 'pages/index.xml': '<page', 'actions/Guard.ts': action(`context.put('redirect', '/plain')`) };
  const site = await siteWithService('application', COUNTER, '', files, '<global-action name="Guard"/>');
  expect((await site.get('/')).status).toBe(302);
});

test('a replaced service stays open until the request that uses it is over', async () => {
  const site = await siteWithService('application', COUNTER, '$it.next()', {
    'actions/Hold.ts': `export const allow = ['GET']; export default ({ context, site }) => {
      context.get('it'); return new Promise((resolve) => site.setAttribute('release', resolve)); };`,
    'actions/Release.ts': `export const allow = ['GET']; export default ({ site }) => site.getAttribute('release')();`,
  });
  const held = site.text('/plain?action=Hold');
  await expect.poll(() => eventsOf(site), SOON).toEqual(['made']);
  site.write({ 'services/It.ts': COUNTER.replace('++this.count', '"new"') });
  await expect.poll(() => site.text('/'), SOON).toBe('new');
  expect(eventsOf(site)).toEqual(['made', 'made']);
  await site.get('/plain?action=Release');
  await held;
  await expect.poll(() => eventsOf(site).at(-1)).toMatch(/^closed/);
});

test('an error page can have a service of its own', async () => {
  const site = await siteWith({
    ...pageWith('$it.next()'),
    'services/It.ts': COUNTER,
    'pages/404.xml': '<page><service name="it" module="It" scope="request"/></page>',
  });
  expect(await site.get('/missing')).toMatchObject({ status: 404, body: '1' });
});
