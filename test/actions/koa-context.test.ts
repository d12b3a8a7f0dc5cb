import { expect, test } from 'vitest';
import { runCommand } from '../support/command.js';
import { folderWith } from '../support/folder.js';
import { configWith, pageWith, siteWith } from '../support/site.js';

const acting = (...bodies: string[]) => ({
  ...pageWith('page'),
  ...configWith(bodies.map((_body, index) => `<global-action name="A${index}"/>`).join('')),
  ...Object.fromEntries(
    bodies.map((body, index) => [`actions/A${index}.ts`, `export default ({ koa, response }) => { ${body} }`]),
  ),
});

test.each([
  ['koa.throw(403, "no entry")', 403],
  ['koa.assert(false, 404)', 404],
  ['koa.throw(503)', 503],
  ['koa.throw(401, { headers: { price: "€" } })', 401],
  ['throw Object.assign(new Error("another server said so"), { status: 404 })', 500],
])('%s answers %d', async (code, status) => {
  const reply = await (await siteWith(acting(code), { production: true })).get('/');
  expect(reply.status).toBe(status);
  expect(reply.body).not.toMatch(/no entry|said so/);
});

test('the headers of a thrown refusal are sent', async () => {
  const site = await siteWith(acting(`koa.throw(401, { headers: { 'WWW-Authenticate': 'Basic' } })`));
  expect((await site.get('/')).headers.get('www-authenticate')).toBe('Basic');
});

test('what an action gave Koa before it failed does not stand in for the error page', async () => {
  const files = {
    ...acting('koa.body = "half"; throw new Error("no")'),
    'pages/500.xml': '<page><page-action name="Note"/></page>',
    'actions/Note.ts': 'export default () => undefined',
  };
  const reply = await fetch((await siteWith(files, { production: true })).origin);
  expect([reply.status, reply.statusText, await reply.text()]).toEqual([500, 'Internal Server Error', 'page']);
});

test('a status that is replaced takes its reason phrase with it', async () => {
  const site = await siteWith(acting('koa.status = 201', 'response.setStatus(202)'));
  expect((await fetch(site.origin)).statusText).toBe('Accepted');
});

test.each(['new Blob(["made"])', 'new Response("made")', 'new Response("made").body', 'Buffer.from("made")'])(
  'the body %s is the same served and rendered',
  async (body) => {
    const files = acting(`koa.body = ${body}`);
    expect(await (await siteWith(files)).text('/')).toBe('made');
    expect((await runCommand(['render', '/', '--site', folderWith(files)])).stdout).toBe('made');
  },
);

test('a copy of the arguments has the koa and user of its own request', async () => {
  const site = await siteWith({
    ...configWith('<route path="/who" action="Who"/>'),
    'actions/Who.ts': `export default async (given) => {
      given.session.logIn({ id: given.request.getParameter('id') });
      await new Promise((resolve) => setTimeout(resolve, 5));
      const { koa, user, response } = { ...given };
      response.send(koa.query.id + user.id);
    };`,
  });
  expect(await Promise.all(['a', 'b'].map((id) => site.text(`/who?id=${id}`)))).toEqual(['aa', 'bb']);
});
