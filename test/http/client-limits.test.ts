import { expect, onTestFinished, test } from 'vitest';
import { serveCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { memberSite } from '../support/member-site.js';
import { connect, requestFor, stalledOn } from '../support/raw-client.js';

const serve = (config) => serveCommand([folderWith(memberSite(config)), '--port', '0']);
const POST = 'POST /plain.html HTTP/1.1\r\nHost: localhost\r\nContent-Type: text/plain\r\nContent-Length: 9999\r\n\r\n';

async function answerTo(server, text, { trickles = false } = {}) {
  const { socket, rest } = await connect(server, text);
  const timer = trickles ? setInterval(() => socket.write('a'), 50) : undefined;
  onTestFinished(() => clearInterval(timer));
  return (await rest()).slice(0, 12);
}

test('headers or a body that trickle in get 408', async () => {
  const server = await serve('<limits header-seconds="0.3" request-seconds="0.6"/>');
  const answers = ['GET / HTTP/1.1\r\nX-Slow: ', POST].map((text) => answerTo(server, text, { trickles: true }));
  expect(await Promise.all([...answers, answerTo(server, '')])).toEqual(Array(3).fill('HTTP/1.1 408'));
  expect((await server.get('/plain.html')).status).toBe(200);
});

test('a client that falls silent or stops reading is dropped, but not one that waits for an action', async () => {
  const server = await serve('<limits idle-seconds="0.3"/>');
  const download = await stalledOn(server, '/big.html');
  const answers = [POST, requestFor('/plain.html')].map((text) => answerTo(server, text));
  expect(await server.text('/slow.html?ms=1500')).toBe('finished');
  expect(await Promise.all(answers)).toEqual(['HTTP/1.1 408', 'HTTP/1.1 200']);
  await download.rest();
  expect(download.socket.bytesRead).toBeLessThan(16_000_000);
});

test('URLs and headers past their limits get 414 and 431', async () => {
  const server = await serve('');
  const withUrl = async (length) => (await server.get('/plain.html?q='.padEnd(length, 'a'))).status;
  const withHeader = async (length) => (await server.get('/plain.html', { 'x-long': 'a'.repeat(length) })).status;
  expect(await Promise.all([8192, 8193, 20_000].map(withUrl))).toEqual([200, 414, 414]);
  expect(await Promise.all([16_000, 17_000].map(withHeader))).toEqual([200, 431]);
  expect(await answerTo(server, 'not HTTP\r\n\r\n')).toBe('HTTP/1.1 400');
});
