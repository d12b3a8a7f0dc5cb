import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { onTestFinished } from 'vitest';
import type { Files } from '../support/folder.js';
import { configWith, siteWith, type TestSite } from '../support/site.js';

export const WRITABLE = '<write-allowed>true</write-allowed>';

const CALL = `export default async ({ site, request }) => {
  const [name, method, ...given] = JSON.parse(request.getParameter('call'));
  let result = await site.getRepository(name)[method](...given);
  if (method === 'get' && result != null) result = String(result);
  if (method === 'entry' && result) result = { title: result.title, lastModified: result.lastModified };
  if (method === 'list' || method === 'find') result = [...result].map((entry) => entry.path ?? entry);
  return { result: Buffer.from(JSON.stringify(result ?? null)).toString('hex') };
};`;

/** A site with these `<repository>` elements, whose methods `send` and `call` reach through an action. */
export function siteOver(repositories: string, files: Files = {}): Promise<TestSite> {
  return siteWith({
    ...configWith(`<repository name="content"/>${repositories}`),
    'actions/Call.ts': CALL,
    'pages/call.xml': '<page><template>call</template><page-action name="Call"/></page>',
    'templates/call.html': '$result',
    ...files,
  });
}

export const send = (site: TestSite, ...call: unknown[]) => site.post('/call.html', { call: JSON.stringify(call) });

export async function call(site: TestSite, ...call: unknown[]) {
  const { status, body } = await send(site, ...call);
  if (status !== 200) throw new Error(`${status}: ${site.logText}`);
  return JSON.parse(Buffer.from(body, 'hex').toString());
}

/** A web server on loopback for one test, which notes what it is asked. */
export async function originWith(answer: http.RequestListener) {
  const requests: http.IncomingMessage[] = [];
  const server = http.createServer((request, response) => {
    requests.push(request);
    answer(request, response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => server.close().closeAllConnections();
  onTestFinished(stop);
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, requests, stop };
}
