import http from 'node:http';
import { describe, expect, test } from 'vitest';
import { networkOf } from '../../src/forms/throttle.js';
import { browserPage } from '../support/browser.js';
import { startRedis } from '../support/redis.js';
import { configWith, serveFolder, siteWith, type TestSite } from '../support/site.js';

const SAVE = `export default async ({ form, syslog, session }) => {
  syslog.info('began ' + form.values.text);
  if (form.values.text === 'slow') await new Promise((resolve) => setTimeout(resolve, 400));
  if (form.values.text === 'wrong') form.reject('text', 'No');
  if (form.values.text === 'keep') session.setAttribute('note', 'kept');
  if (form.values.text === 'renew') await new Promise((resolve) => setTimeout(resolve, 400, session.regenerate()));
  syslog.info('saved ' + form.values.text);
};`;
const files = (attributes: string, config = '') => ({
  ...configWith(`<secret>${'s'.repeat(40)}</secret>${config}`),
  'forms/note.xml': '<form><element name="text"/></form>',
  'pages/index.xml': `<page><form name="note" action="Save" redirect="/thanks" ${attributes}/></page>`,
  'pages/thanks.xml': '<page><template>thanks</template></page>',
  'templates/basic.html': '<form method="post">#field("text")<button>Send</button></form>',
  'templates/thanks.html': 'Thanks $!session.getAttribute("note")',
  'actions/Save.ts': SAVE,
});
const saves = (...sites: TestSite[]) => sites.flatMap((site) => site.logText.match(/^saved \w+/gm) ?? []);
const BROWSER = { 'sec-fetch-mode': 'navigate' };

describe.for(['SQLite', 'Redis'])('two servers that share %s', (store) => {
  async function pair(attributes: string, context) {
    const url = store === 'Redis' && (await startRedis(context)).url;
    const first = await siteWith(files(attributes, url ? `<session-store url="${url}"/>` : ''));
    return [first, await serveFolder(first.folder)];
  }

  test('keep one count, and show the refusal in the page with what was typed', async (context) => {
    const sites = await pair('throttle="3/15m"', context);
    const replies = await Promise.all([0, 1, 2, 3, 4, 5].map((n) => sites[n % 2].post('/', { text: `n${n}` })));
    expect(replies.map(({ status }) => status).sort()).toEqual([303, 303, 303, 429, 429, 429]);
    expect(saves(...sites)).toHaveLength(3);
    const refused = await sites[0].post('/', { text: 'mine' });
    expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(840);
    expect(refused.body).toMatch(/role="alert">Too many attempts. Try again in 15 minutes.<.*value="mine"/);
    expect((await sites[0].get('/')).status).toBe(200);
  });

  test('save a double click once, and count it once', async (context) => {
    const sites = await pair('once="true" throttle="1/1h"', context);
    const replies = await Promise.all(sites.map((site) => site.post('/', { text: 'slow' })));
    expect(replies.map(({ headers }) => headers.get('location'))).toEqual(['/thanks.html', '/thanks.html']);
    expect(saves(...sites)).toEqual(['saved slow']);
  });
});

test('an IPv6 network is one visitor, and a mapped IPv4 address is itself', () => {
  expect(networkOf('2001:db8:1:2ff:a::1')).toBe('2001:db8:1:200::/56');
  expect(networkOf('::ffff:192.0.2.7')).toBe('192.0.2.7');
  expect(networkOf('fe80::1%eth0')).toBe('fe80::/56');
  expect(networkOf('')).toBe('');
});

test('visitors behind a trusted proxy are counted apart, and a count ends', async () => {
  const site = await siteWith(files('throttle="1/2s"', '<trust-proxy>true</trust-proxy>'));
  const from = async (address) => (await site.post('/', { text: 'a' }, { 'x-forwarded-for': address })).status;
  expect([await from('192.0.2.1'), await from('192.0.2.1'), await from('192.0.2.2')]).toEqual([303, 429, 303]);
  await expect.poll(() => from('192.0.2.1'), { timeout: 10_000, interval: 250 }).toBe(303);
});

