import { once } from 'node:events';
import http from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { createSite } from '../../src/index.js';
import { Client } from '../support/client.js';
import { folderWith } from '../support/folder.js';
import { configWith } from '../support/site.js';

const SITE = {
  ...configWith(`<service name="prices" module="Real"/><startup-action name="Start"/>
    <mail url="smtp://127.0.0.1:1" from="site@example.org"/>`),
  'services/Real.ts': `throw new Error('the real service was loaded');`,
  'pages/index.xml': '<page><service name="cart" module="Real" scope="session"/><page-action name="Send"/></page>',
  'templates/basic.html': '$prices.of("tea") $cart.size $outcome',
  'actions/Start.ts': `export default ({ context }) => void context.get('prices').of('start');`,
  'actions/Send.ts': `export default async ({ mail, request }) => ({ outcome: await mail
    .send({ to: 'a@example.org', subject: request.getParameter('s'), text: 'Hi' }).then(() => 'sent', () => 'refused') });`,
};

test('stand-ins replace services of any scope, and the mail server', async () => {
  const [asked, subjects] = [[], []];
  const site = await createSite(folderWith(SITE), {
    logLevel: 'silent',
    services: { prices: { of: (item) => asked.push(item) }, cart: { size: 7 } },
    mail: ({ subject }) => (subject === 'bad' ? Promise.reject(new Error('no')) : subjects.push(subject)),
  });
  const server = http.createServer(site.handler).listen(0, '127.0.0.1');
  onTestFinished(() => (server.close().closeAllConnections(), site.close()));
  await once(server, 'listening');
  const client = new Client(`http://127.0.0.1:${server.address().port}`);
  expect([await client.text('/?s=good'), await client.text('/?s=bad')]).toEqual(['2 7 sent', '3 7 refused']);
  expect([asked, subjects]).toEqual([['start', 'tea', 'tea'], ['good']]);
});

test('a stand-in with a misspelt name is refused', async () => {
  await expect(createSite(folderWith(SITE), { services: { prcies: {} } })).rejects.toThrow(/"prcies"[^]*"prices"/);
});
