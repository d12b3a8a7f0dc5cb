import { existsSync } from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { describe, expect, onTestFinished, test, type TestContext } from 'vitest';
import { serveCommand } from '../support/command.js';
import { folderWith, writeFiles } from '../support/folder.js';
import { startRedis } from '../support/redis.js';
import { configWith, serveFolder } from '../support/site.js';

/** Reads the session, stops at a gate if one is named, then does as the query says. */
const ACTION = `
import { existsSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
export default async ({ request, session, context }) => {
  const asked = (name) => request.getParameter(name);
  const [cart, count] = [context.get('cart'), session.getAttribute('count') ?? 0];
  if (asked('gate')) {
    writeFileSync(asked('gate') + '.reached', '');
    for (let tries = 0; tries < 1000 && !existsSync(asked('gate')); tries++) await sleep(20);
  }
  await sleep(10);
  if (asked('add')) {
    cart.items.push(asked('add'));
    session.setAttribute('count', count + 1);
  }
  if (asked('set')) session.setAttribute(asked('set'), true);
  if (asked('remove')) session.removeAttribute(asked('remove'));
  if (asked('call')) session[asked('call')]();
  context.put('state', [cart.items.length, session.getAttribute('count') ?? 0, ...session.getValueNames().sort()].join(' '));
};`;

async function siteOn(store: string, context: TestContext) {
  const redis = store === 'Redis' ? `<session-store url="${(await startRedis(context)).url}"/>` : '';
  const folder = folderWith({
    ...configWith(`${redis}<service name="cart" module="Cart" scope="session"/>`),
    'services/Cart.js': 'export default class { items = []; }',
    'actions/Act.js': ACTION,
    'pages/index.xml': '<page><page-action name="Act"/></page>',
    'templates/basic.html': '$state',
  });
  const gates = folderWith({});
  const site = await serveFolder(folder, { production: true });
  const cookieOf = (response: Response) => response.headers.getSetCookie()[0]?.split(';')[0];
  const cookie = cookieOf(await fetch(`${site.origin}/?set=member`))!;
  async function send(method: string, query = '', { origin = site.origin, signal = null as AbortSignal | null } = {}) {
    const response = await fetch(`${origin}/?${query}`, { method, headers: { cookie }, signal });
    return { status: response.status, text: await response.text(), cookie: cookieOf(response) };
  }
  onTestFinished(() => writeFiles(gates, { open: '' }));
  /** Starts a request, and returns the function that lets it finish. */
  async function hold(method: string, query: string, options = {}) {
    const gate = path.join(gates, 'open');
    const answer = send(method, `${query}&gate=${encodeURIComponent(gate)}`, options).catch(() => undefined);
    await expect.poll(() => existsSync(`${gate}.reached`), { timeout: 15_000 }).toBe(true);
    return () => {
      writeFiles(gates, { open: '' });
      return answer;
    };
  }
  return { folder, origin: site.origin, cookie, send, hold };
}

describe.for(['SQLite', 'Redis'])('on %s', (store) => {
  test('POSTs to two processes all take effect, and one that dies holds nobody up', async (context) => {
    const { folder, send, hold } = await siteOn(store, context);
    const other = await serveCommand([folder, '--port', '0', '--production']);
    const elsewhere = { origin: other.origin };
    await Promise.all(Array.from({ length: 20 }, (_, n) => send('POST', 'add=x', n % 2 ? elsewhere : {})));
    expect((await send('GET')).text).toBe('20 20 count member');
    await hold('POST', 'add=x', elsewhere);
    await other.stop('SIGKILL');
    expect((await send('POST', 'add=x')).text).toBe('21 21 count member');
  });

  test('a GET does not wait for a POST, and each writes only what it changed', async (context) => {
    const { send, hold } = await siteOn(store, context);
    const finish = await hold('POST', 'add=x');
    expect((await send('GET', 'set=seen&remove=member')).text).toBe('0 0 seen');
    await finish();
    expect((await send('GET')).text).toBe('1 1 count seen');
  });

  test.for([
    ['add=x', 'invalidate'],
    ['add=x', 'regenerate'],
    ['call=regenerate', 'invalidate'],
    ['remove=member', 'regenerate'],
  ])('a slow %s does not undo %s', async ([slow, call], context) => {
    const { send, hold } = await siteOn(store, context);
    const finish = await hold('GET', slow!);
    await send('POST', `call=${call}`);
    expect(await finish()).toMatchObject({ status: 200, cookie: undefined });
    expect((await send('GET')).text).toBe('0 0');
  });

  test('a session that another request empties still takes a write', async (context) => {
    const { send, hold, cookie } = await siteOn(store, context);
    const finish = await hold('POST', 'add=x');
    expect((await send('GET', 'remove=member')).cookie).toBe('pagewright_session=');
    expect((await finish())?.cookie).toBe(cookie);
    expect((await send('GET')).text).toBe('1 1 count');
  });

  test('neither a slow upload nor a client that has gone holds the lock', async (context) => {
    const { send, hold, origin, cookie } = await siteOn(store, context);
    const headers = { cookie, 'content-type': 'application/x-www-form-urlencoded', 'content-length': 100 };
    const upload = http.request(origin, { method: 'POST', headers }).on('error', () => undefined);
    await new Promise((resolve) => upload.write('a=', resolve));
    const leaving = new AbortController();
    const finish = await hold('POST', 'add=x', { signal: leaving.signal });
    leaving.abort();
    expect((await send('POST', 'add=x')).text).toBe('1 1 count member');
    upload.destroy();
    await finish();
  });
});

test('a wait has a limit, and a living holder keeps its lock throughout', async (context) => {
  const { folder, send, hold } = await siteOn('SQLite', context);
  const { origin } = await serveFolder(folder, { production: true });
  const finish = await hold('POST', 'add=x');
  const refused = await Promise.all([send('POST', 'add=x'), send('POST', 'add=x', { origin })]);
  expect(refused.map(({ status }) => status)).toEqual([503, 503]);
  await finish();
  expect((await send('POST', 'add=x')).text).toBe('2 2 count member');
});