test('an action throttles by a key of its own, also with no form', async () => {
  const site = await siteWith({
    'pages/index.xml': '<page><page-action name="Look"/></page>',
    'templates/basic.html': 'ok',
    'actions/Look.ts': `export default async ({ throttle, request }) => {
      if (request.getParameter('reset')) await throttle.reset('k', '1/h');
      await throttle.allow('k', '1/h');
    };`,
  });
  expect((await site.get('/')).status).toBe(200);
  const refused = await site.get('/');
  expect([refused.status, refused.headers.has('retry-after')]).toEqual([429, true]);
  expect((await site.get('/?reset=1')).status).toBe(200);
});

test('a rate that cannot be read is an error at its place', async () => {
  const site = await siteWith(files('throttle="five"'));
  expect((await site.get('/')).status).toBe(500);
  expect(site.logText).toMatch(/pages\/index.xml:1.*a rate such as 5\/15m/);
});

test('a filled honeypot looks like a success and saves nothing', async () => {
  const site = await siteWith(files('honeypot="true"'));
  expect(await site.text('/')).toMatch(/<span hidden>.*name="_remarks"/);
  expect((await site.post('/', { text: 'spam', _remarks: 'x' })).headers.get('location')).toBe('/thanks.html');
  await site.post('/', { text: 'ham', _remarks: '' });
  expect(saves(site)).toEqual(['saved ham']);
});

test('while Redis is down a plain form still saves, and a throttled one does not', async (context) => {
  const redis = await startRedis(context);
  const config = `<session-store url="${redis.url}"/>`;
  const [plain, throttled] = [await siteWith(files('', config)), await siteWith(files('throttle="5/m"', config))];
  await redis.stop();
  expect((await plain.post('/', { text: 'a' }, BROWSER)).status).toBe(303);
  expect((await throttled.post('/', { text: 'a' }, BROWSER)).status).toBe(503);
});

describe('a repeated POST', () => {
  test('gets a copy of the session that the first one started, and is known by the new cookie too', async () => {
    const site = await siteWith(files('once="true"'));
    const [first, second] = [site.visitor(), site.visitor()];
    for (const visitor of [first, second, first]) await visitor.post('/', { text: 'keep' });
    expect(saves(site)).toEqual(['saved keep']);
    expect(await second.text('/thanks.html')).toBe('Thanks kept');
    expect(second.cookies).not.toEqual(first.cookies);
  });

  test('keeps the session that an abandoned first request renewed', async () => {
    const site = await siteWith(files('once="true"'));
    await site.post('/', { text: 'keep' });
    const headers = { cookie: [...site.cookies][0].join('='), 'content-type': 'application/x-www-form-urlencoded' };
    const first = http.request(site.origin, { method: 'POST', headers }).on('error', () => undefined);
    first.end('text=renew');
    await expect.poll(() => site.logText, { interval: 5 }).toContain('began renew');
    first.destroy();
    expect((await site.post('/', { text: 'renew' })).status).toBe(303);
    expect(saves(site)).toEqual(['saved keep', 'saved renew']);
    expect(await site.text('/thanks.html')).toBe('Thanks kept');
  });

  test('runs after a refusal, after another POST, and for another visitor', async () => {
    const site = await siteWith(files('once="true"'));
    for (const text of ['wrong', 'wrong', 'keep', 'other', 'keep']) await site.post('/', { text });
    await site.visitor().post('/', { text: 'keep' }, { cookie: 'who=else' });
    expect(saves(site)).toHaveLength(6);
  });

  test.for([
    ['', BROWSER, 1],
    ['', {}, 2],
    ['once="false"', BROWSER, 2],
  ] as const)('with %j and headers %j runs %i times', async ([attributes, headers, count]) => {
    const site = await siteWith(files(attributes));
    await Promise.all([1, 2].map(() => site.post('/', { text: 'slow' }, headers)));
    expect(saves(site)).toHaveLength(count);
  });

  test('from a real double click saves once, and the honeypot is out of sight', async (context) => {
    const site = await siteWith(files('honeypot="true"'));
    const page = await browserPage(context);
    await page.goto(site.origin);
    expect(await page.locator('[name=_remarks]').isVisible()).toBe(false);
    await page.getByLabel('Text').fill('slow');
    await page.evaluate(`for (const ms of [0, 150]) setTimeout(() => document.querySelector('button').click(), ms)`);
    await expect.poll(() => page.url(), { timeout: 10_000 }).toMatch(/thanks.html$/);
    expect(saves(site)).toEqual(['saved slow']);
  });
});
