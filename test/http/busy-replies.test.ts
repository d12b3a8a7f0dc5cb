import { createHash } from 'node:crypto';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { utf8Of } from '../../src/http/reply.js';
import { configWith, pageWith, siteWith } from '../support/site.js';
import { connect, requestFor } from '../support/raw-client.js';

/** The more often a block repeats, the better it compresses. With no repeat, the body grows. */
function bodyFor(size, block) {
  const noise = createHash('shake256', { outputLength: block }).update(String(size)).digest();
  return Buffer.alloc(size, noise);
}

test('replies that are compressed in one turn each get their own bytes', async () => {
  const site = await siteWith({
    ...pageWith(''),
    'pages/bytes.xml': '<page><page-action name="Send"/></page>',
    'actions/Send.ts': `import { createHash } from 'node:crypto';
export default ({ request, response }) => {
  const [size, block] = ['size', 'block'].map((name) => Number(request.getParameter(name)));
  const noise = createHash('shake256', { outputLength: block }).update(String(size)).digest();
  response.send(Buffer.alloc(size, noise), 'text/plain');
};`,
  });
  const size = fc.oneof(fc.integer({ min: 256, max: 40_000 }), fc.constantFrom(256, 32_768, 32_769));
  const wish = fc.tuple(size, fc.constantFrom(1, 100, 40_000), fc.constantFrom('br', 'br', 'gzip'));
  await Promise.all(
    fc.sample(wish, { seed: 1, numRuns: 60 }).map(async ([size, block, coding]) => {
      const { bytes } = await site.get(`/bytes.html?size=${size}&block=${block}`, { 'accept-encoding': coding });
      const decoded = (coding === 'br' ? brotliDecompressSync : gunzipSync)(bytes);
      expect(decoded.equals(bodyFor(size, block)), `${size} ${block} ${coding}`).toBe(true);
    }),
  );
});

test('text that is encoded in shared memory keeps its bytes, whatever is encoded after it', () => {
  const piece = fc.constantFrom('', 'a', 'é', '犬', '🐕', '\ud83d');
  const text = fc.tuple(piece, fc.nat(50_000)).map(([one, count]) => one.repeat(count));
  fc.assert(
    fc.property(fc.array(text, { minLength: 20, maxLength: 30 }), (texts) => {
      const encoded = texts.map(utf8Of);
      expect(texts.findIndex((each, index) => !encoded[index].equals(Buffer.from(each)))).toBe(-1);
    }),
    { seed: 1, numRuns: 20 },
  );
});

test('requests that arrive together are answered in order, each before its post-evaluation action', async () => {
  const site = await siteWith({
    ...configWith('<post-evaluation-action path="/*" name="After"/>'),
    ...pageWith('[$request.getParameter("n")]'),
    'actions/After.ts': 'export default ({ koa, syslog }) => syslog.info(`ended: ${koa.res.writableEnded}`);',
  });
  const numbers = Array.from({ length: 200 }, (_, n) => n);
  const last = 'GET /index.html?n=last HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n';
  const { rest } = await connect(site, numbers.map((n) => requestFor(`/index.html?n=${n}`)).join('') + last);
  expect((await rest()).match(/\[\w+\]/g)).toEqual([...numbers, 'last'].map((n) => `[${n}]`));
  await expect.poll(() => site.logText.match(/ended: \w+/g)).toEqual(Array(201).fill('ended: true'));
});

test('of slow pages that are asked for together, each is sent before the next is started', async () => {
  const site = await siteWith({
    ...configWith('<global-action name="Slow"/><post-evaluation-action path="/*" name="After"/>'),
    ...pageWith('page'),
    'actions/Slow.ts': `export default ({ syslog }) => {
      syslog.info('step: started');
      for (const end = performance.now() + 5; performance.now() < end; );
    };`,
    'actions/After.ts': `export default ({ syslog }) => syslog.info('step: sent');`,
  });
  const steps = () => site.logText.match(/(?<=step: )\w+/g)?.join(' ');
  const inTurn = (count) => Array(count).fill('started sent').join(' ');
  // The first loads the actions, and the second shows how slow the page is.
  for (const count of [1, 2]) {
    await site.get('/');
    await expect.poll(steps).toBe(inTurn(count));
  }
  await connect(site, requestFor('/').repeat(8));
  await expect.poll(steps).toBe(inTurn(10));
});
