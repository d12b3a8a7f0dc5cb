import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import Koa from 'koa';
import { expect, onTestFinished, test } from 'vitest';
import { createSite } from '../../src/index.js';
import { connect } from '../support/raw-client.js';
import { Client } from '../support/client.js';
import { runNode } from '../support/command.js';
import { folderWith, project } from '../support/folder.js';
import { configWith, pageWith } from '../support/site.js';

async function open(files) {
  const site = await createSite(folderWith(files), { logLevel: 'silent' });
  onTestFinished(() => site.close());
  return site;
}

async function clientOf(handler) {
  const server = http.createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return new Client(`http://127.0.0.1:${server.address().port}`);
}

test("the handler serves a site from Node's own server", async () => {
  const client = await clientOf((await open(pageWith('Hello'))).handler);
  expect([await client.text('/'), (await client.get('/nothing')).status]).toEqual(['Hello', 404]);
});

test('as middleware it answers its own paths, and leaves the rest to the app', async () => {
  const site = await open({ ...pageWith('Hello'), 'static/a.txt': 'file' });
  const app = new Koa().use(site.middleware).use((koa) => void (koa.body = `app ${koa.path}`));
  const client = await clientOf(app.callback());
  const bodies = await Promise.all(['/', '/a.txt', '/api/dogs'].map((path) => client.text(path)));
  expect(bodies).toEqual(['Hello', 'file', 'app /api/dogs']);
});

test('a request that is passed on still has its body', async () => {
  const site = await open(pageWith('Hello'));
  const app = new Koa()
    .use(site.middleware)
    .use(async (koa) => void (koa.body = Buffer.concat(await koa.req.toArray())));
  expect((await (await clientOf(app.callback())).post('/api/dogs', { name: 'Rex' })).body).toBe('name=Rex');
});

test('middleware around the site shares its state with actions, and sees the response', async () => {
  const site = await open({
    ...pageWith('Hello $user'),
    ...configWith('<global-action name="User"/>'),
    'actions/User.ts': 'export default ({ koa }) => ({ user: koa.state.user });',
  });
  const around = async (koa, next) => {
    koa.state.user = 'Ada';
    await next();
    koa.set('X-Seen', `${koa.status} ${koa.type}`);
  };
  const reply = await (await clientOf(new Koa().use(around).use(site.middleware).callback())).get('/');
  expect([reply.body, reply.headers.get('x-seen')]).toEqual(['Hello Ada', '200 text/html']);
});

test('two sites live in one app, each under its base path', async () => {
  const app = new Koa();
  for (const name of ['one', 'two']) {
    app.use((await open({ ...pageWith(name), ...configWith(`<base-path>/${name}</base-path>`) })).middleware);
  }
  const client = await clientOf(app.callback());
  expect([await client.text('/one/'), await client.text('/two/')]).toEqual(['one', 'two']);
});

test('close runs the shutdown actions once, and lets the process end', async () => {
  const folder = folderWith({
    ...configWith('<shutdown-action name="Bye"/>'),
    'actions/Bye.ts': `export default () => console.log('bye');`,
    'main.mjs': `import { createSite } from '${pathToFileURL(path.join(project, 'dist/index.js'))}';
      const site = await createSite('.', { logLevel: 'error' });
      await Promise.all([site.close(), site.close()]);`,
  });
  expect(await runNode(['main.mjs'], { cwd: folder })).toMatchObject({ code: 0, stdout: 'bye\n' });
});

test('the package declares the Action type', () => {
  const { exports } = JSON.parse(readFileSync(path.join(project, 'package.json'), 'utf8'));
  expect(readFileSync(path.join(project, exports['.'].types), 'utf8')).toMatch(/export type \{[^}]*\bAction\b/);
});

test('createSite rejects with a message that has the place', async () => {
  const folder = folderWith({ 'config.xml': '<jpublish>\n  <nmae/>\n</jpublish>' });
  await expect(createSite(folder)).rejects.toThrow('config.xml:2:3 <nmae> is not known');
});

test.each(['application/json', 'multipart/form-data; boundary=b'])(
  'a request with a body in %s ends although its client left before the site got it',
  async (type) => {
    const site = await open(pageWith('Hello'));
    const steps = [];
    const app = new Koa()
      .use(async (koa, next) => {
        steps.push('arrived');
        await new Promise((resolve) => koa.req.on('close', resolve));
        await next();
        steps.push('ended');
      })
      .use(site.middleware)
      .on('error', () => undefined);
    const head = `POST / HTTP/1.1\r\nHost: localhost\r\nContent-Type: ${type}\r\nContent-Length: 9\r\n\r\n`;
    const { socket } = await connect(await clientOf(app.callback()), head);
    await expect.poll(() => steps).toEqual(['arrived']);
    socket.destroy();
    await expect.poll(() => steps, { timeout: 5000 }).toEqual(['arrived', 'ended']);
  },
);

test.each(['response.setStatus(201)', 'koa.status = 201'])(
  "a guard's %s does not reach the app's answer",
  async (code) => {
    const site = await open({
      ...configWith('<path-action path="/*" name="Guard"/>'),
      'actions/Guard.ts': `export default ({ koa, response }) => { ${code}; };`,
    });
    const app = new Koa().use(site.middleware).use((koa) => {
      if (koa.path === '/known') koa.body = 'app';
    });
    const client = await clientOf(app.callback());
    expect([(await client.get('/known')).status, (await client.get('/unknown')).status]).toEqual([200, 404]);
  },
);
