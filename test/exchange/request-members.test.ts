import { expect, test } from 'vitest';
import { configWith, siteWith } from '../support/site.js';

const running = (code: string, settings = '') =>
  siteWith({
    ...configWith(settings),
    'pages/a.xml': '<page><page-action name="A"/></page>',
    'templates/basic.html': '$page.motto',
    'actions/A.ts': `export default ({ request, response, session, page, syslog }) => { ${code} };`,
  });

test('a request gives its URL, address, parameters and cookies', async () => {
  const site = await running(`response.send({
    url: request.getRequestURL(), scheme: request.getScheme(), host: request.getServerName(),
    info: request.getPathInfo(), address: request.getRemoteAddr(),
    parameters: [...request.getParameterMap()], cookies: request.getCookies().map(({ name, value }) => [name, value]),
  });`);
  expect(JSON.parse((await site.get('/a.html?x=1&y=%C3%A9&x=2', { cookie: 'a=1; b=two%20words' })).body)).toEqual({
    url: `${site.origin}/a.html`,
    scheme: 'http',
    host: '127.0.0.1',
    info: '/a.html',
    address: '127.0.0.1',
    parameters: [
      ['x', ['1', '2']],
      ['y', ['é']],
    ],
    cookies: [
      ['a', '1'],
      ['b', 'two words'],
    ],
  });
});

test.each([
  ['', '127.0.0.1'],
  ['<trust-proxy>true</trust-proxy>', '192.0.2.7'],
])('with "%s" the remote address is %s', async (settings, address) => {
  const site = await running('response.send(request.getRemoteAddr());', settings);
  expect((await site.get('/a.html', { 'x-forwarded-for': '192.0.2.7' })).body).toBe(address);
});

test('changing the parameter map does not change the request', async () => {
  const site = await running(`request.getParameterMap().get('x')[0] = 'b'; response.send(request.getParameter('x'));`);
  expect(await site.text('/a.html?x=a')).toBe('a');
});

test('a response removes a cookie and adds to a header, and a page takes a property', async () => {
  const site = await running(`response.removeCookie('theme', { path: '/club' });
    response.addHeader('X-Tag', 'a'); response.addHeader('X-Tag', 'b');
    page.setProperty('motto', 'debug ' + syslog.isDebugEnabled());`);
  const answer = await site.get('/a.html');
  expect(answer.headers.get('set-cookie')).toMatch(/^theme=; Max-Age=0; Path=\/club/);
  expect(answer.headers.get('x-tag')).toBe('a, b');
  expect(answer.body).toBe('debug false');
});

test('getSession(false) is null until there is a session', async () => {
  const site = await running(`if (request.getParameter('in')) session.setAttribute('a', 1);
    response.send(String(request.getSession(false) === session));`);
  const answers = [await site.text('/a.html'), await site.text('/a.html?in=1'), await site.text('/a.html')];
  expect(answers).toEqual(['false', 'true', 'true']);
});
