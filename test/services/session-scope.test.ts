import { expect, test } from 'vitest';
import { pageWith, serveFolder, siteWith } from '../support/site.js';
import { action, COUNTER, eventsOf, siteWithService } from './service-site.js';

const closings = (site) => eventsOf(site).filter((event) => event !== 'made');
const cookieOf = (site) => ({ cookie: [...site.cookies][0].join('=') });

test('state follows the visitor to another server', async () => {
  const site = await siteWithService('session', COUNTER, '$it.next()');
  const other = await serveFolder(site.folder);
  const seen = [
    await site.text('/'),
    await other.text('/', cookieOf(site)),
    await site.text('/'),
    await other.text('/'),
  ];
  expect(seen).toEqual(['1', '2', '3', '1']);
  expect(closings(site)).toEqual([]);
});

test('a visitor who changes nothing gets no cookie', async () => {
  const site = await siteWithService('session', COUNTER, '$it.count');
  expect([await site.text('/'), site.cookies.size]).toEqual(['0', 0]);
});

test('an exported object is copied in depth for each visitor', async () => {
  const module = `export default { cart: { items: new Set() }, get size() { return this.cart.items.size; },
    add() { this.cart.items.add(this.size); return this.size; } }`;
  const site = await siteWithService('session', module, '$it.add()');
  expect([await site.text('/'), await site.text('/'), await site.visitor().text('/')]).toEqual(['1', '2', '1']);
});

test('what a constructor picked at random stays once state is kept', async () => {
  const site = await siteWithService(
    'session',
    COUNTER.replace('= 0;', '= 0; id = Math.random();'),
    '$it.next() $it.id',
  );
  const first = await site.text('/');
  expect(await site.text('/')).toBe(first.replace(/^1/, '2'));
});

test('invalidating closes the service with its last state, and carries nothing over', async () => {
  const site = await siteWithService('session', COUNTER, '$it.next()', {
    'actions/End.ts': action(`context.get('it').next(); session.invalidate()`),
    'actions/Renew.ts': action('session.regenerate()'),
  });
  const seen = [];
  for (const query of ['', 'action=Renew', 'action=End', '']) seen.push(await site.text(`/?${query}`));
  expect(seen).toEqual(['1', '2', '1', '2']);
  await expect.poll(() => closings(site)).toEqual(['closed 3']);
});

test('a server that never saw the page closes its service at log-out', async () => {
  const site = await siteWith({
    ...pageWith('$!it.next()'),
    'services/It.ts': COUNTER,
    'pages/a.xml': '<page><service name="it" module="It" scope="session"/></page>',
    'actions/End.ts': action('session.invalidate()'),
  });
  await site.get('/a');
  const other = await serveFolder(site.folder);
  await other.get('/?action=End', cookieOf(site));
  await expect.poll(() => closings(other)).toEqual(['closed 1']);
});

test('an expired session closes its service', async () => {
  const site = await siteWithService('session', COUNTER, '$it.next()', {}, '<session-timeout>0.002</session-timeout>');
  await site.get('/');
  await expect.poll(() => closings(site)).toEqual(['closed 1']);
});

test('state that cannot be stored is named', async () => {
  const site = await siteWithService('session', 'export default { set() { this.later = () => 1; } }', '$it.set()');
  expect((await site.get('/')).status).toBe(500);
  expect(site.logText).toContain('"later" of the service "it" cannot be stored');
});
