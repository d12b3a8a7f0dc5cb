import { expect, test } from 'vitest';
import { pageWith, siteWith } from '../../support/site.js';

const running = (body: string) =>
  siteWith({
    ...pageWith('pagé'),
    'pages/index.xml': '<page><page-action name="Go"><word>mine</word></page-action></page>',
    'actions/Go.ts': `export default async ({ context, request, response, site, configuration }) => {
      const out = response.getWriter(), stream = response.getOutputStream(); ${body} };`,
    'actions/Other.ts': `export default ({ response, configuration }) =>
      void response.getWriter().print(configuration.getChildValue('word', 'none'));`,
  });

const [TEXT, HTML] = ['text/plain; charset=utf-8', 'text/html; charset=utf-8'];

test.each([
  [`out.print(1); out.println('é'); out.append('a').write(98); out.write('xcx', 1, 1); out.close()`, '1é\nabc', TEXT],
  [`out.print('a'); out.flush(); response.setContentType('text/html'); context.setStopProcessing()`, 'a', HTML],
  [`out.print('a'); context.setStopProcessing(); context.setStopProcessing(null)`, 'apagé', HTML],
  [`out.print('a'); response.resetBuffer()`, 'pagé', HTML],
  [`out.print('a'); response.send('b')`, 'b', TEXT],
  [
    `stream.write(97); stream.write(Buffer.from('xbx'), 1, 1); stream.println(); stream.close()`,
    'ab\r\n',
    'application/octet-stream',
  ],
  [
    `const manager = site.getActionManager(); await manager.execute('Other', context);
    await manager.execute('Other', context, configuration)`,
    'noneminepagé',
    HTML,
  ],
])('%s', async (body, text, type) => {
  const site = await running(body);
  expect((await site.get('/')).headers.get('content-type')).toBe(type);
  expect(await site.text('/')).toBe(text);
});

test.each([
  [`response.sendRedirect('/b')`, 302],
  [`response.sendError(403)`, 403],
  [`throw new Error()`, 500],
])('what was written is dropped after %s', async (ending, status) => {
  const site = await running(`out.print(String(6 * 70707)); ${ending}`);
  expect((await site.get('/')).status).toBe(status);
  expect(await site.text('/')).not.toContain('424242');
});

test('the chosen encoding applies to what was written and to the page, for that request', async () => {
  const site = await running(
    `if (request.getParameter('old')) { response.setCharacterEncoding('ISO-8859-1'); out.print('é'); }`,
  );
  await site.get('/');
  const reply = await fetch(`${site.origin}/?old=1`);
  expect(reply.headers.get('content-type')).toBe('text/html; charset=iso-8859-1');
  expect(Buffer.from(await reply.arrayBuffer()).toString('latin1')).toBe('épagé');
  expect((await site.get('/')).headers.get('content-type')).toBe(HTML);
});

test('a cookie is changed and sent back', async () => {
  const site = await running(`const [cookie] = request.getCookies();
    cookie.setValue('b'); cookie.setMaxAge(0); cookie.setPath('/p'); cookie.setDomain('example.org'); cookie.setSecure(true);
    response.addCookie(cookie); response.addCookie({ name: 'n', value: 'v', maxAge: -1 })`);
  expect((await site.get('/', { Cookie: 'a=1' })).headers.getSetCookie()).toEqual([
    'a=b; Max-Age=0; Domain=example.org; Path=/p; HttpOnly; Secure; SameSite=Lax',
    'n=v; Path=/; HttpOnly; SameSite=Lax',
  ]);
});
